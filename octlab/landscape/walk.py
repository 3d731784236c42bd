"""A way across the landscape from point to point, and what it has cost."""

import numpy as np

from octlab._checks import Array, frozen
from octlab.landscape._space import Space
from octlab.landscape._sweeps import Sweeps
from octlab.landscape.objective import Point


class Walk:
    """It remembers only its start and its last point, so its results depend on the way alone.

    Attributes:
        point: The last new one that was visited.
        cost: The sweeps so far, for one who has the forward sweep of the start already.
        slope: That of the first gradient asked for, if there was one.
    """

    def __init__(self, space: Space, sweeps: Sweeps, start: Point, *, adapts: bool = True) -> None:
        self._space, self._sweeps, self._adapts = space, sweeps, adapts
        self.point, self.cost = start, 0
        self._swept = start
        self._first = self._last = start, space.vector(start)
        self._gradients: tuple[tuple[Point, Array], ...] = ()  # the first and the last

    @property
    def slope(self) -> float:
        for point, gradient in self._gradients:
            return self._space.slope(self._space.vector(point), gradient)
        return np.nan

    def visit(self, x: Array) -> Point:
        for known, place in (self._last, self._first):
            if x.tobytes() == place.tobytes():
                return known
        last, pulses, parameters = self.point, self._space.pulses(x), self._space.parameters(x)
        splits, split_for = self._splits(last, pulses)
        score = self._sweeps.forward(last.objective, pulses, splits)
        point = Point(last.objective, pulses, frozen(parameters), score, splits, split_for)
        self.point, self._swept, self._last = point, point, (point, x.copy())
        self.cost += 1
        return point

    def gradient(self, point: Point) -> Array:
        known = self._gradients
        if not known or known[-1][0] is not point:
            by_sample = self._sweeps.gradient(point)
            gradient = frozen(self._space.pulled_back(self._space.vector(point), by_sample))
            self._gradients = known = (*known[:1], (point, gradient))
            self.cost += 1 if point is self._swept else 2
            self._swept = point
        return known[-1][1]

    def _splits(self, last: Point, pulses: Array) -> tuple[int, Array]:
        system = last.objective.system
        if not self._adapts or not (
            last.is_far_from(pulses) or system.fewest_splits(pulses) > last.splits
        ):
            return last.splits, last.split_for
        # Fewer substeps would make the function jump, so only a wild trial is forgotten.
        now, before = (system.largest_turn(p) for p in (pulses, last.split_for))
        return last.objective.enough_splits(pulses, last.splits if 2 * now > before else 1), pulses
