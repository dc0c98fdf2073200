"""Real ROS message packages, generated from the definitions in interfaces/.

A build is kept in the user's cache until its definitions or the generators change.
"""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy

from support.tools import require

INTERFACES = Path(__file__).with_name("interfaces")
PREFIXES = [*filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)), sys.prefix]

MANIFEST = """<?xml version="1.0"?>
<package format="3">
  <name>{name}</name>
  <version>0.0.0</version>
  <description>Messages for tests</description>
  <maintainer email="tests@relay-coord.invalid">tests</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""

CMAKE = """cmake_minimum_required(VERSION 3.21)
project({name})
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
foreach(dependency {dependencies})
  find_package(${{dependency}} REQUIRED)
endforeach()

# Python needs none of the C++ bindings, which take longest to compile.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
rosidl_generate_interfaces({name} {files} DEPENDENCIES {dependencies})

# The wheels name Python's headers as they lay on the machine that built them.
get_directory_property(targets IMPORTED_TARGETS)
list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
set_target_properties(${{targets}} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "{headers}")
ament_package()
"""


def generated(name, definitions):
    """Return the prefix of a package `name` made from interfaces/`definitions`."""
    generators = [Path(prefix, "share", "rosidl_default_generators") for prefix in PREFIXES]
    manifest = next((path / "package.xml" for path in generators if path.exists()), None)
    require(manifest and find_spec("catkin_pkg"), "the rosidl generators")
    require(shutil.which("cmake") and shutil.which("c++"), "cmake and a C++ compiler")

    folder = INTERFACES / definitions
    files = sorted(path.relative_to(folder) for path in folder.glob("*/*"))
    texts = [(folder / file).read_text() for file in files]
    cmake = CMAKE.format(
        name=name,
        files=" ".join(map(str, files)),
        dependencies="geometry_msgs"
        if "geometry_msgs/" in "".join(texts)
        else "builtin_interfaces",
        headers=f"{sysconfig.get_path('include')};{numpy.get_include()}",
    )
    # A build loads nothing by the path of its environment, so another checkout can use it.
    tools = (str(manifest), manifest.read_text(), sys.version, numpy.__version__)
    recipe = repr((cmake, texts, tools)).replace(sys.prefix, "")
    key = hashlib.sha256(recipe.encode()).hexdigest()[:16]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "relay_coord_tests")
    prefix = cache / f"{name}-{key}"
    cache.mkdir(parents=True, exist_ok=True)
    lock_file = prefix.with_suffix(".lock")
    with lock_file.open("w") as lock, tempfile.TemporaryDirectory(dir=cache) as scratch:
        fcntl.flock(lock, fcntl.LOCK_EX)  # another worker may be building the same
        if not prefix.exists():
            source = Path(shutil.copytree(folder, Path(scratch, "source")))
            (source / "package.xml").write_text(MANIFEST.format(name=name))
            (source / "CMakeLists.txt").write_text(cmake)
            _build(source).rename(prefix)
    return prefix


def _build(source):
    build, prefix = source.with_name("build"), source.with_name("install")
    options = {
        "CMAKE_INSTALL_PREFIX": prefix,
        "CMAKE_PREFIX_PATH": ";".join(PREFIXES),
        "PYTHON_INSTALL_DIR": "python",
        "Python3_EXECUTABLE": sys.executable,
        "BUILD_TESTING": "OFF",
    }
    for command in (
        ["cmake", "-S", source, "-B", build, *(f"-D{k}={v}" for k, v in options.items())],
        ["cmake", "--build", build, "--parallel", "2", "--target", "install"],
    ):
        environment = {**os.environ, "AMENT_PREFIX_PATH": os.pathsep.join(PREFIXES)}
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]
    return prefix


def sourced(*prefixes):
    """Return the environment variables under which a process finds what these prefixes hold."""
    folders = {
        "AMENT_PREFIX_PATH": "",
        "PYTHONPATH": "python",
        "LD_LIBRARY_PATH": "lib",
        "PATH": "bin",
    }
    return {
        variable: os.pathsep.join(
            filter(None, [*(str(p / folder) for p in prefixes), os.environ.get(variable)])
        )
        for variable, folder in folders.items()
    }
