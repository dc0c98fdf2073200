"""The radio channel: nftables rules on the bridge, which drop frames as the radio model says."""

from collections.abc import Collection, Mapping
from itertools import permutations

import numpy as np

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
        pairs = list(permutations([name for name in self._hosts if name not in dead], 2))
        ends = np.array([(positions[a], positions[b]) for a, b in pairs], complex)
        margins = radio.margin(ends[:, 0], ends[:, 1], self._scenario.map)
        for frames, attempts in FRAMES.items():
            losses = np.rint(1000 * mean_packet_loss(margins, radio.fading, attempts)).astype(int)
            for (a, b), lost in zip(pairs, losses.tolist(), strict=True):
                if lost < 1000:
                    link = f"iifname {self._hosts[a].port} oifname {self._hosts[b].port}"
                    chance = f"numgen random mod 1000 >= {lost}"
                    rules += f"add rule bridge air links {link} {frames} {chance} accept\n"
        if rules != self._rules:
            run("nft -f -", rules)
            self._rules = rules
