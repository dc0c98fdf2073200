"""The room left for a robot that drove on after the last that was heard of it."""

from dataclasses import replace

import pytest
from motion_trials import KINDS, chain

from relay_coord.geometry import STAND_STILL, Command
from relay_coord.motion.coasting import Coasting, watchdog_timeout
from relay_coord.motion.inputs import PeerState
from relay_coord.sim.robots import Body


@pytest.mark.parametrize("step_period", [0.1, 1.0])
@pytest.mark.parametrize("robot", KINDS.values(), ids=KINDS)
def test_margin_covers_the_drive_until_the_watchdog_has_stopped_the_robot(robot, step_period):
    scenario = replace(chain([0j], [robot], 20), step_period=step_period)
    coasting, body = Coasting(scenario), Body(robot, scenario.relays[0].start)
    speed = robot.max_speed or 2.0
    for tick in range(50):
        body.drive(Command(complex(speed), 0.0), 0.1)
        coasting.follow(tick / 10, "r0", PeerState(body.pose.position, 0.0), speed)
    last_heard = body.pose.position
    body.drive(Command(complex(speed), 0.0), watchdog_timeout(scenario) + 0.2)
    for _ in range(50):
        body.drive(STAND_STILL, 0.1)
    coasted = abs(body.pose.position - last_heard)
    assert coasted <= coasting.margin("r0") < 1.5 * coasted


def test_robot_that_had_long_been_at_rest_or_was_never_heard_gets_no_margin():
    coasting = Coasting(chain([1, 2], [KINDS["point"]] * 2, 3))
    for tick in range(200):
        coasting.follow(tick / 10, "r0", PeerState(1 + 0j, 0.0), 2.0)
    assert coasting.margin("r0") < 1e-3
    assert coasting.margin("r1") == 0
