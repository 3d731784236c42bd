"""A way across the landscape from point to point, and what it has cost."""

import hashlib
from contextlib import AbstractContextManager
from dataclasses import replace

import numpy as np

from octlab._checks import Array, frozen
from octlab.landscape._space import Space
from octlab.landscape._sweeps import Sweeps
from octlab.landscape.objective import Point, Score


class Walk:
    """It starts from a point that is already known, and its results depend on the way alone.

    Args:
        adapts: Whether the substeps follow the pulses.
        remembers: Whether any point is free the second time, and not only the first and the last.
            The cost then does not depend on the order in which several threads visit them.

    Attributes:
        point: The last new one, whose substeps the next one starts from.
        cost: The number of sweeps so far, without the forward sweep of the start.
    """

    def __init__(
        self,
        space: Space,
        sweeps: Sweeps,
        start: Point,
        *,
        adapts: bool = True,
        remembers: bool = False,
    ) -> None:
        self._space, self._sweeps, self._adapts, self._remembers = space, sweeps, adapts, remembers
        self.point, self.cost = start, 0
        self._swept = start
        self._first = self._last = start, space.vector(start)
        self._found: dict[bytes, tuple[Score, int, Array]] = {}
        self._checked_levels = {start.score.level}
        self._gradients: tuple[tuple[Point, Array], ...] = ()  # the first and the last

    @property
    def lock(self) -> AbstractContextManager[object]:
        """To be held by whoever calls `visit` and `gradient` from several threads."""
        return self._sweeps.lock

    @property
    def slope(self) -> float:
        """The size of the first gradient that was asked for, or NaN if there was none."""
        for point, gradient in self._gradients:
            return self._space.slope(self._space.vector(point), gradient)
        return np.nan

    def starts_at(self, x: Array) -> bool:
        return np.array_equal(x, self._first[1])

    def visit(self, x: Array, *, leads: bool = True) -> Point:
        """Only a visit that `leads` passes its substeps on. Those of a thread pool must not."""
        for known, place in (self._last, self._first):
            if x.tobytes() == place.tobytes():
                return known
        pulses, parameters = self._space.pulses(x), frozen(self._space.parameters(x))
        key = hashlib.blake2b(x.tobytes(), digest_size=16).digest() if self._remembers else b""
        if key in self._found:
            return Point(self.point.objective, pulses, parameters, *self._found[key])
        point = self._swept_to(pulses, parameters)
        if self._remembers:
            self._found[key] = point.score, point.splits, point.split_for
        self._swept, self._last = point, (point, x.copy())
        if leads:
            self.point = point
            self._checked_levels.add(point.score.level)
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

    def _swept_to(self, pulses: Array, parameters: Array) -> Point:
        objective, (splits, split_for) = self.point.objective, self._splits(self.point, pulses)
        score = self._sweeps.forward(objective, pulses, splits)
        point = Point(objective, pulses, parameters, score, splits, split_for)
        if not self._adapts or split_for is pulses or score.level in self._checked_levels:
            return point
        if (more := objective.enough_splits(pulses, splits)) == splits:
            return point
        score = self._sweeps.forward(objective, pulses, more)
        return replace(point, score=score, splits=more, split_for=pulses)

    def _splits(self, last: Point, pulses: Array) -> tuple[int, Array]:
        system = last.objective.system
        if not self._adapts or not (
            last.is_far_from(pulses) or system.fewest_splits(pulses) > last.splits
        ):
            return last.splits, last.split_for
        # Fewer substeps would make the function jump, so only a wild trial is forgotten.
        now, before = (system.largest_turn(p) for p in (pulses, last.split_for))
        return last.objective.enough_splits(pulses, last.splits if 2 * now > before else 1), pulses
