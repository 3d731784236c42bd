"""From pulses to final states and back, on a buffer that lasts from one point to the next."""

import threading
from typing import Any

from octlab._checks import Array
from octlab.engine import layout
from octlab.landscape.objective import Objective, Point


class Sweeps:
    """`forward` leaves its trajectory for `gradient`, which makes another only if it must."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self.release()

    def __reduce__(self) -> tuple[Any, ...]:
        return Sweeps, ()

    def release(self) -> None:
        with self._lock:
            self._trajectory = layout.zeros(0, 0, 0)
            self._made_for: tuple[Objective, int, Array] | None = None

    def forward(self, objective: Objective, pulses: Array, splits: int) -> Array:
        """Each state's term of J_T."""
        propagator, rhos = objective.system.propagator, layout.pack(objective.initial)
        with self._lock:
            if self._trajectory.shape[1] != len(rhos):
                self.release()
                self._trajectory = layout.zeros(propagator.levels, len(pulses) + 1, len(rhos))
            self._made_for = None
            propagator.forward(propagator.plan(splits), pulses, rhos, trajectory=self._trajectory)
            self._made_for = objective, splits, pulses
        return objective.terms(layout.unpack(rhos, len(objective), propagator.levels))

    def gradient(self, point: Point) -> Array:
        """∂J_T/∂ε of each sample."""
        objective, pulses, splits = point.objective, point.pulses, point.splits
        propagator = objective.system.propagator
        with self._lock:
            made = self._made_for
            if not (made and made[:2] == (objective, splits) and made[2] is pulses):
                self.forward(objective, pulses, splits)
            plan = propagator.plan(splits)
            return -propagator.gradient(plan, pulses, self._trajectory, objective.costates)
