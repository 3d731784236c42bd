"""The errors of a run's earlier iterations, of which a race records only some."""

import math
from collections.abc import Iterator

import numpy as np

from octlab._checks import Array
from octlab.engine.propagator import TOLERANCE
from octlab.optimizers import History, Optimizer
from octlab.optimizers.stops import PERFECT

# An iteration, its time and its J_T. The last two tell it from that of a run that was rewound.
_Key = tuple[int, float, float]


class Errors:
    """What the history has, and what has been looked up since. The optimiser is never changed."""

    def __init__(self, opt: Optimizer) -> None:
        self._runner, self._system = opt.runner, opt.problem.system
        is_closed = all(member.propagator.is_closed for member in self._system.members)
        self._accuracy = PERFECT if is_closed else 10 * TOLERANCE
        self._found: dict[_Key, float] = {}
        self._floors: dict[_Key, float] = {}
        self._lost: set[_Key] = set()

    def known(self, history: History) -> Array:
        """One for each iteration, with NaN where it is not known."""
        errors, present = _filled(history.error, self._found, history), self._runner.present
        if present.iteration == len(errors) - 1 and math.isnan(errors[-1]):
            errors[-1] = self._runner.known_error(present)
        return errors

    def is_awaited(self, history: History, iteration: int) -> bool:
        """Whether `look_up` has yet to try it."""
        is_lost = _key(history, iteration) in self._lost
        return math.isnan(self.known(history)[iteration]) and not is_lost

    def look_up(self, history: History, iteration: int, goal: float = math.inf) -> None:
        """The propagation is spared where the final states already show an error above `goal`."""
        try:
            state = self._runner.at(iteration)
        except Exception:
            # A user's method may fail to repeat itself, or a cell may have rewound the run.
            self._lost.add(_key(history, iteration))
            return
        record = self._runner.record(state)
        key = iteration, record.seconds, record.J_T
        if key != _key(history, iteration):
            self._lost.add(_key(history, iteration))
        elif (floor := state.score.least_error - self._accuracy) > goal:
            self._floors[key] = floor
        else:
            self._found[key] = self._system.error(state.pulses)

    def first_at(self, history: History, goal: float) -> tuple[int | None, Array]:
        """The first iteration known to be at or below `goal`, and the earlier ones that may be."""
        errors = self.known(history)
        reached = np.flatnonzero(errors <= goal)
        first = int(reached[0]) if reached.size else None
        is_open = np.isnan(errors) & ~(_filled(errors, self._floors, history) > goal)
        return first, np.flatnonzero(is_open[:first])

    def search(self, history: History, goal: float) -> Iterator[int]:
        """Look up one iteration for each that is yielded, until `first_at` leaves no doubt.

        Halving the last gap soon gives a close upper limit. But an error may fall and rise again,
        so every earlier iteration must be ruled out as well.
        """
        while True:
            first, doubtful = self.first_at(history, goal)
            if self._lost:
                doubtful = np.array([n for n in doubtful if _key(history, n) not in self._lost])
            if not doubtful.size:
                return
            gap = doubtful[np.arange(-len(doubtful), 0) + (first or 0) == doubtful]
            yield (iteration := int(gap[len(gap) // 2] if gap.size else doubtful[0]))
            self.look_up(history, iteration, goal)

    def forget(self) -> None:
        self._found, self._floors, self._lost = {}, {}, set()


def _key(history: History, iteration: int) -> _Key:
    return iteration, history.seconds[iteration], history.J_T[iteration]


def _filled(errors: Array, found: dict[_Key, float], history: History) -> Array:
    filled = errors.copy()
    for key, value in dict(found).items():
        if (n := key[0]) < len(filled) and key == _key(history, n) and math.isnan(filled[n]):
            filled[n] = value
    return filled
