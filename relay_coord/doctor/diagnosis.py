"""From a survey of the graph to what is wrong with each robot, and what to do about it."""

from collections.abc import Iterator
from dataclasses import dataclass

from relay_coord.doctor.robot_checks import (
    command_findings,
    nav2_findings,
    pose_findings,
    start_findings,
)
from relay_coord.doctor.scan_checks import scan_findings
from relay_coord.doctor.survey import WHERE_TO_LOOK, Finding, RobotSurvey, Status, Survey
from relay_coord.errors import some_of
from relay_coord.scenario.model import Relay

SKEW = 0.5
"""Seconds. diff_drive_controller ignores a command whose stamp is older than this."""
EARLIEST_DATE = 1e9
"""A stamp below this, the year 2001, counts from the start of a simulator or of a computer."""
LOCKSTEP_CLOCK = "/relay_coord/sim"
"""In lockstep, relays take their time from their robots' stamps and need no use_sim_time."""

_LIDAR = "see that the lidar's driver runs, and that its scans reach the relay's host"
_REMEDIES = {
    "another scenario": "give every host the same scenario file, and restart its nodes",
    "waiting for a plan": "start the planner, with `--only planner`",
    "at the geofence": "see where the robot really is, correct its localisation, and `resume`",
    "pose jumped": "see why its odometry or localisation jumped; `relay-coord resume` goes on, "
    "with wheel odometry from the last good pose and with any other source from the new one",
    "does not change": "see whether the robot is held or its motors are off, a mux ignores the "
    "relay, or the pose source has hung; then run `relay-coord resume`",
    "does not follow": "check the pose's heading and scale, the robot's `model`, and that it "
    "can reach its `max_speed`; then run `relay-coord resume`",
    "without being commanded": "let go of the robot or the joystick; if it stands outside the "
    "geofence, bring it in or run `relay-coord resume`",
    "is stopped": "run `relay-coord resume` when it is safe",
    "Nav2": "see that Nav2 is active and localised, and look at its log",
    "no scan": _LIDAR,
    "range_min": "correct range_min in the lidar's driver, or in the filter after it",
    "its scan ": _LIDAR,
    "lidar does not look": "check the lidar's mounting, which the relay logs, and field of view",
    "cut off": "see that its neighbours' radios are on; `plan` says how many relays the link needs",
    "blocked": "clear the robot's way, or move what blocks it; it keeps trying",
    "pose": "see that the robot's driver and localisation run, and reach the relay's host",
    "off the plan": "start the planner, or see that it can reach every relay",
}
_SILENT_PEER = "see that the other relays run, have a pose, and are within radio range"


@dataclass(frozen=True)
class Diagnosis:
    fleet: list[Finding]
    robots: dict[str, list[Finding]]

    @property
    def is_healthy(self) -> bool:
        return not self.fleet and not any(self.robots.values())


def diagnose(relays: list[Relay], survey: Survey) -> Diagnosis:
    robots = {relay.name: list(_robot_findings(relay, survey)) for relay in relays}
    return Diagnosis(list(_fleet_findings(survey)), robots)


def _fleet_findings(survey: Survey) -> Iterator[Finding]:
    if survey.is_alone:
        yield Finding("nobody", "no other ROS node can be seen", WHERE_TO_LOOK)
    if survey.other_fleets and not any(survey.relays.values()):
        yield Finding(
            "other_namespace",
            f"its relays run in another namespace: {some_of(survey.other_fleets)}",
            f"add `--namespace {survey.other_fleets[0]}`, if that is the fleet that you mean",
        )
    if len(clocks := survey.clock_publishers) > 1:
        yield Finding(
            "two_clocks",
            f"/clock has {len(clocks)} publishers, so time jumps about: {some_of(clocks)}",
            "keep one simulator, bridge or bag player on this ROS_DOMAIN_ID",
        )
    if survey.planner and not survey.planner.is_ok:
        yield _passed_on("planner", survey.planner)


