"""Runs as the monitor hears them, and as bags, made without ROS."""

import numpy as np

from relay_coord.analysis.recording import POSE, TEXT, message_types
from relay_coord.analysis.run_tracker import RunTracker
from relay_coord.protocol import topics, wire
from relay_coord.protocol.messages import Position
from relay_coord.sim.simulation import simulate
from relay_coord.supervisor.planner import plan
from relay_coord.viz.scene_builder import SceneBuilder


def simulated(scenario, steps, policy=None, **faults):
    """Return the outcome, and each living relay's pose in each step as (step, name, point)."""
    frames = []
    outcome = simulate(plan(scenario, policy), steps, on_frame=frames.append, **faults)
    poses = [
        (step, name, complex(*point))
        for step, frame in enumerate(frames)
        for name, point in zip(scenario.relay_named, frame.positions, strict=False)
        if name not in frame.dead
    ]
    return outcome, poses


def in_real_time(scenario, poses, clock=lambda name, time: 5000 + time):
    """Return (receipt, name, Position) for poses that are stamped by `clock` and arrive at once."""
    period = scenario.step_period
    return [
        (100 + step * period + 1e-7 * order, name, Position(point, clock(name, step * period)))
        for order, (step, name, point) in enumerate(poses)
    ]


def tracker_of(scenario, heard, **options):
    tracker = RunTracker(scenario, **options)
    tracker.hear_plan(plan(scenario).plan_summary())
    for message in heard:
        tracker.hear(*message)
    return tracker


def scene_builder_of(scenario, heard):
    tracker = tracker_of(scenario, [])
    scene_builder = SceneBuilder(scenario, tracker)
    for received, name, *pose in heard:
        tracker.hear(received, name, *pose)
        scene_builder.extend_trail(name)
    return scene_builder


def scene_after(scenario, steps, **faults):
    heard = in_real_time(scenario, simulated(scenario, steps, **faults)[1])
    return scene_builder_of(scenario, heard).scene(heard[-1][0])


def serialised(scenario, heard, policy=None, frame="map"):
    """Yield (topic, type, receipt in nanoseconds, CDR) for the plan and the poses."""
    store = message_types()

    def make(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    text = make("std_msgs/String", wire.encode_plan_summary(plan(scenario, policy).plan_summary()))
    yield topics.PLAN, TEXT, 10**9, bytes(store.serialize_cdr(text, TEXT))
    upright = make("geometry_msgs/Quaternion", 0.0, 0.0, 0.0, 1.0)
    for received, name, position in heard:
        stamp = make("builtin_interfaces/Time", *divmod(round(position.stamp * 1e9), 10**9))
        point = make("geometry_msgs/Point", np.real(position.point), np.imag(position.point), 0.0)
        message = make(
            "geometry_msgs/PoseStamped",
            make("std_msgs/Header", stamp, frame),
            make("geometry_msgs/Pose", point, upright),
        )
        yield (
            topics.pose(name),
            POSE,
            round(received * 1e9),
            bytes(store.serialize_cdr(message, POSE)),
        )
