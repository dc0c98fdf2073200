"""A simulated battery. It charges while its robot stands at home."""

from relay_coord.energy.drain import is_home
from relay_coord.geometry import Point
from relay_coord.motion.kinematics import cruise_speed
from relay_coord.scenario.model import Relay, Scenario


class SimulatedBattery:
    def __init__(self, relay: Relay) -> None:
        assert relay.robot.battery
        self._relay, self._position = relay, relay.position
        self.battery = relay.robot.battery
        """Replace it for a robot that differs from its scenario."""
        self.level = relay.charge
        self.is_charging = False

    def run(self, seconds: float, position: Point) -> None:
        """Let time pass, at the end of which the robot is here."""
        battery, metres, self._position = self.battery, abs(position - self._position), position
        self.is_charging = not metres and is_home(self._relay, position)
        driving = battery.drive_power * metres / cruise_speed(self._relay.robot)
        joules = (battery.charge_power if self.is_charging else -battery.idle_power) * seconds
        self.level = min(max(self.level + (joules - driving) / battery.joules, 0.0), 1.0)


def batteries_of(scenario: Scenario) -> dict[str, SimulatedBattery]:
    relays = scenario.relays if scenario.on_batteries else ()
    return {relay.name: SimulatedBattery(relay) for relay in relays if relay.robot.battery}
