"""relay-coord report"""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from relay_coord.analysis.replay import replay
from relay_coord.analysis.text import MOST_ROWS, energy, percent, summary_text, table
from relay_coord.cli.common import add_json, add_settings, note, print_json, progress
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.settings import NAMESPACE, Setting
from relay_coord.viz.plots.film import check_film
from relay_coord.viz.plots.map_growth import draw_map_growth
from relay_coord.viz.plots.pictures import check_picture
from relay_coord.viz.plots.recorded_film import RecordedFilm
from relay_coord.viz.plots.review_pictures import PICTURES

EXAMPLE = "relay-coord report my_run --out my_report"

SCENARIO = Setting(
    "scenario", str, None, "the scenario that was run (default: the one in the recording)"
)
OUT = Setting("out", Path, None, f"draw {', '.join(PICTURES)} in this folder")
FILM = Setting("film", Path, None, "animate the run in this .gif, or draw its end in a picture")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "bag", metavar="BAG", type=Path, help="a folder from `--record` or `ros2 bag record`"
    )
    add_settings(parser, SCENARIO, OUT, FILM, NAMESPACE)
    add_json(parser)


def run(arguments: argparse.Namespace) -> int:
    scenario = load_scenario(arguments.scenario) if arguments.scenario else None
    pictures = {arguments.out / name: PICTURES[name] for name in PICTURES} if arguments.out else {}
    for path in pictures:
        check_picture(path)
    if arguments.film:
        check_film(arguments.film)
    viewer, bar = RecordedFilm() if arguments.film else None, partial(progress, unit="message")
    review = replay(arguments.bag, scenario, bar, arguments.namespace, viewer)
    note(*review.notes)
    if arguments.out and review.outcome.maps:
        pictures[arguments.out / "map.png"] = draw_map_growth
    for path, draw in pictures.items():
        draw(review.outcome, path)
    if viewer:
        viewer.finished().save(arguments.film, partial(progress, unit="frame"))
        note(f"drew {arguments.film}")
    if arguments.json:
        print_json(review.summary())
    else:
        print(_text(review.summary()))
    if pictures:
        note(f"drew {', '.join(path.name for path in pictures)} in {arguments.out}")
    return 0


def _text(facts: dict[str, Any]) -> str:
    relays = [
        [name, energy(own["link_cost"]), energy(own["move_cost"]), f"{own['path_length']:,.2f}"]
        for name, own in facts["relays"].items()
    ]
    links = [
        [
            " - ".join(link["between"]),
            *(f"{link[key]:,.2f}" for key in ("first", "longest", "last")),
        ]
        for link in facts["links"]
    ]
    parts = [
        summary_text(facts),
        _shortened(["energy of", "on links", "on driving", "path (m)"], relays),
        _shortened(["length of (m)", "first", "longest", "last"], links),
        _comparison(facts),
    ]
    return "\n\n".join(parts)


def _shortened(heading: list[str], rows: list[list[str]]) -> str:
    more = f"\nand {len(rows) - MOST_ROWS:,} more; --json has them all"
    return table([heading, *rows[:MOST_ROWS]]) + (more if len(rows) > MOST_ROWS else "")


def _comparison(facts: dict[str, Any]) -> str:
    if facts["not_comparable"]:
        return f"not comparable with the optimum: {facts['not_comparable']}"
    return table(
        [
            ["discounted, if optimal from its end on", energy(facts["completed_cost"])],
            ["the optimum from its start", energy(facts["optimal_cost"])],
            ["gap", percent(facts["gap"])],
        ]
    )
