"""How many workers this machine can carry."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from almass_py.scenario import Scenario, inputs_of

# Generous for a full population of red mason bees on mixed farmland.
_BYTES_PER_WORKER = 400e6
_BYTES_PER_M2 = 12
# Where Linux states the limits of a container or a batch job, and which groups a process is in.
_CONTROL_GROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def default_workers(scenario: Scenario) -> int:
    """One for each core, as far as the free memory goes."""
    farmland = inputs_of(scenario).environment.farmland
    area = farmland.landscape.width * farmland.landscape.height if farmland else 0
    return max(1, min(_cores(), int(_free_memory() / (_BYTES_PER_WORKER + _BYTES_PER_M2 * area))))


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _groups("cpu"):
        for files in (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us")):
            with suppress(OSError, ValueError):
                quota, period = (int(word) for name in files for word in _words(group / name))
                cores = min(cores, math.ceil(quota / period)) if quota > 0 else cores
    return cores


def _free_memory() -> int:
    free = psutil.virtual_memory().available
    for group in _groups("memory"):
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            with suppress(OSError, ValueError, IndexError):
                free = min(free, int(_words(group / name)[0]) - _memory_used(group))
    return free


def _memory_used(group: Path) -> int:
    """Without cached files, which Linux gives up when it must."""
    with suppress(OSError, ValueError, KeyError):
        words = _words(group / "memory.stat")
        used = dict(zip(words[::2], words[1::2], strict=True))
        return int(used.get("anon") or used["total_rss"])
    return psutil.Process().memory_info().rss


def _groups(controller: str) -> Iterator[Path]:
    """This process's control group and all above it, in version 2 and version 1. Any of them may hold the limit."""
    yield _CONTROL_GROUPS
    with suppress(OSError, ValueError):
        # A folder such as cpu,cpuacct need not name its controllers in the order in which they are listed.
        folders = [folder for folder in _CONTROL_GROUPS.iterdir() if controller in folder.name.split(",")]
        for line in _MEMBERSHIP.read_text(encoding="utf-8").splitlines():
            _, controllers, place = line.split(":", 2)
            own = Path(place.lstrip("/"))
            if not controllers or controller in controllers.split(","):
                for top in folders if controllers else [_CONTROL_GROUPS]:
                    yield from (top / group for group in (own, *own.parents))


def _words(file: Path) -> list[str]:
    return file.read_text(encoding="ascii").split()
