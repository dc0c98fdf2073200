"""The radio channel: nftables rules on the bridge, which drop frames as the radio model says."""

from collections.abc import Collection, Mapping
from itertools import permutations

from relay_coord.geometry import Point
from relay_coord.radio.packet_loss import ATTEMPTS, mean_packet_loss
from relay_coord.scenario.model import Scenario
from relay_coord.testbed.hosts import Host, run

GROUP_BIT = "ether daddr & 01:00:00:00:00:00"
FRAMES = {f"{GROUP_BIT} == 00:00:00:00:00:00": ATTEMPTS, f"{GROUP_BIT} != 00:00:00:00:00:00": 1}
"""802.11 repeats a unicast frame, and sends a broadcast once. Babel rates links by the latter."""


class Air:
    def __init__(self, scenario: Scenario, hosts: Mapping[str, Host]) -> None:
        self._scenario, self._hosts, self._rules = scenario, hosts, ""
        chain = "chain links { type filter hook forward priority 0; policy drop; }"
        run("nft -f -", f"table bridge air {{\n{chain}\n}}\n")

    def update(self, positions: Mapping[str, Point], dead: Collection[str]) -> None:
        """Replace all rules at once."""
        radio, rules = self._scenario.radio, "flush chain bridge air links\n"
        assert radio
        for a, b in permutations([name for name in self._hosts if name not in dead], 2):
            margin = radio.margin(positions[a], positions[b], self._scenario.map)
            link = f"iifname {self._hosts[a].port} oifname {self._hosts[b].port}"
            for frames, attempts in FRAMES.items():
                lost = round(1000 * mean_packet_loss(margin, radio.fading, attempts))
                if lost < 1000:
                    chance = f"numgen random mod 1000 >= {lost}"
                    rules += f"add rule bridge air links {link} {frames} {chance} accept\n"
        if rules != self._rules:
            run("nft -f -", rules)
            self._rules = rules
