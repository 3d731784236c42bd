"""All the states of a closed system from one block of kets, Ψ(t) = U(t)·starts."""

from functools import cached_property

import numpy as np
from scipy import sparse

from octlab._checks import Array
from octlab.engine import _ket_sweeps, _series, launch, layout
from octlab.engine._ket_sweeps import NO_BLOCKS, NO_PAIRING, Load, Pairing, workspace
from octlab.engine.launch import Job, Pending
from octlab.engine.propagator import Propagator
from octlab.engine.route import Cargo, Outcome, Route
from octlab.engine.update import NO_UPDATE, require_finished

# Kets go in groups of at most so many, which fit in the cache and can each have a thread.
_GROUP = 16

# What a product in `Pairing` costs, against one in a product of density matrices.
_PAIRING_COST = 5


class KetRoute(Route):
    """Krotov's update takes no `operator` here, since its co-states would have full rank."""

    sweeps = _ket_sweeps

    def __init__(self, propagator: Propagator, cargo: Cargo) -> None:
        super().__init__(propagator, cargo)
        self._groups = [slice(at, at + _GROUP) for at in range(0, cargo.starts.shape[1], _GROUP)]
        self._pairing = NO_PAIRING

    @staticmethod
    def suits_krotov(cargo: Cargo, costates: Array) -> bool:
        """A few mixed states of many logical levels are cheaper as density matrices."""
        (levels, a), b = cargo.starts.shape, cargo.ends.shape[1]
        pairs = _spectra(cargo.states)[2].sum(axis=1) @ _spectra(costates)[2].sum(axis=1)
        densities = 4 * layout.pairs(len(costates)) * max(levels, 8) ** 3
        return cargo.operator is None and _PAIRING_COST * 2 * (pairs + levels) * a * b < densities

    def amplitudes(self, pulses: Array, splits: int, keep: bool = False) -> Pending[Array]:
        """ends†·U(T)·starts."""
        pulses, starts = np.array(pulses, dtype=float, order="C"), self.cargo.starts
        paths = self._paths if keep else [NO_BLOCKS] * len(self._groups)
        loads = [
            self._load(starts[:, group], pulses, splits, path)
            for group, path in zip(self._groups, paths, strict=True)
        ]

        def result(returned: list[int]) -> Array:
            require_finished(returned)
            self._amplitudes = self.cargo.ends.conj().T @ self._joined([x.kets for x in loads])
            return self._amplitudes

        return Pending(
            [launch.abreast(_ket_sweeps.forward, [x], pulses, NO_UPDATE) for x in loads], result
        )

    def forward(
        self, pulses: Array, splits: int, *, keep: bool = False, slot: int | None = None
    ) -> Pending[Outcome]:
        jobs, result = self.amplitudes(pulses, splits, keep or self.cargo.operator is not None)
        return Pending(jobs, lambda returned: self._outcome(result(returned)))

    def gradient(self, pulses: Array, splits: int, costates: Array) -> Pending[Array]:
        pulses, (h, substeps) = np.array(pulses, order="C"), self.propagator.steps(splits)
        chi = 2 * self.cargo.ends @ (costates @ self._amplitudes @ self.cargo.states).sum(axis=0)
        parts, jobs = np.zeros((len(self._groups), *pulses.shape)), []
        for group, path, part in zip(self._groups, self._paths, parts, strict=True):
            H, cost = self._table(chi[:, group], pulses)
            block, sources = layout.to_block(chi[:, group]), NO_BLOCKS
            if self.cargo.operator is not None:
                sources = layout.to_block(-2 * self._watched[..., group])
            work = workspace(H, block, substeps.max(), _series.largest_phase(H, pulses, h))
            arguments = H, h, substeps, pulses, path, block, sources, part, work
            jobs.append(Job(_ket_sweeps.differentiate, arguments, 3 * cost))
        return Pending(jobs, lambda _: parts.sum(axis=0))

    def backward(self, pulses: Array, splits: int, costates: Array, slot: int) -> Pending[None]:
        (levels, a), b = self.cargo.starts.shape, self.cargo.ends.shape[1]
        (r, rights, has_r), (s, lefts, has_s) = self._spectra, _spectra(costates)
        i, p, q = np.nonzero(has_s[:, :, None] & has_r[:, None, :])
        self._pairing = Pairing(
            *(self._costates, levels, (layout.stride(b), layout.stride(a))),
            *(s[i, p] * r[i, q], lefts[i, :, p], rights[i, :, q]),
            *(np.zeros((2, b, a), dtype=complex), np.zeros(a, dtype=complex)),
        )
        load = self._load(self.cargo.ends, pulses, splits, self._costates)
        load = load._replace(h=-load.h[::-1], substeps=load.substeps[::-1].copy())
        job = launch.abreast(_ket_sweeps.forward, [load], pulses[::-1].copy(), NO_UPDATE)
        return Pending([job], require_finished)

    def load(self, pulses: Array, splits: int, slot: int) -> Load:
        load, pairing = self._load(self.cargo.starts, pulses, splits, NO_BLOCKS), self._pairing
        products = (len(pairing.weights) + pairing.levels) * pairing.small.size * len(load.h)
        return load._replace(pairing=pairing, cost=load.cost + _PAIRING_COST * products)

    def outcome(self, load: Load) -> Outcome:
        kets = layout.from_block(load.kets, *self.cargo.starts.shape)
        return self._outcome(self.cargo.ends.conj().T @ kets)

    @cached_property
    def _paths(self) -> list[Array]:
        return [self._room_for_all_times(self.cargo.starts[:, group]) for group in self._groups]

    @cached_property
    def _costates(self) -> Array:
        return self._room_for_all_times(self.cargo.ends)

    @cached_property
    def _spectra(self) -> tuple[Array, Array, Array]:
        return _spectra(self.cargo.states)

    @cached_property
    def _operator(self) -> sparse.csr_array:
        return sparse.csr_array(self.cargo.operator)

    def _room_for_all_times(self, kets: Array) -> Array:
        return layout.aligned(len(self.propagator.dt) + 1, *layout.to_block(kets).shape)

    def _table(self, kets: Array, pulses: Array) -> tuple[_series.Hamiltonian, float]:
        """H for these kets, and about what their sweep costs."""
        stride = layout.stride(kets.shape[1])
        H = self.propagator.hamiltonian(stride)
        # A series has ten terms, and one or two more for each radian.
        terms = 10 * len(pulses) + 2 * self.propagator.total_phase(pulses)
        return H, terms * (len(H.sources) + 20) * max(stride, 4)

    def _load(self, kets: Array, pulses: Array, splits: int, path: Array) -> Load:
        (H, cost), block = self._table(kets, pulses), layout.to_block(kets)
        steps = self.propagator.steps(splits)
        return Load(H, *steps, block, path, NO_PAIRING, cost, workspace(H, block))

    def _joined(self, blocks: list[Array]) -> Array:
        shapes = (self.cargo.starts[:, group].shape for group in self._groups)
        parts = [layout.from_block(x, *shape) for x, shape in zip(blocks, shapes, strict=True)]
        return np.concatenate(parts, axis=-1)

    def _outcome(self, amplitudes: Array) -> Outcome:
        finals = amplitudes @ self.cargo.states @ amplitudes.conj().T
        if self.cargo.operator is None:
            return Outcome(finals, 0.0)
        kets = self._joined(self._paths)
        mixed = (kets @ np.tensordot(self.cargo.weights, self.cargo.states, 1)).swapaxes(0, 1)
        acted = (self._operator @ mixed.reshape(len(mixed), -1)).reshape(mixed.shape)
        self._watched = self.time_weights()[:, None, None] * acted.swapaxes(0, 1)
        return Outcome(finals, np.vdot(kets, self._watched).real)


def _spectra(matrices: Array) -> tuple[Array, Array, Array]:
    """Eigenvalues, eigenvectors, and which of them count."""
    values, vectors = np.linalg.eigh(matrices)
    return values, vectors, abs(values) > 1e-14 * abs(values).max(axis=1, keepdims=True)
