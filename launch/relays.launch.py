"""Start a fleet: the same nodes as `relay-coord run`, and RViz."""

import atexit
import inspect
import json
import os
import shlex
import shutil
import tempfile
from functools import partial
from pathlib import Path

from ament_index_python.packages import get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from launch import LaunchContext, LaunchDescription
from relay_coord.analysis.text import summary_text
from relay_coord.bringup import process_group
from relay_coord.bringup.exits import RESPAWN_DELAY, Exits
from relay_coord.bringup.launch_arguments import ARGUMENTS, read_arguments
from relay_coord.bringup.nodes import Choices, NodeSpec, has_display
from relay_coord.bringup.preparation import prepare
from relay_coord.bringup.processes import command_line
from relay_coord.errors import InputError, RunError
from relay_coord.scenario.loading import load_scenario
from relay_coord.scenario.model import Scenario
from relay_coord.shutdown import LAUNCHER, report_error
from relay_coord.viz.rviz_config import write_rviz_config

OWN_GROUP = shlex.join(process_group.PREFIX)


def generate_launch_description() -> LaunchDescription:
    inherited = _configurations_before_the_include()
    declarations = [
        DeclareLaunchArgument(
            setting.name,
            default_value="" if setting.default is None else str(setting.default).lower(),
            description=setting.description,
        )
        for setting in ARGUMENTS
    ]
    start, restore = (OpaqueFunction(function=f, args=[inherited]) for f in (_start, _restore))
    return LaunchDescription([start, *declarations, restore])


def _configurations_before_the_include() -> dict:
    """An include writes its arguments over its parent's, in one scope, just after loading us.

    launch passes no context to a file that it loads, so the context is taken from the caller.
    """
    frame = inspect.currentframe()
    while frame := frame.f_back:
        if isinstance(context := frame.f_locals.get("context"), LaunchContext):
            return dict(context.launch_configurations)
    return {}


def _restore(context: LaunchContext, inherited: dict) -> None:
    """Leave our arguments as the parent had them, so that none reaches its next include."""
    for setting in ARGUMENTS:
        del context.launch_configurations[setting.name]
        if setting.name in inherited:
            context.launch_configurations[setting.name] = inherited[setting.name]


def _start(context: LaunchContext, inherited: dict) -> list:
    try:
        choices = read_arguments(context.launch_configurations, inherited)
        scenario = load_scenario(choices["scenario"], explore=choices["explore"])
        scratch = _scratch_folder()
        result = scratch / "result.json"
        nodes, environment, notes = prepare(scenario, choices | {"result": str(result)}, scratch)
    except (InputError, RunError) as error:
        raise SystemExit(report_error(error)) from None

    environment = {**environment, LAUNCHER: str(os.getpid())}
    exits = Exits(nodes, has_steps=choices["steps"] is not None)
    actions = [LogInfo(msg=note) for note in notes]
    for node in nodes:
        actions.append(_node(node, environment, on_exit=partial(_on_exit, exits, result, node)))
    if choices["only"] is None if choices["rviz"] is None else choices["rviz"]:
        actions.append(_rviz(scenario, choices, scratch, environment))
    return actions


def _scratch_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="relay_coord-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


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
        prefix=None if node.is_ours else OWN_GROUP,
        respawn=node.respawn,
        respawn_delay=RESPAWN_DELAY,
        **more,
    )


def _on_exit(
    exits: Exits, result: Path, node: NodeSpec, event, context: LaunchContext
) -> Shutdown | None:
    failure = exits.failure
    exits.record(node, event.returncode, was_asked=context.is_shutdown)
    if exits.failure != failure:  # launch logs this, and exits with status 1 in the end
        context.asyncio_loop.call_exception_handler({"message": f"error: {exits.failure}"})
    if node.executable == "monitor_node" and result.exists():
        print(summary_text(json.loads(result.read_text())), flush=True)
    # A fleet that has merely failed leaves a parent's nodes running.
    if exits.is_over and not context.is_shutdown and not (exits.failure and exits.have_all_ended):
        return Shutdown(reason=exits.failure or "the steps are done")
    return None


def _rviz(
    scenario: Scenario, choices: Choices, scratch: Path, environment: dict[str, str]
) -> Node | LogInfo:
    if "rviz2" not in get_packages_with_prefixes():
        return LogInfo(msg="rviz2 is not installed; `relay-coord view` shows the same markers")
    if not has_display():
        return LogInfo(msg="there is no display for RViz; `relay-coord view` draws to a file")
    view = scratch / "relays.rviz"
    is_simulated = choices["sim"] != "none"
    write_rviz_config(scenario, view, namespace=choices["namespace"], is_simulated=is_simulated)
    return Node(
        package="rviz2",
        executable="rviz2",
        exec_name="rviz2",
        arguments=["-d", str(view)],
        parameters=[{"use_sim_time": choices["sim"] == "gazebo" or choices["use_sim_time"]}],
        prefix=OWN_GROUP,
        additional_env=environment,
    )
