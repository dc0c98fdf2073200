"""Whether a robot's lidar gives the scans that `scan_topic` promises."""

from collections.abc import Iterator

from relay_coord.doctor.survey import Finding, RobotSurvey
from relay_coord.motion.inputs import Scan
from relay_coord.motion.lidar.beams import has_geometry, is_too_far_sighted, read_beams
from relay_coord.motion.tuning import Tuning
from relay_coord.scenario.model import Relay

SCAN_TYPE = "sensor_msgs/msg/LaserScan"


def scan_findings(relay: Relay, seen: RobotSurvey) -> Iterator[Finding]:
    robot = relay.robot
    if not robot.scan_topic or robot.driver == "nav2":
        return
    topic = seen.topic(relay, robot.scan_topic)
    if seen.scan_publishers and all(end.type != SCAN_TYPE for end in seen.scan_publishers):
        yield Finding(
            "scan_type",
            f"{topic} carries {seen.scan_publishers[0].type}, not {SCAN_TYPE}",
            "set `scan_topic` to a planar scan; pointcloud_to_laserscan makes one from a cloud",
        )
    elif not seen.scan:
        yield Finding(
            "no_scan",
            f"no scan came on {topic}" if seen.scan_publishers else f"nobody publishes {topic}",
            "start the lidar's driver, or correct or remove `scan_topic`; "
            "an LDS-02 is silent while nothing is in its range",
        )
    elif seen.scan.interval > robot.scan_timeout:
        yield Finding(
            "slow_scan",
            f"{topic} comes every {seen.scan.interval:.1f} s, "
            f"and is stale after {robot.scan_timeout:g} s",
            "publish it more often, or raise `scan_timeout`",
        )
    else:
        yield from _range_findings(topic, seen.scan.latest, robot.radius)


def _range_findings(topic: str, scan: Scan, radius: float) -> Iterator[Finding]:
    """Judge a scan as the relay does."""
    if not has_geometry(scan):
        yield Finding(
            "bad_scan",
            f"{topic} has no beams, or angles or range limits that make no sense",
            "correct the lidar's driver",
        )
    elif is_too_far_sighted(scan, radius):
        yield Finding(
            "scan_range_min",
            f"{topic} states a range_min of {scan.range_min:g} m, which hides all that is nearer",
            "correct range_min in the lidar's driver, or in the filter after it",
        )
    elif not _sees_beyond(scan, radius + Tuning.BODY_GAP):
        yield Finding(
            "bad_scan",
            f"{topic} has no usable range: all are 0, NaN or on the robot itself",
            "see that the lidar spins and is not covered, and that something is in its range",
        )


def _sees_beyond(scan: Scan, radius: float) -> bool:
    beams = read_beams(scan, radius)
    is_far = beams.is_return & (abs(beams.ends) > radius)
    return bool(is_far.any()) or any(metres > scan.range_max for metres in scan.ranges)
