"""RViz's view, fitted to a scenario's map."""

from pathlib import Path

import yaml

from relay_coord.files import whole_file
from relay_coord.scenario.model import Scenario
from relay_coord.viz.scene import CENTRE_FRAME, map_of

MAP_PIXELS = 560


def fit_view(scenario: Scenario, template: Path, fitted: Path) -> None:
    """Write a copy of config/relays.rviz that shows the whole map, wherever and however large."""
    view = yaml.safe_load(template.read_text())
    manager = view["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = CENTRE_FRAME
    manager["Views"]["Current"]["Scale"] = float(MAP_PIXELS / map_of(scenario).span)
    with whole_file(fitted) as path:
        path.write_text(yaml.safe_dump(view))
