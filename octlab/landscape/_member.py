"""One system's part of the functional: its states, and what is read off their way."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from octlab._checks import Array
from octlab.engine import accuracy
from octlab.engine.density_route import DensityRoute
from octlab.engine.ket_route import KetRoute
from octlab.engine.route import Cargo, Outcome, Route
from octlab.landscape import _functional
from octlab.landscape._functional import Functional
from octlab.penalties import Occupation
from octlab.problems.system import System

# However steep a functional is, it gets no more substeps once the states are as good as this.
_FINEST_STATES = 1e-8


class Member:
    """A plain problem is an ensemble of one member.

    Its final states and ideals are matrices on the columns of `cargo.ends`. For a gate those are
    the logical kets. A transfer, for which `logical` is None, needs only the target's support,
    unless a user's functional is to see every level.
    """

    def __init__(
        self,
        system: System,
        share: float,
        logical: Array | None,
        weights: Array,
        occupations: Sequence[Occupation],
        functional: Functional | None,
    ) -> None:
        self.system, self.propagator, self.share = system, system.propagator, share
        self._goal, self.logical, self._weights = (goal := system.goal), logical, weights
        self._functional = functional
        if logical is not None or functional:
            self.cargo = goal.cargo(logical)
            self._ideals = goal.scaled_ideals(self.cargo.states)
        else:
            self.cargo, purity = goal.thin_cargo(), 1 if goal.is_subspace else goal.end.purity
            self._ideals = np.eye(goal.ends.shape[1], dtype=complex)[None] / purity
        if occupations:
            self.cargo = self._watching(occupations)

    @property
    def initial(self) -> Array:
        """The initial states, on all levels."""
        return self.cargo.starts @ self.cargo.states @ self.cargo.starts.conj().T

    def embedded(self, costates: Array) -> Array:
        return self.cargo.ends @ costates @ self.cargo.ends.conj().T

    def route(self) -> Route:
        """The cheapest for values and gradients, with buffers of its own."""
        return accuracy.cheapest_route(self.propagator, self.cargo)

    def enough_splits(self, pulses: Array, least: int, tolerance: float) -> int:
        """For the final states, and for the occupation and the functional if there are any."""
        if self.propagator.is_closed:
            return least
        cargo = self._goal.cargo(self.logical)
        least = accuracy.enough_splits(self.propagator, cargo, pulses, least, tolerance)
        if self.cargo.operator is None and not self._functional:
            return least
        route = DensityRoute(self.propagator, self.cargo)
        return accuracy.splits_that_settle(route, pulses, least, partial(self._excess, tolerance))

    def suits_kets_in_krotov(self) -> bool:
        return self.propagator.is_closed and KetRoute.suits_krotov(self.cargo, self._ideals)

    def ideals(self, finals: Array) -> Array:
        """Scaled to an overlap of 1, and with any free phases chosen to suit these states."""
        if not self._goal.has_free_phases:
            return self._ideals
        return self._goal.nearest(self.logical, finals, self._weights).scaled_ideals(self.logical)

    def terms(self, finals: Array) -> Array:
        return 1 - np.einsum("sij,sij->s", self.ideals(finals).conj(), finals).real

    def least_error(self, name: str, terms: Array, outcome: Outcome) -> float:
        """A lower limit on the error that the states of this set give for nothing."""
        finals, _, amplitudes = outcome
        if self._goal.has_free_phases or self.cargo.ends is not self._goal.ends:
            return 0.0
        if amplitudes is not None:
            return self._goal.error_of(amplitudes)
        if name == "initial":
            return float(terms[0]) if self._goal.is_subspace or not self._goal.is_mixed else 0.0
        if name not in ("d+1", "2d", "full"):
            return 0.0
        d = finals.shape[-1]
        if name == "full":
            process_error, basis = terms.mean(), finals[:: d + 1]
        else:
            # Hofmann: the process fidelity is at most the mean fidelity of any basis.
            process_error, basis = (
                terms[: len(terms) // d * d].reshape(-1, d).mean(1).max(),
                finals[:d],
            )
        leakage = 1 - np.einsum("sii", basis).real.mean()
        return float(d * process_error + leakage) / (d + 1)

    def _excess(self, tolerance: float, coarse: Outcome, fine: Outcome) -> float:
        """How many times `tolerance` the costs differ by, relative to those that exceed 1."""
        change = abs(fine.occupation - coarse.occupation)
        excess = change and change / (tolerance * max(abs(fine.occupation), self.share))
        if not (functional := self._functional) or _functional.is_noisy(functional, fine.finals):
            return excess
        before, after = (_functional.value(functional, each.finals) for each in (coarse, fine))
        wanted = abs(after - before) / (tolerance * max(abs(after), 1))
        return max(excess, min(wanted, abs(fine.finals - coarse.finals).max() / _FINEST_STATES))

    def _watching(self, occupations: Sequence[Occupation]) -> Cargo:
        operator = self.share * sum(each.weight * each.operator for each in occupations)
        # The traceless matrices of the full basis are no states, and could make the cost negative.
        weights = self._weights * np.trace(self.cargo.states, axis1=1, axis2=2).real
        return self.cargo._replace(operator=operator, weights=weights / (weights.sum() or 1))
