"""Krotov's update of one interval, and how a forward sweep can end."""

import math
from typing import NamedTuple

import numpy as np

from octlab._checks import Array
from octlab.engine._jit import inner

# Any other result is the interval on which the pulse was too large to go on.
FINISHED, STOPPED = -1, -2


class Update(NamedTuple):
    """What Krotov's sequential update needs."""

    step_sizes: Array  # S / 2λₐ, of shape (intervals, controls)
    limits: Array  # for each control: low, high, and the largest modulus with the next control
    largest_phase: float  # a pulse that turns the state further in one interval has diverged
    gradient: Array  # Σ Im⟨σ, [Hₖ, ρ]⟩ is added to it


NO_UPDATE = Update(np.zeros((0, 0)), np.zeros((0, 0)), math.inf, np.zeros((0, 0)))


def require_finished(results: list[int]) -> None:
    for interval in set(results) - {FINISHED}:
        raise OverflowError(f"The pulse on interval {interval} is too large to propagate.")


@inner
def move(amplitudes: Array, update: Update, n: int) -> None:
    gradient = update.gradient[n]
    for k in range(len(amplitudes)):
        moved = amplitudes[k] + update.step_sizes[n, k] * gradient[k]
        amplitudes[k] = min(max(moved, update.limits[k, 0]), update.limits[k, 1])
    for k in range(len(amplitudes)):
        if update.limits[k, 2] < math.inf and update.step_sizes[n, k] > 0:
            # A hair inside the bound, so that rounding cannot carry a sample past it.
            shrink = (
                (1 - 1e-15) * update.limits[k, 2] / math.hypot(amplitudes[k], amplitudes[k + 1])
            )
            if shrink < 1:
                amplitudes[k] *= shrink
                amplitudes[k + 1] *= shrink
