"""From pulses to final states and back, on buffers that last from one point to the next."""

import threading
from typing import Any

from octlab._checks import Array
from octlab.landscape.member import Outcome
from octlab.landscape.objective import Objective, Point, Score


class Sweeps:
    """`forward` leaves its trajectory for `gradient`, which makes another only if it must."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self.release()

    def __reduce__(self) -> tuple[Any, ...]:
        return Sweeps, ()

    def release(self) -> None:
        with self._lock:
            self._paths: tuple[Objective | None, list[Array]] = None, []
            self._made_for: tuple[Objective, int, Array] | None = None
            self._outcomes: list[Outcome] = []

    def forward(self, objective: Objective, pulses: Array, splits: int) -> Score:
        with self._lock:
            if self._paths[0] is not objective:
                self.release()
                self._paths = objective, [member.path() for member in objective.members]
            self._made_for = None
            pairs = zip(objective.members, self._paths[1], strict=True)
            self._outcomes = outcomes = [m.swept(pulses, splits, path) for m, path in pairs]
            self._made_for = objective, splits, pulses
        return objective.score(pulses, outcomes)

    def gradient(self, point: Point) -> Array:
        """The derivative of J_T and the penalties by each sample."""
        objective, pulses, splits = point.objective, point.pulses, point.splits
        gradient = 2 * objective.power_rate * objective.system.dt[:, None] * pulses
        with self._lock:
            made = self._made_for
            if not (made and made[:2] == (objective, splits) and made[2] is pulses):
                self.forward(objective, pulses, splits)
            for m, path, end in zip(objective.members, self._paths[1], self._outcomes, strict=True):
                plan, costates = m.propagator.plan(splits), objective.costates(m, end.finals)
                gradient -= m.propagator.gradient(plan, pulses, path, costates, m.source)
        return gradient
