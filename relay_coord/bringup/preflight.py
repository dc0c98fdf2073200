"""Check the output paths and the plan before any node starts."""

from pathlib import Path

from relay_coord.bringup.nodes import Choices
from relay_coord.errors import InputError
from relay_coord.scenario.model import Scenario
from relay_coord.startup import fast_imports


def preflight(scenario: Scenario, choices: Choices) -> list[str]:
    """Return the planner's notes. A host that runs only a relay loads neither library here."""
    if choices["record"]:
        from relay_coord.analysis.recording import check_recording

        folder = Path(choices["record"])
        check_recording(folder)
        if choices["plot"] and Path(choices["plot"]).resolve().is_relative_to(folder.resolve()):
            raise InputError(f"plot: {folder} is for the recording alone; draw beside it")
    if choices["plot"]:
        from relay_coord.viz.plots.pictures import check_picture

        check_picture(Path(choices["plot"]))
    if choices["only"] and "planner" not in choices["only"]:
        return []
    with fast_imports():
        from relay_coord.supervisor.planner import plan

    return plan(
        scenario, **{key: choices[key] for key in ("policy", "solver", "rounds", "seed")}
    ).notes
