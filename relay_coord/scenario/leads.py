"""Lead robots: bases that have a `robot` block."""

from dataclasses import replace

from relay_coord.scenario.model import Relay, Scenario
from relay_coord.scenario.simulators import base_frame


def lead_robots(scenario: Scenario) -> dict[str, Relay]:
    """Describe each as a relay, so that the relays' pose sources and checks serve it too."""
    return {
        base.name: Relay(base.name, base.position, base.heading, 0.0, base.robot)
        for base in scenario.bases
        if base.robot
    }


def robot_frame(scenario: Scenario, name: str) -> str:
    """Return the tf frame of a relay's robot or of a lead robot."""
    robots = (*scenario.relays, *lead_robots(scenario).values())
    return base_frame(replace(scenario, relays=robots), name)