def _robot_findings(relay: Relay, survey: Survey) -> Iterator[Finding]:
    seen = survey.robots[relay.name]
    yield from pose_findings(relay, seen, survey.published)
    if seen.is_lead:
        yield from _lead_findings(relay.name, seen, survey)
        return
    yield from (nav2_findings if relay.robot.driver == "nav2" else command_findings)(relay, seen)
    yield from scan_findings(relay, seen)
    yield from start_findings(relay, seen, _may_have_driven(seen, survey))
    yield from _time_findings(seen, survey)
    yield from _skew_findings(seen, survey)
    yield from _relay_findings(relay.name, seen, survey)


def _lead_findings(name: str, seen: RobotSurvey, survey: Survey) -> Iterator[Finding]:
    if not seen.is_announced and any(survey.relays.values()):
        yield Finding(
            "no_base_node",
            "no node tells the relays where this base is",
            f"start one on the lead robot, with `--sim none --only {name}`",
        )


def _may_have_driven(seen: RobotSurvey, survey: Survey) -> bool:
    """A relay names a policy once it has had a plan. One that has ended is judged by the rest."""
    if seen.status:
        return bool(seen.status.values.get("policy"))
    others = [robot.status for robot in survey.robots.values() if robot.status]
    return any(status.values.get("policy") for status in others)


def _time_findings(seen: RobotSurvey, survey: Survey) -> Iterator[Finding]:
    stamp = seen.reading.stamp if seen.reading else 0.0
    if seen.on_simulated_time and not survey.clock_advances:
        yield Finding(
            "simulated_time",
            "its relay waits on simulated time, and /clock does not advance",
            "unpause the simulator and bridge /clock; on a real robot, unset use_sim_time",
        )
    elif seen.on_simulated_time and seen.status and seen.status.stamp < EARLIEST_DATE < stamp:
        yield Finding(
            "simulated_time",
            "its relay is on simulated time, and its poses are stamped with wall time",
            "set use_sim_time alike for the relay and for the robot's own nodes",
        )
    elif (
        seen.status
        and not seen.on_simulated_time
        and 0 < stamp < EARLIEST_DATE
        and survey.clock_publishers
        and LOCKSTEP_CLOCK not in survey.clock_publishers
    ):
        yield Finding(
            "simulated_time",
            "its poses are stamped with simulated time, and its relay is on wall time",
            "start the relay with the parameter use_sim_time:=true, as `--sim gazebo` does",
        )


def _skew_findings(seen: RobotSurvey, survey: Survey) -> Iterator[Finding]:
    if seen.on_simulated_time:
        return
    leads = {}
    if (reading := seen.reading) and reading.stamp:
        is_simulated = survey.clock_publishers and reading.stamp < EARLIEST_DATE
        leads["the robot's"] = 0.0 if is_simulated else reading.lead
    if seen.relay_lead is not None:
        leads["the relay's"] = seen.relay_lead
    skews = [
        f"{whose} stamps are {abs(lead):,.1f} s {'ahead of' if lead > 0 else 'behind'} this host"
        for whose, lead in leads.items()
        if abs(lead) > SKEW
    ]
    if skews:
        yield Finding(
            "clock_skew",
            ", and ".join(skews),
            "set the clocks with chrony: relays do without, but stamped commands and tf do not",
        )


def _relay_findings(name: str, seen: RobotSurvey, survey: Survey) -> Iterator[Finding]:
    copies = survey.relays.get(name, 0)
    if copies > 1:
        yield Finding(
            "two_relays",
            f"{copies} nodes run as its relay",
            "end all but one; a node that was killed is listed for about 20 s more",
        )
    if seen.status:
        if not seen.status.is_ok:
            yield _passed_on("relay", seen.status)
    elif copies and not seen.on_simulated_time:
        yield Finding(
            "no_relay",
            "its relay is in the graph, but says nothing on /diagnostics",
            "see whether it was killed, has hung or has gone out of range",
        )
    elif not copies and any(survey.relays.values()):
        yield Finding(
            "no_relay",
            "its relay does not run, though others do",
            f"start it on the robot, with `--sim none --only {name}`",
        )


def _passed_on(who: str, status: Status) -> Finding:
    remedies = (remedy for words, remedy in _REMEDIES.items() if words in status.message)
    return Finding(
        f"{who}_says", f'the {who} says "{status.message}"', next(remedies, _SILENT_PEER)
    )
