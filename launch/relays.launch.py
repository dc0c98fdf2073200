"""Start a fleet: the same nodes as `relay-coord run`, and RViz."""

import atexit
import os
import shutil
import tempfile
from difflib import get_close_matches
from pathlib import Path

from ament_index_python.packages import get_package_share_path, get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription
from relay_coord.bringup.nodes import PACKAGE, SETTINGS, NodeSpec
from relay_coord.bringup.preparation import prepare
from relay_coord.bringup.processes import command_line
from relay_coord.errors import InputError, RunError
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.scenario.settings import RVIZ, SCENARIO
from relay_coord.shutdown import LAUNCHER, report_error
from relay_coord.viz.rviz_config import fit_view

ARGUMENTS = (SCENARIO, *SETTINGS, RVIZ)


def generate_launch_description() -> LaunchDescription:
    declarations = [
        DeclareLaunchArgument(
            setting.name,
            default_value="" if setting.default is None else str(setting.default).lower(),
            description=setting.description,
        )
        for setting in ARGUMENTS
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=_start)])


def _start(context: LaunchContext) -> list:
    try:
        given = context.launch_configurations
        _refuse_near_misses(context)
        choices = {setting.name: setting.read(given[setting.name]) for setting in ARGUMENTS}
        scenario = load_scenario(choices["scenario"])
        scratch = _scratch_folder()
        nodes, environment, notes = prepare(scenario, choices, scratch)
    except (InputError, RunError) as error:
        raise SystemExit(report_error(error)) from None

    environment = {**environment, LAUNCHER: str(os.getpid())}
    actions = [LogInfo(msg=note) for note in notes]
    for node in nodes:
        ends_the_run = node.name == "monitor" and choices["steps"]
        actions.append(_node(node, environment, on_exit=_end_if_done if ends_the_run else None))
    if choices["only"] is None if choices["rviz"] is None else choices["rviz"]:
        actions.append(_rviz(scenario, scratch, environment, choices["sim"] == "gazebo"))
    return actions


def _scratch_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="relay_coord-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _refuse_near_misses(context: LaunchContext) -> None:
    """Other unknown arguments may be meant for a launch file that includes this one."""
    known = [setting.name for setting in ARGUMENTS]
    for argument in context.argv:
        name = argument.partition(":=")[0]
        if name not in known and (close := get_close_matches(name.lower(), known, 1, 0.75)):
            raise InputError(f"unknown launch argument '{name}'; did you mean '{close[0]}'?")


def _node(node: NodeSpec, environment: dict[str, str], **more: object) -> ExecuteProcess:
    more |= {"additional_env": environment, "output": "screen"}
    if node.package is None:
        return ExecuteProcess(cmd=command_line(node), name=node.name, **more)
    parameters = {
        name: ParameterValue(value, value_type=type(value))
        for name, value in node.parameters.items()
    }
    return Node(
        package=node.package,
        executable=node.executable,
        namespace=node.namespace,
        name=node.name,
        exec_name=node.label.strip("/").replace("/", "."),
        parameters=[parameters],
        arguments=list(node.arguments),
        **more,
    )


def _end_if_done(event, context: LaunchContext) -> Shutdown | None:
    is_done = event.returncode == 0 and not context.is_shutdown
    return Shutdown(reason="the steps are done") if is_done else None


def _rviz(
    scenario: Scenario, scratch: Path, environment: dict[str, str], use_sim_time: bool
) -> Node | LogInfo:
    if "rviz2" not in get_packages_with_prefixes():
        return LogInfo(msg="rviz2 is not installed; `relay-coord view` shows the same markers")
    view = scratch / "relays.rviz"
    fit_view(scenario, get_package_share_path(PACKAGE) / "config" / view.name, view)
    return Node(
        package="rviz2",
        executable="rviz2",
        arguments=["-d", str(view)],
        parameters=[{"use_sim_time": use_sim_time}],
        additional_env=environment,
    )
