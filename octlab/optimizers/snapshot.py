"""Everything that an optimiser needs in order to go on from one iteration."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from octlab.landscape.objective import Point

_KEPT_BYTES = 48 * 2**20
_SNAPSHOT_BYTES, _VALUE_BYTES = 1000, 32


@dataclass(frozen=True, eq=False)
class Snapshot(Point):
    """One iteration with its settings. It never changes, so any thread may read it."""

    iteration: int = 0
    seed: int = 0
    lambda_a: float | Mapping[str, float] | None = None  # as the user gave it
    memory: dict[str, Any] = field(default_factory=dict)  # the method's own
    obstacle: str = ""  # why the last iteration left the pulses as they were

    def moved_to(self, point: Point, memory: dict[str, Any]) -> Self:
        place = {each.name: getattr(point, each.name) for each in fields(Point)}
        return replace(self, **place, memory=memory, obstacle="")


class Checkpoints:
    """Earlier snapshots. Beyond a budget only every 2ᵏ-th is kept; the rest are recomputed."""

    def __init__(self) -> None:
        self.snapshots: dict[int, Snapshot] = {}
        self._stride = 1
        self._counted: set[int] = set()  # the identities of the values that `_bytes` includes
        self._bytes = 0

    def add(self, snapshot: Snapshot, pinned: set[int]) -> None:
        """`pinned` are the iterations at which the settings changed, which no replay could pass."""
        if snapshot.iteration % self._stride == 0 or snapshot.iteration in pinned:
            self.snapshots[snapshot.iteration] = snapshot
            self._bytes += _size([snapshot], self._counted)
        if self._bytes > 1.25 * _KEPT_BYTES:
            self.snapshots, self._stride = self.thinned(_KEPT_BYTES, pinned)
            self._recount()

    def thinned(self, budget: float, pinned: set[int]) -> tuple[dict[int, Snapshot], int]:
        kept, stride = dict(self.snapshots), self._stride
        while _size(list(kept.values()), set()) > budget and stride <= max(kept):
            stride *= 2
            kept = {n: s for n, s in kept.items() if n % stride == 0 or n in pinned}
        return kept, stride

    def drop_after(self, iteration: int) -> None:
        if self.snapshots and next(reversed(self.snapshots)) > iteration:
            self.snapshots = {n: s for n, s in self.snapshots.items() if n <= iteration}
            self._stride = 1
            self._recount()

    def at_or_before(self, iteration: int) -> Snapshot:
        snapshots = dict(self.snapshots)
        return snapshots[max(n for n in snapshots if n <= iteration)]

    def _recount(self) -> None:
        self._counted = set()
        self._bytes = _size(list(self.snapshots.values()), self._counted)


def _size(snapshots: list[Snapshot], counted: set[int]) -> int:
    """The bytes of what is not yet in `counted`, to which it is added. Snapshots share arrays."""
    size = _SNAPSHOT_BYTES * len(snapshots)
    containers: list[Any] = [(s.pulses, s.split_for, s.memory) for s in snapshots]
    for container in containers:
        for value in container.values() if isinstance(container, dict) else container:
            if id(value) in counted:
                continue
            counted.add(id(value))
            if isinstance(value, dict | list | tuple):
                containers.append(value)
            else:
                size += value.nbytes if isinstance(value, np.ndarray) else _VALUE_BYTES
    return size
