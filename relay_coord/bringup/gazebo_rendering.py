"""Find out whether Gazebo can render, which its lidars need. If it cannot, it crashes."""

import os
import re
import subprocess
from collections.abc import Mapping
from pathlib import Path

from relay_coord.bringup import process_group
from relay_coord.bringup.nodes import rendering_options
from relay_coord.dependencies import gazebo_command, is_fortress
from relay_coord.errors import RunError
from relay_coord.sim.gazebo import sdf
from relay_coord.sim.gazebo.lidar import lone_lidar_world

TIME_LIMIT = 60
"""Seconds. It takes about one, but a graphics driver can hang."""

_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")


def require_rendering(folder: Path, environment: Mapping[str, str]) -> None:
    """Run one step of a world that holds only a lidar. Raises RunError if Gazebo fails at it."""
    world = folder / "rendering_check.sdf"
    world.write_text(sdf.document(lone_lidar_world(), is_fortress()))
    options = ("-r", "-s", *rendering_options(), "--iterations", "1", str(world))
    with subprocess.Popen(
        [*process_group.PREFIX, *gazebo_command(), *options],
        env={**os.environ, **environment},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    ) as gazebo:
        try:
            output, _ = gazebo.communicate(timeout=TIME_LIMIT)
        except subprocess.TimeoutExpired:
            raise _cannot_render(f"it did not start within {TIME_LIMIT} s") from None
        finally:
            gazebo.terminate()
    if gazebo.returncode:
        lines = _COLOUR_CODE.sub("", output).strip().splitlines()
        said = f", and said: {lines[0]}" if lines else ""
        raise _cannot_render(f"it ended with status {gazebo.returncode}{said}")


def _cannot_render(evidence: str) -> RunError:
    return RunError(
        "Gazebo cannot render here, which its lidars need. Without a GPU, run `sudo apt install "
        "libegl-mesa0 libgl1-mesa-dri`; or remove `scan_topic` to drive without a lidar. "
        f"In a trial {evidence}"
    )
