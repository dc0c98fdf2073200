"""What a relay reports on /diagnostics."""

from support import pose_trials
from support.scenarios import chain

from relay_coord import load_scenario, plan
from relay_coord.ros.adapters.diagnostics import OK, WARN, relay_status
from relay_coord.sim.fleet import SimulatedFleet
from relay_coord.sim.network import ChannelFaults, Network


def test_a_lidar_that_never_starts_or_stops_is_a_warning():
    data = chain([(1, 3)], robot={"max_speed": 0.3, "scan_topic": "scan"})
    fleet = SimulatedFleet(plan(load_scenario(data)), Network(ChannelFaults(), 0))

    def status_with(lidars):
        fleet.sensors.lidars = lidars
        for _ in range(10):
            fleet.step()
        status = relay_status("r1", fleet.relays["r1"])
        return status.level, status.message.removeprefix("following filter")

    working = fleet.sensors.lidars
    assert status_with({}) == (WARN, "; it has no scan")
    assert status_with(working) == (OK, "")
    assert status_with({}) == (WARN, "; its scan is stale")


def test_a_stop_does_not_hide_a_pose_fault_that_resume_would_end():
    trial = pose_trials.Trial(0, pose_trials.WHEELS)
    trial.drive_a_while()
    pose_trials.jump(trial)
    trial.relay.request_stop(trial.now, True)
    trial.run(0.5)
    message = relay_status("r1", trial.relay).message
    assert message == "standing still: the fleet is stopped; its pose jumped"
