"""What Gazebo's own tools say of a run, and the site's geometry by Shapely. Neither is ours."""

import cmath
import json
import math
import re
from typing import NamedTuple

import numpy as np
import shapely
import yaml
from PIL import Image
from shapely.affinity import affine_transform

from support.waiting import until

POSES = "/world/relay_coord/dynamic_pose/info"


class Frame(NamedTuple):
    time: float
    """Simulated seconds."""
    positions: dict
    """Of each relay, on the scenario's map."""
    steepest_tilt: float


class Witness:
    """Follows the poses of the physics engine, which neither the bridge nor any node reads."""

    def __init__(self, start_program, environment, zero):
        self._environment, self._zero, self._start = environment, zero, start_program
        self._poses = self._topic(POSES, "--echo", "--json-output")
        self._frames, self._bytes_read = [], 0

    @classmethod
    def of_run(cls, fleet, start_program, environment):
        """Find the run's Gazebo as a user would, from what `run` prints."""
        until(lambda: "Ctrl-C ends" in fleet.stderr or fleet.status is not None, timeout=120)
        assert fleet.status is None, fleet.stderr
        partition = re.search(r"GZ_PARTITION=(\w+)", fleet.stderr)[1]
        zero = complex(*map(int, re.search(r"point \((\S+), (\S+)\)", fleet.stderr).groups()))
        return cls(start_program, environment | {"GZ_PARTITION": partition}, zero)

    def frames(self):
        with self._poses.stdout_path.open("rb") as output:
            output.seek(self._bytes_read)
            lines = output.read().split(b"\n")[:-1]
        self._bytes_read += sum(len(line) + 1 for line in lines)
        self._frames += [self._frame(json.loads(line)) for line in lines]
        return self._frames

    def until(self, condition):
        """Wait for as long as Gazebo's clock goes on, so the condition must hold by some time."""
        while not (self._frames and condition(self._frames[-1])):
            count = len(self._frames)
            until(lambda count=count: len(self.frames()) > count, describe=lambda: "no poses")
        return self._frames[-1]

    def until_moved(self, starts):
        """Gazebo's clock runs while the nodes start, so this alone is timed by the wall."""

        def has_moved():
            now = self.frames()[-1].positions
            return any(abs(now[name] - start) > 0.05 for name, start in starts.items())

        until(has_moved, timeout=120, describe=lambda: "no robot moves")
        return self._frames[-1]

    def drive(self, name, speed):
        """Send one command, which is lost if Gazebo has not found its sender in time."""
        twist = "--msgtype", "gz.msgs.Twist", "--pub", f"linear: {{x: {speed}}}"
        assert self._topic(f"/{name}/cmd_vel", *twist).wait() == 0

    def one_message(self, topic):
        echo = self._topic(topic, "--echo", "--json-output", "--num", "1")
        assert echo.wait() == 0
        return json.loads(echo.stdout.splitlines()[0])

    def _topic(self, topic, *options):
        return self._start("gz", "topic", "--topic", topic, *options, env=self._environment)

    def _frame(self, message):
        """Protobuf's JSON leaves out zeros."""
        stamp, positions, tilts = message["header"]["stamp"], {}, []
        for pose in message["pose"]:
            kind, _, name = pose["name"].partition("-")
            if kind == "relay":
                positions[name] = self._zero + complex(*(pose["position"].get(a, 0) for a in "xy"))
                x, y = (pose["orientation"].get(axis, 0) for axis in "xy")
                tilts.append(2 * math.asin(math.hypot(x, y)))
        time = int(stamp.get("sec", 0)) + stamp.get("nsec", 0) * 1e-9
        return Frame(time, positions, max(tilts))


def solid_shape(map_file):
    """Return all that is not white in a map's picture, as one shape."""
    header = yaml.safe_load(map_file.read_text())
    picture = np.array(Image.open(map_file.parent / header["image"]).convert("L"))[::-1]
    rows, columns = np.nonzero(np.pad(picture < 250, 1, constant_values=True))
    cells = shapely.coverage_union_all(shapely.box(columns - 1, rows - 1, columns, rows))
    x, y, yaw = header["origin"]
    step = cmath.rect(header["resolution"], yaw)
    return affine_transform(cells.simplify(0), [step.real, -step.imag, step.imag, step.real, x, y])


def distances(shape, points):
    return shapely.distance(shape, shapely.points(np.real(points), np.imag(points)))
