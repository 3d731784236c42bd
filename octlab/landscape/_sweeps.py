"""From pulses to final states and back, on buffers that last from one point to the next."""

import threading
from typing import Any

import numpy as np

from octlab._checks import Array
from octlab.engine import launch
from octlab.engine.route import Outcome, Route
from octlab.landscape.objective import Objective, Point, Score


class Sweeps:
    """`forward` leaves its trajectory for `gradient`, which makes another only if it must."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.release()

    def __reduce__(self) -> tuple[Any, ...]:
        return Sweeps, ()

    def release(self) -> None:
        with self.lock:
            self._routes: tuple[Objective | None, list[Route]] = None, []
            self._made_for: tuple[Objective, int, Array] | None = None
            self._outcomes: list[Outcome] = []

    def forward(self, objective: Objective, pulses: Array, splits: int) -> Score:
        with self.lock:
            if self._routes[0] is not objective:
                self.release()
                self._routes = objective, [member.route() for member in objective.members]
            self._made_for = None
            pairs = zip(self._routes[1], objective.system.played(pulses), strict=True)
            sweeps = [route.forward(own, splits, keep=True) for route, own in pairs]
            self._outcomes = outcomes = launch.finish(sweeps)
            self._made_for = objective, splits, pulses
        return objective.score(pulses, outcomes)

    def gradient(self, point: Point) -> Array:
        """The derivative of J_T and the penalties by each sample."""
        objective, pulses, splits = point.objective, point.pulses, point.splits
        with self.lock:
            made = self._made_for
            if not (made and made[:2] == (objective, splits) and made[2] is pulses):
                self.forward(objective, pulses, splits)
            played = objective.system.played(pulses)
            members = zip(objective.members, self._routes[1], self._outcomes, played, strict=True)
            parts = launch.finish(
                route.gradient(own, splits, objective.costates(member, end.finals))
                for member, route, end, own in members
            )
        gains, system = np.zeros(pulses.shape), objective.system
        for place, part in zip(system.controls.places, parts, strict=True):
            gains[:, place] += part
        rates = 2 * objective.power_rate * objective.column_shares
        return rates * system.dt[:, None] * pulses - gains
