"""Refuses a computation that cannot fit, before anything is allocated for it."""

import contextlib
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import psutil

# Where Linux states the limits of a container or a batch job. psutil sees only the whole machine.
_OWN_CGROUPS, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_ALWAYS_FITS = 2**24


def available() -> int:
    """Bytes that this process can still take. JupyterHub states its limit in MEM_LIMIT."""
    process = psutil.Process()
    used = process.memory_info()
    headroom = [psutil.virtual_memory().available, *_cgroup_headroom(used.rss)]
    if (limit := os.environ.get("MEM_LIMIT", "")).isdigit() and int(limit):
        headroom.append(int(limit) - used.rss)
    # `ulimit -v` and `ulimit -d`, on the systems that enforce them.
    for name, taken in (("RLIMIT_AS", used.vms), ("RLIMIT_DATA", getattr(used, "data", used.rss))):
        if hasattr(psutil, name) and (soft := process.rlimit(getattr(psutil, name))[0]) >= 0:
            headroom.append(soft - taken)
    return max(0, min(headroom))


def require(size: int, purpose: str, advice: str) -> None:
    if size > _ALWAYS_FITS and size > (free := available()):
        raise MemoryError(
            f"{purpose} needs {size / 1e9:,.2f} GB of memory, but only {free / 1e9:,.2f} GB is "
            f"free. {advice}"
        )


def require_for_matrix(name: str, shape: tuple[int, ...], entries: int | None = None) -> None:
    """Dense, or sparse with so many `entries`. One of this size comes with a dozen like it."""
    size = 16 * math.prod(shape) if entries is None else 20 * (entries + shape[0])
    require(12 * size, f"{name}, of shape {shape},", "Use fewer levels.")


def require_for_system(levels: int, entries: int, jumps: int) -> None:
    """Room for a Hamiltonian whose terms have so many `entries`, and for the copies on the way.

    An open system is of no use without dense states and a dense dissipator, so those count too.
    """
    dense = 16 * levels**2 * (12 + 4 * jumps) if jumps else 0
    require(
        400 * (entries + levels) + dense,
        f"A system of {levels:,} levels with {jumps:,} jump operators",
        "Use fewer levels.",
    )


def require_for_grid(points: int) -> None:
    require(200 * points, f"A grid of {points:,} points", "Use fewer points.")


def _cgroup_headroom(own: int) -> Iterator[int]:
    """A limit may be on this process's group or on any above it, in either version of cgroups."""
    groups = {"": "/", "memory": "/"}
    for controllers, path in re.findall(r"^\d+:([^:]*):(/.*)$", _text(_OWN_CGROUPS), re.MULTILINE):
        groups |= dict.fromkeys(groups.keys() & controllers.split(","), path)
    for mount, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        group = PurePosixPath(groups[mount]).relative_to("/")
        for folder in (_CGROUPS / mount / each for each in (group, *group.parents)):
            if (limit := _text(folder / name).strip()).isdigit():
                # Its other processes count too, but not its cache of files, which gives way.
                stat = _text(folder / "memory.stat")
                taken = re.findall(r"^(?:anon|total_rss) (\d+)$", stat, re.MULTILINE)
                yield int(limit) - max([own, *map(int, taken)])


def _text(path: Path) -> str:
    with contextlib.suppress(OSError):
        return path.read_text(encoding="utf-8", errors="surrogateescape")
    return ""
