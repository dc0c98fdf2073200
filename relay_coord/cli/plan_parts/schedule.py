"""What `relay-coord plan` says of the way to the places, and of each single death."""

from dataclasses import asdict
from typing import Any

from relay_coord.analysis.text import table
from relay_coord.geometry import Point, xy
from relay_coord.placement.throughput import margin_for_rate, throughput
from relay_coord.schedule.site import LEAST_RESERVE
from relay_coord.supervisor.forecast import Forecast
from relay_coord.supervisor.moves import healing, is_scheduled
from relay_coord.supervisor.planner import Plan


def schedule_facts(made: Plan, foreseen: Forecast) -> dict[str, Any]:
    drop, worst = foreseen.link_drop, foreseen.worst
    facts: dict[str, Any] = {
        "deploy_time": foreseen.deploy_time,
        "worst_margin": worst.margin if worst else made.weakest_margin,
        "worst_margin_at": worst
        and {
            "time": worst.time,
            "between": list(worst.hop),
            "positions": [xy(end) for end in worst.hop.values()],
        },
        "deaths": _deaths(made),
    }
    if made.predicts_the_way:
        facts["link_drop"] = drop and asdict(drop) | {"position": xy(drop.position)}
    return facts


def schedule_text(made: Plan, foreseen: Forecast) -> list[str]:
    """Return the lines that follow the verdict on the places."""
    lines, worst, seconds = [], foreseen.worst, foreseen.deploy_time
    if made.predicts_the_way:
        lines += [_promise(made, foreseen), *_rate_on_the_way(made)]
    if seconds is not None and not worst:
        lines.append(f"At full speed they are there after {seconds:.0f} s.")
    if worst:
        lines.append(
            f"Along the path of {worst.base} the worst margin is {worst.margin:.1f} dB, "
            f"near {_written(worst.position)} after {worst.time:.0f} s."
        )
    if deaths := _deaths(made):
        rows = [
            [name, *((f"{d['margin']:.1f}", f"{d['time']:.0f}") if d else ("link lost", ""))]
            for name, d in deaths.items()
        ]
        lines += ["", table([["if it dies", "margin then (dB)", "link back after (s)"], *rows])]
    return lines


def _promise(made: Plan, foreseen: Forecast) -> str:
    drop, base = foreseen.link_drop, made.scenario.bases[0].name
    if drop is None:
        return f"The relays stay in reach of {base} on the way, whatever their speeds and pauses."
    if drop.at_start and drop.relay in made.scenario.relay_named:
        return f"{drop.relay} starts out of reach of {base}, and waits until the others reach it."
    verb = "leaves" if drop.is_certain else "may leave"
    why = "; ".join(filter(None, (drop.reason, drop.remedy)))
    return (
        f"On the way {drop.relay} {verb} the reach of {base} near {_written(drop.position)}: {why}."
    )


def _rate_on_the_way(made: Plan) -> list[str]:
    scenario = made.scenario
    if not (scenario.traffic and made.schedule) or made.link_drop:
        return []
    is_spanned = (throughput(scenario, made.points()) or 0.0) >= scenario.traffic.rate
    if not is_spanned or margin_for_rate(scenario, len(scenario.posts)) is None:
        return ["The rate is not assured on the way."]
    needed = made.site(made.state).rate_margin + LEAST_RESERVE
    for leg in made.schedule.legs:
        for name in (name for name, reserve in leg.reserves.items() if reserve < needed):
            start, end = map(_written, (leg.paths[name][0], leg.paths[name][-1]))
            return [f"The rate is not assured for {name} on its way from {start} to {end}."]
    return ["Each of their hops carries the rate all the way."]


def _deaths(made: Plan) -> dict[str, dict[str, float] | None]:
    """Return for each relay the margin once the others have healed, and the seconds to that."""
    scenario, found = made.scenario, {}
    if not (made.placement and is_scheduled(made)) or (made.weakest_margin or 0) < 0:
        return {}
    state = made.state.with_positions(made.placement.places)
    for victim in scenario.posts:
        if len(scenario.posts) == 1:
            site, seconds = made.site(state), 0.0
            margin = float(min(site.bottlenecks(state.bases(scenario)).values()))
        else:
            site, leg = healing(made, state, victim)
            margin, seconds = site.weakest_margin(leg.ends), leg.seconds(site.speeds)
        time = seconds + scenario.dead_after if seconds else 0.0
        found[victim] = {"margin": margin, "time": time} if margin >= 0 else None
    return found


def _written(point: Point) -> str:
    return f"({point.real:.1f}, {point.imag:.1f})"
