"""Notices a run in which J_T went on falling while the gate no longer improved."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from octlab._checks import Array

# Since the best iteration, J_T must have fallen by this part, over this many iterations or more.
_FALL, _ITERATIONS = 0.01, 5

# An error must fall by this part to count as better. Below the second number, all are perfect.
_BETTER, _PERFECT = 1e-3, 1e-8

# Where the error was this many times the last, the run has clearly been improving since.
_IMPROVING = 1.5


def find(
    J_T: Array, errors: Array, kept: Sequence[int], error_at: Callable[[int], float], budget: int
) -> tuple[int, float, float] | None:
    """An earlier iteration whose gate was as good as the last, its error, and the last one's.

    `errors` has NaN where none is known. Up to `budget` more are asked of `error_at`, for `kept`
    iterations: first at 1/2, 1/4, ... of the way, and then around the best.
    """
    last = len(J_T) - 1
    earlier = np.flatnonzero(J_T - J_T[last] > _FALL * abs(J_T))
    earlier = earlier[earlier <= last - _ITERATIONS]
    known = {int(n): float(errors[n]) for n in (*earlier, last) if not math.isnan(errors[n])}
    candidates = np.intersect1d(earlier, kept)

    def evaluate(iteration: int) -> float:
        nonlocal budget
        if iteration not in known and budget > 0:
            known[iteration], budget = error_at(iteration), budget - 1
        return known.get(iteration, math.nan)

    def nearest(place: float) -> int:
        return int(candidates[abs(candidates - place).argmin()])

    def lowest() -> int:
        return min(known.keys() - {last}, key=known.__getitem__)

    if not earlier.size or (last not in known and budget < 2):
        return None
    final = evaluate(last)
    for halvings in range(1, last.bit_length() + 1 if candidates.size else 0):
        if evaluate(nearest(last / 2**halvings)) > _IMPROVING * final:
            break
    if final < _PERFECT or len(known) < 2 or known[best := lowest()] > (1 + _BETTER) * final:
        return None
    while candidates.size:
        count, order = len(known), sorted(known)
        place = order.index(best)
        for neighbour in order[max(place - 1, 0) : place + 2]:
            evaluate(nearest((best + neighbour) / 2))
        best = lowest()
        if len(known) == count:
            break
    # The error need not be smooth, so what is left of the budget goes to the best's neighbours.
    for iteration in candidates[abs(candidates - best).argsort()].tolist():
        evaluate(iteration)
    return lowest(), known[lowest()], final
