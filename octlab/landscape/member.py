"""One system's part of the functional: its states, and what is read off their way."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from octlab._checks import Array
from octlab.engine import layout
from octlab.engine.sweeps import Source
from octlab.penalties import Occupation
from octlab.problems.system import System


class Outcome(NamedTuple):
    """What a forward sweep leaves."""

    finals: Array
    occupation: float  # this member's part of the penalty


class Member:
    """A plain problem is an ensemble of one member.

    Attributes:
        source: Minus the `Occupation` penalties, in the engine's form, if there are any.
    """

    def __init__(
        self,
        system: System,
        share: float,
        logical: Array,
        weights: Array,
        occupations: Sequence[Occupation],
    ) -> None:
        self.system, self.propagator, self.share = system, system.propagator, share
        self._goal, self._logical, self._weights = system.goal, logical, weights
        self.initial = self._goal.embedded(logical)
        self._ideals = self._goal.embedded(self._goal.scaled_ideals(logical))
        self.source = self._source(occupations) if occupations else None

    def ideals(self, finals: Array) -> Array:
        """Scaled to an overlap of 1, and with any free phases chosen to suit these states."""
        if not self._goal.has_free_phases:
            return self._ideals
        goal = self._goal.nearest(self._logical, self._goal.logical_part(finals), self._weights)
        return goal.embedded(goal.scaled_ideals(self._logical))

    def terms(self, finals: Array) -> Array:
        return 1 - np.einsum("sij,sij->s", self.ideals(finals).conj(), finals).real

    def path(self, is_needed: bool = True) -> Array:
        """Room for the packed states at every time, or else for none."""
        times = len(self.system.tlist) if is_needed else 0
        return layout.zeros(self.propagator.levels, times, layout.pairs(len(self.initial)))

    def swept(self, pulses: Array, splits: int, trajectory: Array, **buffers: Array) -> Outcome:
        rhos, plan = layout.pack(self.initial), self.propagator.plan(splits)
        self.propagator.forward(plan, pulses, rhos, trajectory=trajectory, **buffers)
        return self.outcome(rhos, trajectory)

    def outcome(self, rhos: Array, trajectory: Array) -> Outcome:
        finals = layout.unpack(rhos, len(self.initial), self.propagator.levels)
        if self.source is None:
            return Outcome(finals, 0.0)
        readings = trajectory.reshape(len(trajectory), -1) @ self.source.matrices.ravel()
        return Outcome(finals, -float(self.source.rates @ readings))

    def _source(self, occupations: Sequence[Occupation]) -> Source:
        operator = self.share * sum(each.weight * each.operator for each in occupations)
        # The traceless matrices of the full basis are no states, and could make the cost negative.
        weights = self._weights * np.trace(self._logical, axis1=1, axis2=2).real
        weights /= weights.sum() or 1
        dt = self.system.dt
        trapezoids = (np.pad(dt, (0, 1)) + np.pad(dt, (1, 0))) / (2 * dt.sum())
        return Source(layout.pack(-weights[:, None, None] * operator), trapezoids)
