"""babeld on a host of the test bed, with the shipped configuration."""

from collections.abc import Iterable
from pathlib import Path

from relay_coord.testbed.hosts import Host

from .bridge import SHIPPED, filled_in

CONFIG = SHIPPED / "babeld.conf"
TOOLS = {"nft": "nftables", "babeld": "babeld", "ping": "iputils-ping"}


def router_command(hosts: Iterable[Host], folder: Path, config: Path = CONFIG) -> list[str]:
    """Fill in the configuration as docs/mesh.md tells users to, and return what starts babeld."""
    link_local = [f"fe80::ff:fe00:{host.mac[-2:]}" for host in hosts]
    copy = filled_in(config, r"fe80::\d+", link_local, folder)
    return ["babeld", "-c", str(copy), "-I", "", "-S", "/dev/shm/babel-state"]
