"""The environment in which `run --sim gazebo` finds the `gz` on the PATH, and a bridge."""

import hashlib
import os
import re
import shutil
import subprocess
from pathlib import Path

from ament_index_python import get_packages_with_prefixes

from relay_coord.files import whole_file
from support import stand_ins
from support.messages import sourced

SOURCE = stand_ins.HERE / "gazebo_topics.cc"
BUILD = Path(__file__).parents[3] / "build" / "gazebo"


def gz_path():
    path = shutil.which("gz")
    assert path, "needs Gazebo's `gz` on the PATH"
    return Path(path)


def gz_environment():
    """No window, and no packet beyond loopback."""
    # Gazebo embeds the first Python on the PATH, and the ROS wheels would abort that one.
    path = f"{gz_path().parent}{os.pathsep}{os.environ['PATH']}"
    return {"DISPLAY": "", "WAYLAND_DISPLAY": "", "GZ_IP": "127.0.0.1", "PATH": path}


def run_environment(folder):
    """Add a bridge in `folder`, unless the real ros_gz_bridge is sourced."""
    if os.environ.get("AMENT_PREFIX_PATH") and "ros_gz_bridge" in get_packages_with_prefixes():
        return gz_environment()
    bridge = "gazebo_bridge", str(_built_topics())
    stand_ins.install_node(folder, "ros_gz_bridge", "parameter_bridge", *bridge)
    return stand_ins.importable(sourced(folder)) | gz_environment()


def _built_topics():
    """Compile SOURCE against the libraries beside `gz`, once for each version of the two."""
    libraries = gz_path().parents[1] / "lib"
    pkg_config = {**os.environ, "PKG_CONFIG_PATH": str(libraries / "pkgconfig")}

    def ask(*words):
        return subprocess.check_output(["pkg-config", *words], env=pkg_config, text=True).split()

    package = max(word for word in ask("--list-all") if re.fullmatch(r"gz-transport\d*", word))
    # Without a limit, pkgconf spends a quarter of a minute in Abseil's dependencies.
    flags = ask("--maximum-traverse-depth=4", "--cflags", "--libs", package)
    flags = [f"-Wl,--copy-dt-needed-entries,-rpath,{libraries}", *flags]
    program = BUILD / hashlib.sha256(repr((SOURCE.read_text(), flags)).encode()).hexdigest()[:16]
    if not program.exists():
        with whole_file(program) as scratch:
            subprocess.run(["c++", "-std=c++17", SOURCE, "-o", scratch, *flags], check=True)
    return program
