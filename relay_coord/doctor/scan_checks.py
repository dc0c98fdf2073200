"""Whether a robot's lidar gives the scans that `scan_topic` promises."""

from collections.abc import Iterator

from relay_coord.doctor.survey import Finding, RobotSurvey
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
            "start the lidar's driver, or correct or remove `scan_topic`",
        )
    elif seen.scan.interval > robot.scan_timeout:
        yield Finding(
            "slow_scan",
            f"{topic} comes every {seen.scan.interval:.1f} s, "
            f"and is stale after {robot.scan_timeout:g} s",
            "publish it more often, or raise `scan_timeout`",
        )
    elif not seen.scan.has_ranges:
        yield Finding(
            "bad_scan",
            f"{topic} has no usable range: all are 0 or NaN, or its angles are not finite",
            "see that the lidar spins and is not covered",
        )
