"""The built-in simulator's node alone, driven by the test."""

import math
import sys

import pytest
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseStamped, Twist, Vector3
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from support.floor_plans import boxes_map, save_map
from support.probe import LATCHED
from support.scenarios import chain, saved


def range_at(scan, angle):
    return scan.ranges[round((angle - scan.angle_min) / scan.angle_increment)]


@pytest.mark.parametrize("options", [[], ["--lockstep"]], ids=["real time", "lockstep"])
def test_a_wall_stops_a_robot_whose_lidar_sees_it_while_bases_play_their_paths(
    options, start, probe, tmp_path
):
    floor = save_map(boxes_map(8, 5, [(3, 0, 3.1, 3)]), tmp_path / "map.yaml")
    lidar = {"scan_topic": "scan", "scan_offset": [0.1, 0], "scan_yaw": math.pi / 2}
    robot = {"radius": 0.2, "max_speed": 2, "cmd_vel_type": "twist"}
    data = chain([(2, 1)], map=str(floor), robot=robot | lidar)
    lead = {"radius": 0.3, "pose_source": "odometry", "pose_topic": "odom"}
    data["bases"] = [
        {"name": "a", "position": [1, 4], "path": [[1, 2], [1, 1]], "speed": 2, "robot": lead},
        {"name": "b", "position": [7, 1], "path": [[7, 4]], "speed": 2},
    ]
    simulator = start("run", saved(data, tmp_path), "--only", "sim", *options)
    own, a = (probe.collect(Odometry, f"/{name}/odom") for name in ("r1", "a"))
    b, scans = probe.collect(PoseStamped, "/b/relay/pose"), probe.collect(LaserScan, "/r1/scan")
    commands = probe.node.create_publisher(Twist, "/r1/cmd_vel", LATCHED)
    probe.node.create_timer(0.02, lambda: commands.publish(Twist(linear=Vector3(x=1.0))))

    probe.until(lambda: b and b[-1].pose.position.y == 4 and a and a[-1].pose.pose.position.y == 1)
    probe.until(lambda: "r1 hit a wall" in simulator.stderr + simulator.stdout)
    own.clear(), scans.clear()
    probe.until(lambda: len(own) > 5 and len(scans) > 5)
    assert own[-1].pose.pose.position.x == pytest.approx(2.8, abs=0.01)
    seen = [range_at(scans[-1], angle) for angle in (-math.pi / 2, 0, math.pi / 2)]
    assert seen == pytest.approx([0.1, 4, 1.6], abs=0.01)  # the wall, the map's edge, and base a


def test_a_command_from_before_the_clock_was_set_back_is_not_obeyed(start_program, probe):
    node = [sys.executable, "-m", "relay_coord.ros.entry", "simulator"]
    start_program(*node, "--ros-args", "-p", "use_sim_time:=true")
    poses, tenths = probe.collect(Odometry, "/relay1/odom"), [10_000]
    clocks = probe.node.create_publisher(Clock, "/clock", 10)
    commands = probe.node.create_publisher(Twist, "/relay1/cmd_vel", 10)

    def tick():
        tenths[0] += 1
        clocks.publish(Clock(clock=Time(sec=tenths[0] // 10, nanosec=tenths[0] % 10 * 10**8)))
        if tenths[0] > 10_000:
            commands.publish(Twist(linear=Vector3(x=1.0)))

    probe.node.create_timer(0.02, tick)
    probe.until(lambda: poses and poses[-1].twist.twist.linear.x == 1)
    tenths[0] = 0
    probe.until(
        lambda: poses[-1].header.stamp.sec < 1000 and not poses[-1].twist.twist.linear.x, 15
    )
    stood = len(poses) - 1
    probe.until(lambda: len(poses) > stood + 20)
    assert all(pose.pose == poses[stood].pose for pose in poses[stood:])
