"""Sweeps of a block of kets, as jobs that are ready to launch."""

from functools import cached_property

import numpy as np

from octlab._checks import Array
from octlab.engine import _ket_sweeps, _series, launch, layout, memory
from octlab.engine._ket_sweeps import NO_BLOCKS, NO_PAIRING, Load, Work
from octlab.engine.launch import Job
from octlab.engine.propagator import Propagator
from octlab.engine.update import NO_UPDATE


class Block:
    """Each sweep starts from the columns of `kets`, and reuses the buffers of the last."""

    def __init__(self, propagator: Propagator, kets: Array) -> None:
        self._propagator, self._shape, self._start = propagator, kets.shape, layout.to_block(kets)
        self._H = propagator.hamiltonian(layout.stride(kets.shape[1]))
        self._now, self._room = layout.aligned(*self._start.shape), (0, 0)

    @cached_property
    def path(self) -> Array:
        """The block at every time of a sweep that was kept."""
        (levels, count), times = self._shape, len(self._propagator.dt) + 1
        purpose = f"Keeping {count:,} kets of {levels:,} levels at {times:,} times"
        memory.require(times * self._start.nbytes, purpose, "Use fewer levels or points in tlist.")
        return layout.aligned(times, *self._start.shape)

    def kets(self, at_all_times: bool = False) -> Array:
        """Where the last sweep has taken them."""
        return layout.from_block(self.path if at_all_times else self._now, *self._shape)

    def load(self, pulses: Array, splits: int, keep: bool = False) -> Load:
        self._now[...], path = self._start, self.path if keep else NO_BLOCKS
        system = self._H, *self._propagator.steps(splits)
        return Load(*system, self._now, path, NO_PAIRING, self._cost(pulses), self._work(1, 2))

    def forward(self, pulses: Array, splits: int, keep: bool) -> Job:
        return _job(self.load(pulses, splits, keep), pulses)

    def backward(self, pulses: Array, splits: int) -> Job:
        """From T to 0, in which order it fills `path`."""
        load = self.load(pulses, splits, keep=True)
        return _job(
            load._replace(h=-load.h[::-1], substeps=load.substeps[::-1].copy()), pulses[::-1]
        )

    def differentiate(
        self, pulses: Array, splits: int, chi: Array, sources: Array | None, gradient: Array
    ) -> Job:
        """`_ket_sweeps.differentiate`, on the path of the last sweep."""
        pulses, (h, substeps) = np.array(pulses, float, order="C"), self._propagator.steps(splits)
        work = self._work(substeps.max(), _series.sums_for_derivative(self._H, pulses, h))
        blocks = layout.to_block(chi), NO_BLOCKS if sources is None else layout.to_block(sources)
        arguments = self._H, h, substeps, pulses, self.path, *blocks, gradient, work
        return Job(_ket_sweeps.differentiate, arguments, 3 * self._cost(pulses))

    def _cost(self, pulses: Array) -> float:
        """A series has some ten terms, and one or two more for each radian."""
        terms = 10 * len(pulses) + 2 * self._propagator.total_phase(pulses)
        return terms * (len(self._H.sources) + 20) * self._start.shape[-1]

    def _work(self, blocks: int, sums: int) -> Work:
        if blocks > self._room[0] or sums > self._room[1]:
            # With some room to spare, or growing pulses would outgrow it at every iteration.
            self._room = max(blocks, self._room[0]), max(sums + sums // 2, self._room[1])
            self._largest = _ket_sweeps.workspace(self._H, self._start, *self._room)
        # A series that goes round in as few sums as it needs stays in the cache.
        series, spare, stop = self._largest
        stop[0] = 0
        return Work(series._replace(sums=series.sums[:sums]), spare, stop)


def _job(load: Load, pulses: Array) -> Job:
    return launch.abreast(
        _ket_sweeps.forward, [load], np.array(pulses, float, order="C"), NO_UPDATE
    )
