"""Propagation of Hermitian matrices under stepwise pulses, with as many substeps as it takes."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from octlab._checks import Array
from octlab._warnings import warn
from octlab.engine import _densities, _dissipator, _polynomial, _series, _terms, layout, memory
from octlab.engine._compiling import compile_kernels
from octlab.engine._sweeps import Plan
from octlab.engine.norms import block_ranges

__all__ = ["MOST_STEPS", "TOLERANCE", "Propagator", "TooManySteps", "compile_kernels"]

# The most that doubling the substeps may change a result. Three quarters of the splitting error
# show in that change, and `accuracy.finals` extrapolates nearly all of it away.
TOLERANCE = 1e-5
MOST_STEPS = 20_000_000

# Steps that turn the state by whole revolutions would look converged when they are not.
_LARGEST_TURN = 2.5 * math.pi

# So many steps in all, and for each interval, suggest a wrong unit.
_MANY_STEPS, _MANY_SUBSTEPS = 200_000, 100


class TooManySteps(ValueError):
    """The pulses or the system are too fast to follow."""


class Propagator:
    """The master equation with H = drift + Σ εₖHₖ on intervals of length `dt`.

    `pulses` is real, of shape (intervals, controls). `states` has shape (count, N, N).
    `splits` is the number of steps into which the longest interval is cut.

    Attributes:
        sectors: A number for each level. No operator leads from one sector to another.
    """

    def __init__(
        self, drift: Any, operators: Iterable[Any], c_ops: Iterable[Any], dt: Array
    ) -> None:
        self._drift, *self._operators = map(_compressed, (drift, *operators))
        self._jumps = [A for A in map(_compressed, c_ops) if A.count_nonzero()]
        self.levels, self.is_closed = self._drift.shape[0], not self._jumps
        self._terms = _terms.centred(self._drift, self._operators)
        self._is_even = bool(np.ptp(dt) <= 1e-10 * dt.max())
        self.dt = np.full(len(dt), dt.mean()) if self._is_even else np.array(dt)
        self._decay_rate = self._drift_width = 0.0
        self.sectors = np.zeros(self.levels, dtype=int)
        if not self.is_closed:
            coupled = _terms.pattern([self._drift, *self._operators, *self._jumps])
            low, high = block_ranges(self._drift, coupled)
            self.sectors = connected_components(coupled, directed=False)[1]
            self._drift_width = float((high - low).max())
            self._decay_rate = _dissipator.norm_bound(self._dense_jumps())
        self._plans: dict[tuple[int, int], Plan] = {}
        self._tables: dict[int, _series.Hamiltonian] = {}
        self._last_steps: tuple[Any, Any] = None, None
        self._has_warned = False

    def drive_norms(self, pulses: Array) -> Array:
        """An upper limit on the norm that the controls add to H, on each interval."""
        return np.abs(pulses) @ self._terms.norms[1:]

    def largest_turn(self, pulses: Array) -> float:
        """The most radians by which the controls can turn the state in one interval."""
        return float((self.drive_norms(pulses) * self.dt).max())

    def total_phase(self, pulses: Array) -> float:
        """About how many radians the state turns or decays by, which sets the cost of a sweep."""
        rates = self._terms.norms[0] + self._decay_rate + self.drive_norms(pulses)
        return float(rates @ self.dt)

    def fewest_splits(self, pulses: Array) -> int:
        drive = self.drive_norms(pulses).max()
        rate = 2 * (self._terms.norms[0] + drive) / _series.LARGEST_PHASE
        if not self.is_closed:
            rate = max(rate, (self._drift_width + 2 * drive + self._decay_rate) / _LARGEST_TURN)
        return max(1, math.ceil(min(rate * self.dt.max(), 2 * MOST_STEPS)))

    def warn_if_slow(self, splits: int) -> None:
        steps, intervals = int(self._substeps(splits).sum()), len(self.dt)
        if steps > max(_MANY_STEPS, _MANY_SUBSTEPS * intervals) and not self._has_warned:
            self._has_warned = True
            warn(
                f"Each sweep takes {steps:,} steps for the {intervals:,} intervals of tlist, and "
                "will be slow: a frequency, a pulse or a rate is far too large for this grid. "
                "Check the units, such as MHz given for rad/ns, or move to a rotating frame."
            )

    def steps(self, splits: int, halvings: int = 0) -> tuple[Array, Array]:
        """For each interval, the length and the number of its steps."""
        if (known := self._last_steps)[0] == (splits, halvings):
            return known[1]
        substeps = self._substeps(splits) * 2**halvings
        if substeps.sum() > max(MOST_STEPS, 2 * len(self.dt)):
            raise TooManySteps(
                f"An accurate propagation would take over {MOST_STEPS:,} steps. Check that the "
                "drift, the pulses, c_ops and tlist all use the same unit of time."
            )
        self.warn_if_slow(splits)
        self._last_steps = known = (splits, halvings), (self.dt / substeps, substeps)
        return known[1]

    def hamiltonian(self, stride: int) -> _series.Hamiltonian:
        compile_kernels()
        if stride not in self._tables:
            self._tables[stride] = _series.prepare(self._terms, stride)
        return self._tables[stride]

    def plan(self, splits: int, halvings: int = 0) -> Plan:
        compile_kernels()
        plan = self._plans.get((splits, halvings))
        if plan is None:
            plan = self._new_plan(splits, halvings)
            self._plans = dict([*list(self._plans.items())[-5:], ((splits, halvings), plan)])
        return plan

    def trajectory(self, pulses: Array, states: Array, splits: int) -> Array:
        """The states at every grid point, of shape (intervals + 1, count, N, N)."""
        self._require_history(len(states))
        return layout.unpack(self._packed_path(pulses, states, splits), len(states), self.levels)

    def accurate_trajectory(self, pulses: Array, state: Array) -> Array:
        """One state at every grid point, to within about TOLERANCE on every level."""
        self._require_history(2)
        # A third of the change that halved steps make is their error, before extrapolation.
        splits, tolerance = self.fewest_splits(pulses), 3 * TOLERANCE
        planes = self._packed_path(pulses, state[None], splits)
        while not self.is_closed:
            fine = self._packed_path(pulses, state[None], splits, 1)
            planes -= fine
            flat = planes.reshape(len(planes), -1)
            if (change := math.sqrt(np.einsum("ij,ij->i", flat, flat).max())) <= tolerance:
                # Richardson's extrapolation, in place.
                planes /= -3
                planes += fine
                break
            splits = more_splits(splits, change / tolerance)
            planes = self._packed_path(pulses, state[None], splits)
        return layout.unpack(planes, 1, self.levels)[:, 0]

    def backward_trajectory(self, pulses: Array, costates: Array, splits: int) -> Array:
        """The co-states at every grid point, given those at T."""
        self._require_history(len(costates) + 1)
        plan, unitaries = self.plan(splits), layout.zeros(self.levels, len(self.dt))
        no_states = _densities.NO_MATRICES
        _densities.forward(plan, pulses, 0, no_states, unitaries=unitaries).finish()
        stored = layout.zeros(self.levels, len(self.dt) + 1, layout.pairs(len(costates)))
        stored[-1] = layout.pack(costates)
        _densities.backward(plan, unitaries, len(costates), stored, _densities.NO_SOURCE).finish()
        return layout.unpack(stored, len(costates), self.levels)

    def _packed_path(self, pulses: Array, states: Array, splits: int, halvings: int = 0) -> Array:
        stored = layout.zeros(self.levels, len(self.dt) + 1, layout.pairs(len(states)))
        plan = self.plan(splits, halvings)
        _densities.forward(plan, pulses, len(states), layout.pack(states), stored).finish()
        return stored

    def _substeps(self, splits: int) -> Array:
        return np.ceil(splits * self.dt / self.dt.max() * (1 - 1e-12)).astype(np.int64)

    def _dense_jumps(self) -> Array:
        return np.array([A.toarray() for A in self._jumps]).reshape(-1, *self._drift.shape)

    def _new_plan(self, splits: int, halvings: int) -> Plan:
        h, substeps = self.steps(splits, halvings)
        steps = int(substeps.sum())
        polynomial = _polynomial.NONE
        if self._is_even:
            polynomial = _polynomial.prepare(self._terms, h[0], steps)
        forth, back = _dissipator.prepare(self._dense_jumps(), h[0] / 2 if self._is_even else None)
        cost = (2 + 5 * len(forth.left)) * max(self.levels, 8) ** 3 * float(steps)
        H, identity = self.hamiltonian(layout.padded(self.levels)), np.eye(self.levels)
        return Plan(h, substeps, H, polynomial, forth, back, layout.to_planes(identity), cost)

    def _require_history(self, states: int) -> None:
        memory.require(
            2 * (len(self.dt) + 1) * states * layout.matrix_bytes(self.levels),
            f"Keeping states of {self.levels} levels at {len(self.dt) + 1:,} times",
            "Use fewer points in tlist, or fewer levels.",
        )


def more_splits(splits: int, excess: float) -> int:
    """The error falls as the square of the step."""
    return math.ceil(splits * min(1.1 * math.sqrt(excess), 100))


def _compressed(operator: Any) -> sparse.csr_array:
    if (
        isinstance(operator, sparse.csr_array)
        and operator.has_canonical_format
        and operator.data.all()
    ):
        return operator
    matrix = sparse.csr_array(sparse.coo_array(operator))
    matrix.eliminate_zeros()
    return matrix
