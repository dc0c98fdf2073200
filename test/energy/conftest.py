import pytest
from support.floor_plans import boxes_map, save_map


@pytest.fixture
def hall(tmp_path):
    """Two relays and a spare link the ends of a hall of 16 m. One relay alone cannot."""
    return {
        "version": 1,
        "map": str(save_map(boxes_map(16, 4, resolution=0.1), tmp_path / "hall.yaml")),
        "radio": {"tx_power": 0, "exponent": 5, "sensitivity": -82},
        "bases": [{"name": "a", "position": [0.5, 2]}, {"name": "b", "position": [15.5, 2]}],
        "relays": [
            {"name": "r1", "position": [1.2, 1]},
            {"name": "r2", "position": [2.2, 1]},
            {"name": "s1", "position": [1.2, 3], "spare": True},
        ],
        "links": "chain",
        "step_period": 0.5,
        "dead_after": 2,
        "robot": {
            "max_speed": 0.5,
            "radius": 0.15,
            "battery": {"capacity": 4, "idle_power": 8, "drive_power": 4, "charge_power": 30},
        },
    }
