"""Each state as an N×N matrix, which any system allows."""

from functools import cached_property

from octlab._checks import Array
from octlab.engine import _carriers, _densities, _sweeps, layout, memory
from octlab.engine._sweeps import Load, Source
from octlab.engine.launch import Pending
from octlab.engine.propagator import Propagator
from octlab.engine.route import Cargo, Outcome, Route


class DensityRoute(Route):
    """A forward sweep leaves its unitaries in a slot, for the next backward sweep."""

    sweeps = _sweeps

    def __init__(self, propagator: Propagator, cargo: Cargo) -> None:
        super().__init__(propagator, cargo)
        self._carriers = _carriers.Carriers(cargo.states, None)
        if cargo.starts is cargo.ends and cargo.operator is None and propagator.sectors.any():
            self._carriers = _carriers.fewest(cargo.states, cargo.starts, propagator.sectors)
        self._count = len(self._carriers.states)
        self.pairs = layout.pairs(self._count)
        self._require(12 * self.pairs, "Propagating")
        self._initial = cargo.starts @ self._carriers.states @ cargo.starts.conj().T
        self._source = _densities.NO_SOURCE
        if cargo.operator is not None:
            matrices = layout.pack(-cargo.weights[:, None, None] * cargo.operator)
            self._source = Source(matrices, self.time_weights())

    def finals(self, pulses: Array, splits: int, halvings: int = 0) -> Array:
        plan, rhos = self.propagator.plan(splits, halvings), layout.pack(self._initial)
        _densities.forward(plan, pulses, self._count, rhos).finish()
        return self._finals(rhos)

    def forward(
        self, pulses: Array, splits: int, *, keep: bool = False, slot: int | None = None
    ) -> Pending[Outcome]:
        plan, rhos = self.propagator.plan(splits), layout.pack(self._initial)
        unitaries = _densities.NO_MATRICES if slot is None else self._unitaries[slot]
        jobs, check = _densities.forward(
            plan, pulses, self._count, rhos, self._path(keep), unitaries
        )
        return Pending(jobs, lambda results: check(results) or self._outcome(rhos))

    def halved(self, pulses: Array, splits: int) -> Outcome:
        """What `forward` finds if every step is cut in two."""
        plan, rhos = self.propagator.plan(splits, 1), layout.pack(self._initial)
        _densities.forward(plan, pulses, self._count, rhos, self._path(False)).finish()
        return self._outcome(rhos)

    def gradient(self, pulses: Array, splits: int, costates: Array) -> Pending[Array]:
        plan, sigmas = self.propagator.plan(splits), self._packed(costates)
        return _densities.gradient(
            plan, pulses, self._count, self._trajectory, sigmas, self._source
        )

    def backward(self, pulses: Array, splits: int, costates: Array, slot: int) -> Pending[None]:
        plan, self._costates[-1] = self.propagator.plan(splits), self._packed(costates)
        unitaries = self._unitaries[slot]
        return _densities.backward(plan, unitaries, self._count, self._costates, self._source)

    def load(self, pulses: Array, splits: int, slot: int) -> Load:
        plan, rhos = self.propagator.plan(splits), layout.pack(self._initial)
        buffers = self._path(False), self._unitaries[slot], self._costates
        return _densities.load(plan, (0, self._count), rhos, *buffers)

    def outcome(self, load: Load) -> Outcome:
        return self._outcome(load.rhos)

    @cached_property
    def _trajectory(self) -> Array:
        return self._room_for_all_times()

    @cached_property
    def _costates(self) -> Array:
        return self._room_for_all_times()

    @cached_property
    def _unitaries(self) -> list[Array]:
        """The second slot takes no memory until it is written to."""
        return [layout.zeros(self.propagator.levels, len(self.propagator.dt)) for _ in range(2)]

    def _room_for_all_times(self) -> Array:
        times = len(self.propagator.dt) + 1
        self._require(times * self.pairs, f"Keeping, at {times:,} times,")
        return layout.zeros(self.propagator.levels, times, self.pairs)

    def _require(self, matrices: int, doing: str) -> None:
        levels = self.propagator.levels
        purpose = f"{doing} {len(self.cargo.states):,} density matrices of {levels:,} levels"
        advice = "Use fewer levels, fewer states or fewer points in tlist."
        memory.require(matrices * layout.matrix_bytes(levels), purpose, advice)

    def _path(self, keep: bool) -> Array:
        return self._trajectory if keep or len(self._source.rates) else _densities.NO_STATES

    def _packed(self, costates: Array) -> Array:
        ends = self.cargo.ends
        return layout.pack(ends @ self._carriers.gathered(costates) @ ends.conj().T)

    def _finals(self, rhos: Array) -> Array:
        ends = self.cargo.ends
        carried = ends.conj().T @ layout.unpack(rhos, self._count, len(ends)) @ ends
        return self._carriers.spread(carried)

    def _outcome(self, rhos: Array) -> Outcome:
        finals, (matrices, rates) = self._finals(rhos), self._source
        if not len(rates):
            return Outcome(finals, 0.0)
        readings = self._trajectory.reshape(len(rates), -1) @ matrices.ravel()
        return Outcome(finals, -float(rates @ readings))
