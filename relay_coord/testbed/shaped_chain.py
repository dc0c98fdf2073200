"""A plan's stations as hosts, routed along its route, with each hop shaped to its prediction."""

import shlex
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from relay_coord.errors import RunError
from relay_coord.placement.rate_forecast import RateForecast
from relay_coord.testbed.hosts import INTERFACE, Host, run

FRAME = 1514
ON_THE_WIRE = (FRAME + 66 / 2) / 1448
"""Bytes for each of TCP's payload: a full frame, and an acknowledgement for every second one."""

BURST, QUEUE = 0.02, 0.1
"""Seconds of traffic that a hop may send at once, and that may wait for it."""

MODULES = "veth, sch_tbf, sch_ingress, cls_u32 and act_mirred"


class Pipe(NamedTuple):
    """From `a`, which is nearer to the first base, to `b`."""

    a: str
    b: str
    rate: float
    """The Mbit/s of payload, in both directions together."""


def pipes_of(forecast: RateForecast) -> list[Pipe]:
    """Give each hop its share of the air, and join the relays that stand by."""
    hops = (Pipe(*hop.ends, hop.flows * forecast.throughput) for hop in forecast.route)
    spurs = (Pipe(*hop.ends, min(hop.rate, forecast.throughput)) for hop in forecast.standing_by)
    return [*hops, *(spur for spur in spurs if spur.rate)]


class ShapedChain:
    def __init__(self, names: Sequence[str], pipes: Sequence[Pipe]) -> None:
        self.hosts = {name: Host(number) for number, name in enumerate(names, 1)}
        hosts = self.hosts.values()
        try:
            run("tc -batch -", "".join(f"qdisc add dev {h.port} ingress\n" for h in hosts))
            for number, pipe in enumerate(pipes):
                self._shape(number, pipe)
        except RunError as error:
            raise RunError(f"{error}; shaping needs the kernel's modules {MODULES}") from None
        for name in names:
            self._configure(name, _next_hops(name, pipes))

    def close(self) -> None:
        for host in self.hosts.values():
            host.power_off()

    def _shape(self, number: int, pipe: Pipe) -> None:
        """Send both directions through one token bucket, as a radio cannot do both at once."""
        into, out_of, rate = f"into{number}", f"out{number}", pipe.rate * ON_THE_WIRE * 1e6 / 8
        run(f"ip link add {into} up type veth peer name {out_of}")
        run(f"ip link set {out_of} up")
        burst, limit = (round(max(s * rate, n * FRAME)) for s, n in ((BURST, 2), (QUEUE, 10)))
        lines = [
            f"qdisc add dev {into} root tbf rate {max(round(rate), 1)}bps burst {burst} "
            f"limit {limit}",
            f"qdisc add dev {out_of} ingress",
        ]
        a, b = self.hosts[pipe.a], self.hosts[pipe.b]
        for sender, receiver in ((a, b), (b, a)):
            for device, onward in ((sender.port, into), (out_of, receiver.port)):
                lines.append(
                    f"filter add dev {device} ingress prio 1 protocol ip u32 match ether dst "
                    f"{receiver.mac} action mirred egress redirect dev {onward}"
                )
        run("tc -batch -", "\n".join(lines) + "\n")

    def _configure(self, name: str, next_hops: Mapping[str, str]) -> None:
        host, lines = self.hosts[name], []
        for peer in map(self.hosts.__getitem__, set(next_hops.values())):
            lines.append(f"neighbour add {peer.address} lladdr {peer.mac} dev {INTERFACE}")
        for goal, neighbour_name in next_hops.items():
            via = self.hosts[neighbour_name].address
            lines.append(f"route add {self.hosts[goal].address} via {via} dev {INTERFACE} onlink")
        host.output("ip -batch -", "\n".join(lines) + "\n")
        names = "".join(f"{each.address} {known}\n" for known, each in self.hosts.items())
        host.output(
            "sh -e",
            "echo 1 > /proc/sys/net/ipv4/ip_forward\n"
            f"printf %s {shlex.quote(names)} | cat - /etc/hosts > /dev/shm/hosts\n"
            "mount --no-mtab --bind /dev/shm/hosts /etc/hosts\n",
        )


def _next_hops(name: str, pipes: Sequence[Pipe]) -> dict[str, str]:
    """Return the neighbour through which a station reaches each other one."""
    found, queue = {name: name}, [name]
    for here in queue:
        for there in (p.b if p.a == here else p.a for p in pipes if here in (p.a, p.b)):
            if there not in found:
                found[there] = there if here == name else found[here]
                queue.append(there)
    del found[name]
    return found
