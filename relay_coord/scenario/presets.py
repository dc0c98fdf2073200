"""Robots known by name. Speeds are the makers' figures.

A radius is measured from the middle of the axle, where the pose is: for a TurtleBot3, to the
rear corner of the collision box in its URDF.
"""

from typing import Any

# TurtleBot3 publishes no acceleration limit; these are the ones its Nav2 set-up brakes with.
_TURTLEBOT3 = {"model": "diff_drive", "max_acceleration": 2.5, "max_turn_acceleration": 3.2}

PRESETS: dict[str, dict[str, Any]] = {
    "turtlebot3_burger": {**_TURTLEBOT3, "max_speed": 0.22, "max_turn_rate": 2.84, "radius": 0.124},
    "turtlebot3_waffle": {**_TURTLEBOT3, "max_speed": 0.26, "max_turn_rate": 1.82, "radius": 0.238},
    "turtlebot4": {
        "model": "diff_drive",
        "max_speed": 0.306,
        "max_turn_rate": 1.90,
        "max_acceleration": 0.9,
        "can_reverse": False,
        "radius": 0.175,
    },
}

COMMAND_STEPS: dict[str | None, float] = {"turtlebot3_burger": 0.01, "turtlebot3_waffle": 0.01}
"""The m/s and rad/s to which a base truncates: turtlebot3_node sends hundredths, as integers."""

# ROBOTIS gives 19.98 Wh, one running time and 2.5 h to charge. That time is taken as standing, and
# what driving adds is our estimate. Clearpath gives 26 Wh, 2.5 to 4 h, and 2.5 h to charge.
_LIPO = {"capacity": 19.98, "charge_power": 8.0, "empty_voltage": 10.5, "full_voltage": 12.3}

BATTERIES: dict[str, dict[str, Any]] = {
    "turtlebot3_burger": {**_LIPO, "idle_power": 8.0, "drive_power": 2.0},
    "turtlebot3_waffle": {**_LIPO, "idle_power": 10.0, "drive_power": 3.0},
    "turtlebot4": {"capacity": 26.0, "idle_power": 6.5, "drive_power": 3.9, "charge_power": 10.4},
}
