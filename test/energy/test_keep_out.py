import numpy as np
import pytest
import yaml
from PIL import Image

from relay_coord import InputError, load_scenario, plan, simulate
from relay_coord.analysis.replay import replay


def write_map(path, is_black, resolution, origin):
    Image.fromarray(np.where(is_black, 0, 254).astype(np.uint8)[::-1]).save(f"{path}.pgm")
    keys = {"resolution": resolution, "origin": origin, "occupied_thresh": 0.65}
    path.with_suffix(".yaml").write_text(
        yaml.safe_dump({"image": f"{path.name}.pgm", "free_thresh": 0.19, **keys})
    )
    return str(path.with_suffix(".yaml"))


@pytest.fixture
def glazed(tmp_path):
    """A pane of 2 cm, on a finer grid of its own, stands at x = 2.5 from y = 0 to 3."""
    pane = np.zeros((150, 10), bool)
    pane[:, 5] = True
    return {
        "version": 1,
        "map": write_map(tmp_path / "hall", np.zeros((50, 80), bool), 0.1, [0, 0, 0]),
        "radio": {"wall_loss": 50},
        "bases": [{"name": "a", "position": [0.5, 1]}, {"name": "b", "position": [7.5, 1]}],
        "relays": [{"name": "r", "position": [1.2, 1]}],
        "links": "chain",
        "cost": {"kappa_c": 1, "kappa_m": 2, "alpha": 0.9},
        "robot": {"max_speed": 1, "radius": 0.2},
        "safety": {"keep_out": write_map(tmp_path / "mask", pane, 0.02, [2.4, 0, 0])},
    }


def test_a_keep_out_stops_the_robot_but_not_its_radio(glazed, tmp_path):
    made = plan(load_scenario(glazed))
    assert [link.walls for link in made.links] == [0, 0]
    outcome = simulate(made, 200, record=tmp_path / "run")
    x, y = outcome.history.positions[:, 0].T
    assert x[-1] == pytest.approx(4, abs=0.3)
    assert np.hypot(x - 2.51, np.maximum(y - 3, 0)).min() >= 0.2
    (tmp_path / "mask.yaml").unlink()
    assert replay(tmp_path / "run").outcome.scenario.fingerprint == made.scenario.fingerprint


def test_a_start_in_a_keep_out_and_a_mask_without_a_map_are_refused(glazed):
    with pytest.raises(InputError, match=r"r starts inside safety\.keep_out"):
        load_scenario(glazed | {"relays": [{"name": "r", "position": [2.52, 1]}]})
    with pytest.raises(InputError, match="keep_out: it needs a `map`"):
        load_scenario({key: value for key, value in glazed.items() if key != "map"})


def test_hosts_with_different_masks_do_not_agree(glazed):
    assert load_scenario(glazed).fingerprint != load_scenario(glazed | {"safety": {}}).fingerprint
