"""Start a fleet: the same nodes as `relay-coord run`, and RViz."""

import atexit
import json
import os
import shlex
import shutil
import tempfile
from functools import partial
from pathlib import Path

from ament_index_python.packages import get_packages_with_prefixes
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    Shutdown,
)
from launch.logging import get_logger
from launch.utilities import normalize_to_list_of_substitutions, perform_substitutions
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
WAS_INCLUDED = "relay_coord.was_included"
"""A launch configuration that lasts as long as the arguments of an include do."""


def generate_launch_description() -> LaunchDescription:
    declarations = [
        DeclareLaunchArgument(
            setting.name,
            default_value="" if setting.default is None else str(setting.default).lower(),
            description=setting.description,
        )
        for setting in ARGUMENTS
    ]
    description = LaunchDescription()
    description.add_action(OpaqueFunction(function=_start, args=[description]))
    description.add_action(GroupAction(declarations))  # keeps our defaults from the parent
    return description


def _passed_to(description: LaunchDescription, context: LaunchContext) -> list[str]:
    """Name the arguments of the include that loaded us; `ros2 launch` makes one for its file.

    An include that is made at run time is not in the launch's description, and gives no names.
    """
    event = context.get_locals_as_dict().get("event")
    entities = [event.launch_description] if hasattr(event, "launch_description") else []
    while entities:
        entity = entities.pop()
        children = list(entity.describe_sub_entities())
        for _, conditional in entity.describe_conditional_sub_entities():
            children += conditional
        if isinstance(entity, IncludeLaunchDescription) and description in children:
            names = [normalize_to_list_of_substitutions(n) for n, _ in entity.launch_arguments]
            return [perform_substitutions(context, name) for name in names]
        entities += children
    return []


def _start(context: LaunchContext, description: LaunchDescription) -> list:
    given = context.launch_configurations
    if WAS_INCLUDED in given:
        get_logger("relay_coord").warning(
            "this include inherits the arguments of an earlier one; put each in a group of its own"
        )
    given[WAS_INCLUDED] = "true"
    try:
        choices = read_arguments(given, _passed_to(description, context))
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
