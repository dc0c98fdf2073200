"""Send ping and iperf3 through a chain of real relay nodes, over a mesh that babeld routes."""

import argparse
import json
import sys
from contextlib import closing
from functools import partial
from pathlib import Path

from relay_coord.errors import InputError, RunError, quoted, suggest
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.testbed.hosts import in_own_network

from .bed import Bed
from .experiment import Experiment, Result
from .plot import draw
from .router import TOOLS


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.mesh", description=__doc__)
    default = str(Path(__file__).with_name("field.yaml"))
    parser.add_argument("scenario", nargs="?", default=default, help="one with a radio")
    parser.add_argument("--kill", metavar="RELAY", help="who dies (default: the middle relay)")
    parser.add_argument("--hold", type=float, default=10, help="seconds to watch each stage for")
    parser.add_argument("--timeout", type=float, default=180, help="the longest wait, in seconds")
    parser.add_argument("--out", type=Path, default=Path("out/mesh"), help="a folder for results")
    arguments = parser.parse_args()
    scenario = load_scenario(arguments.scenario)
    victim = arguments.kill or scenario.relays[len(scenario.relays) // 2].name
    check(scenario, victim)
    in_own_network(TOOLS | {"iperf3": "iperf3"})

    arguments.out.mkdir(parents=True, exist_ok=True)
    say = partial(print, flush=True)
    with closing(Bed(scenario, arguments.out)) as bed:
        result = Experiment(bed, max(arguments.hold, 2), arguments.timeout, say).run(victim)
    draw(scenario, bed.samples, result, arguments.out / "delivery.png")
    ends = {name: [point.real, point.imag] for name, point in bed.positions.items()}
    (arguments.out / "result.json").write_text(json.dumps(vars(result) | {"positions": ends}))
    print(f"The picture, the measurements and the logs are in {arguments.out}.")
    if result.failure:
        raise RunError(result.failure)
    print(summary(result))
    return 0


def check(scenario: Scenario, victim: str) -> None:
    if not scenario.radio or len(scenario.bases) < 2:
        raise InputError("the test bed needs a scenario with a `radio` and two bases")
    if any(base.is_mobile for base in scenario.bases):
        raise InputError("the test bed's bases stand still; leave out their `robot` and `path`")
    if victim not in scenario.relay_named:
        remedy = suggest(victim, scenario.relay_named)
        raise InputError(f"--kill: no relay is named {quoted(victim)}; {remedy}")


def summary(result: Result) -> str:
    lines = []
    for stage, cause, words in (
        ("spread", "nodes_started", "the nodes started"),
        ("healed", "killed", f"{result.victim} died"),
    ):
        link, ping, iperf3 = (
            result.events[f"{stage}_{what}"] - result.events[cause]
            for what in ("link", "ping", "iperf3")
        )
        lines.append(
            f"After {words}: a link in {link:.1f} s, ping in {ping:.1f} s, "
            f"iperf3 in {iperf3:.1f} s."
        )
    return "\n".join(lines)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (InputError, RunError) as error:
        print(f"mesh: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
