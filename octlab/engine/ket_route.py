"""All the states of a closed system from one block of kets, Ψ(t) = U(t)·starts."""

from functools import cached_property

import numpy as np
from scipy import sparse

from octlab._checks import Array
from octlab.engine import _ket_sweeps, layout
from octlab.engine._block import Block
from octlab.engine._ket_sweeps import Load, Pairing
from octlab.engine.launch import Pending
from octlab.engine.propagator import Propagator
from octlab.engine.route import Cargo, Outcome, Route
from octlab.engine.update import require_finished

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
        self._blocks = [Block(propagator, cargo.starts[:, group]) for group in self._groups]
        self._bras = cargo.ends.conj().T

    @staticmethod
    def suits_krotov(cargo: Cargo, costates: Array) -> bool:
        """A few mixed states of many logical levels are cheaper as density matrices."""
        (levels, a), b = cargo.starts.shape, cargo.ends.shape[1]
        pairs = _spectra(cargo.states)[2].sum(axis=1) @ _spectra(costates)[2].sum(axis=1)
        densities = 4 * layout.pairs(len(costates)) * max(levels, 8) ** 3
        return cargo.operator is None and _PAIRING_COST * 2 * (pairs + levels) * a * b < densities

    def amplitudes(self, pulses: Array, splits: int, keep: bool = False) -> Pending[Array]:
        """ends†·U(T)·starts. It leaves U(T)·starts in `final_kets`."""

        def result(returned: list[int]) -> Array:
            require_finished(returned)
            self.final_kets = np.concatenate([block.kets() for block in self._blocks], axis=1)
            self._amplitudes = self._bras @ self.final_kets
            return self._amplitudes

        return Pending([block.forward(pulses, splits, keep) for block in self._blocks], result)

    def forward(
        self, pulses: Array, splits: int, *, keep: bool = False, slot: int | None = None
    ) -> Pending[Outcome]:
        jobs, result = self.amplitudes(pulses, splits, keep or self.cargo.operator is not None)
        return Pending(jobs, lambda returned: self._outcome(result(returned)))

    def gradient(self, pulses: Array, splits: int, costates: Array) -> Pending[Array]:
        chi = 2 * self.cargo.ends @ (costates @ self._amplitudes @ self.cargo.states).sum(axis=0)
        parts, jobs = np.zeros((len(self._groups), *pulses.shape)), []
        for group, block, part in zip(self._groups, self._blocks, parts, strict=True):
            sources = None if self.cargo.operator is None else -2 * self._watched[..., group]
            jobs.append(block.differentiate(pulses, splits, chi[:, group], sources, part))
        return Pending(jobs, lambda _: parts.sum(axis=0))

    def backward(self, pulses: Array, splits: int, costates: Array, slot: int) -> Pending[None]:
        (levels, a), b = self.cargo.starts.shape, self.cargo.ends.shape[1]
        (r, rights, has_r), (s, lefts, has_s) = self._spectra, _spectra(costates)
        i, p, q = np.nonzero(has_s[:, :, None] & has_r[:, None, :])
        self._pairing = Pairing(
            *(self._ends.path, levels, (layout.stride(b), layout.stride(a))),
            *(s[i, p] * r[i, q], lefts[i, :, p].copy(), rights[i, :, q].copy()),
            *(np.zeros((2, b, a), dtype=complex), np.zeros(a, dtype=complex)),
        )
        return Pending([self._ends.backward(pulses, splits)], require_finished)

    def load(self, pulses: Array, splits: int, slot: int) -> Load:
        load, pairing = self._starts.load(pulses, splits), self._pairing
        products = (len(pairing.weights) + pairing.levels) * pairing.small.size * len(pulses)
        return load._replace(pairing=pairing, cost=load.cost + _PAIRING_COST * products)

    def outcome(self, load: Load) -> Outcome:
        return self._outcome(self._bras @ self._starts.kets())

    @cached_property
    def _starts(self) -> Block:
        """Krotov's update couples all the kets."""
        return Block(self.propagator, self.cargo.starts)

    @cached_property
    def _ends(self) -> Block:
        return Block(self.propagator, self.cargo.ends)

    @cached_property
    def _spectra(self) -> tuple[Array, Array, Array]:
        return _spectra(self.cargo.states)

    @cached_property
    def _operator(self) -> sparse.csr_array:
        return sparse.csr_array(self.cargo.operator)

    def _outcome(self, amplitudes: Array) -> Outcome:
        finals = amplitudes @ self.cargo.states @ amplitudes.conj().T
        if self.cargo.operator is None:
            return Outcome(finals, 0.0, amplitudes)
        kets = np.concatenate([block.kets(at_all_times=True) for block in self._blocks], axis=-1)
        mixed = (kets @ np.tensordot(self.cargo.weights, self.cargo.states, 1)).swapaxes(0, 1)
        acted = (self._operator @ mixed.reshape(len(mixed), -1)).reshape(mixed.shape)
        self._watched = self.time_weights()[:, None, None] * acted.swapaxes(0, 1)
        return Outcome(finals, np.vdot(kets, self._watched).real, amplitudes)


def _spectra(matrices: Array) -> tuple[Array, Array, Array]:
    """Eigenvalues, eigenvectors, and which of them count."""
    values, vectors = np.linalg.eigh(matrices)
    return values, vectors, abs(values) > 1e-14 * abs(values).max(axis=1, keepdims=True)
