"""Pulses drawn through a few knots."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from octlab._checks import Array, frozen
from octlab.problems import Problem
from octlab.problems.ensemble import members_of

# A bound further out than this many times the room that a pulse needs would flatten its curve.
_FARTHEST_BOUND = 12


class Knots:
    """Evenly spaced knots. Their values are an array of shape (knots, columns)."""

    def __init__(self, problem: Problem, count: int) -> None:
        self._problem, self._controls = problem, problem.system.controls
        self.times = np.linspace(problem.tlist[0], problem.tlist[-1], count)
        guess = [np.interp(self.times, problem.midpoints, c) for c in self._controls.guess.T]
        self.of_guess = frozen(self._controls.bounds.clip(np.transpose(guess)))

    def limits(self, column: int) -> tuple[float, float]:
        """The bounds on one column, infinite where there are none."""
        low, high, _ = self._controls.bounds.limits[column]
        radius = self._controls.bounds.limits[self._siblings(column), 2].min()
        return max(low, -radius), min(high, radius)

    def room(self, values: Array, column: int) -> tuple[Array, Array]:
        """The least and the most for each knot, with the other half of a drive as it is."""
        low, high = (np.full(len(values), end) for end in self.limits(column))
        if others := [k for k in self._siblings(column) if k != column]:
            high = np.sqrt(np.maximum(high**2 - (values[:, others] ** 2).sum(axis=1), 0))
            low = -high
        return low, high

    def moved(self, values: Array, column: int, knot: int, wanted: float) -> Array:
        """With one knot as near to `wanted` as the bounds allow, and the others as they are."""
        low, high = self.room(values, column)
        moved = np.array(values)
        moved[knot, column] = np.clip(wanted, low[knot], high[knot])
        return frozen(moved)

    def pulses(self, values: Array) -> Array:
        """The columns of the pulses: the curves, cut to any bandwidth as a guess would be."""
        curves = self.curves(values)
        if not self._controls.curves:
            return curves
        drawn = members_of(self._problem)[0].replace(guess=self._controls.to_pulses(curves))
        return drawn.system.controls.guess

    def curves(self, values: Array) -> Array:
        """This interpolation is smooth, and never overshoots a knot."""
        with np.errstate(over="ignore"):
            smooth = PchipInterpolator(self.times, values)(self._problem.midpoints)
        return frozen(self._controls.bounds.clip(smooth))

    def reach(self, values: Array, column: int) -> tuple[float, float]:
        """A range to drag in: to the bound, or with room above the knots and for a whole turn."""
        siblings, duration = self._siblings(column), np.ptp(self.times)
        reach = max(
            2 * abs(self._controls.guess[:, siblings]).max(),
            np.pi / (duration * self._controls.norms[column]),
        )
        farthest = _FARTHEST_BOUND * reach
        while abs(values[:, siblings]).max() > 0.9 * reach:
            reach *= 1.5
        low, high = self.limits(column)
        farthest = max(farthest, reach)
        return low if low >= -farthest else -reach, high if high <= farthest else reach

    def _siblings(self, column: int) -> Array:
        return np.flatnonzero(self._controls.owners == self._controls.owners[column])
