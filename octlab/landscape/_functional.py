"""A user's function of the final states, in place of J_T."""

import functools
import math
import numbers
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from octlab._checks import Array, shown
from octlab._warnings import warn

Functional = Callable[[Array], Any]

# The entries of a state are of order 1, and this step balances rounding against curvature.
# Where it fails, it is multiplied by these powers of the ratio, shorter steps first.
_STEP, _RATIO, _POWERS = 4e-6, 8.0, (0, -1, -2, -3, -4, -5, -6, 1, 2, 3)

# As parts of the whole gradient: the bend up to which the first step is trusted, the error that
# ends the search for another, and the error that gets a warning.
_STRAIGHT, _WANTED, _TOLERATED = 1e-3, 1e-6, 1e-2

# A slope and a reach that rounding alone can give.
_NOISE, _NO_REACH = 1e-9, 1e-7


def value(functional: Functional, finals: Array) -> float:
    try:
        result = functional(finals.copy())
    except Exception as error:
        error.add_note(f"That came from functional, given an array of shape {finals.shape}.")
        raise
    number = result[()] if isinstance(result, np.ndarray) else result
    if isinstance(number, bool) or not isinstance(number, numbers.Complex):
        raise TypeError(f"functional must return one real number, but returned {shown(result)}.")
    number = complex(number)
    if not math.isfinite(abs(number)) or abs(number.imag) > 1e-9 * max(abs(number), 1):
        raise ValueError(
            f"functional must return a finite real number, but returned {shown(result)}."
        )
    return number.real


def is_noisy(functional: Functional, finals: Array) -> bool:
    return value(functional, finals) != value(functional, finals)


def derivative(functional: Functional, finals: Array) -> Array:
    """The Hermitian matrices Gᵢ with df = Σ Tr[Gᵢ dρᵢ], by central differences.

    They are taken in each state's eigenbasis. An entropy or a concurrence bends sharply where an
    eigenvalue is small, and in that basis only a few directions need a short step for it.
    """
    centre = value(functional, finals)
    lines = [line for index in range(len(finals)) for line in _lines(functional, finals, index)]
    slopes, bends = np.array([line.differences(_STEP, centre) for line in lines]).T
    reaches, errors = np.array([line.reach for line in lines]), np.zeros(len(lines))
    slopes = np.nan_to_num(slopes)
    size = float(np.linalg.norm(reaches * slopes))
    for k in np.flatnonzero((reaches > _NO_REACH) & ~(reaches * bends <= _STRAIGHT * size)):
        slopes[k], errors[k] = lines[k].best_slope(centre, _WANTED * size / reaches[k])
    if np.linalg.norm(reaches * errors) > _TOLERATED * np.linalg.norm(reaches * slopes) + _NOISE:
        warn(
            "The slope of functional cannot be found to within 1 % here, with a step of any size, "
            "so the gradient is unreliable. The function may be noisy, or have a kink or an "
            "infinite slope near these states. Use a smooth function, such as f² in place of |f|."
        )
    matrices = np.zeros_like(finals)
    for line, slope in zip(lines, slopes, strict=True):
        matrices[line.index] += slope * line.direction
    return matrices


@dataclass(frozen=True)
class _Line:
    """The functional as one state moves along (|a⟩⟨b| + |b⟩⟨a|)/norm.

    `reach` is about how far a change of the pulses can move the state that way. A state cannot
    become negative, so it moves little between eigenvectors that have little population.
    """

    functional: Functional
    finals: Array
    index: int
    a: Array
    b: Array
    reach: float

    @property
    def direction(self) -> Array:
        matrix = np.outer(self.a, self.b.conj())
        matrix += matrix.conj().T
        return matrix / np.linalg.norm(matrix)

    def differences(self, step: float, centre: float) -> tuple[float, float]:
        """The slope, and how much those to the two sides differ. NaN if a side has no value."""
        sides, moved, move = [], self.finals.copy(), step * self.direction
        for sign in (1, -1):
            moved[self.index] = self.finals[self.index] + sign * move
            try:
                with np.errstate(all="ignore"):
                    sides.append(value(self.functional, moved))
            except (ValueError, ArithmeticError):
                return math.nan, math.nan
        return (sides[0] - sides[1]) / (2 * step), abs(sides[0] + sides[1] - 2 * centre) / step

    def best_slope(self, centre: float, wanted: float) -> tuple[float, float]:
        """The slope from the step that agrees best with the next longer and shorter one.

        The larger of those two gaps is returned as its error.
        """

        @functools.cache
        def slope_at(power: int) -> float:
            slope, bend = self.differences(_STEP * _RATIO**power, centre)
            # Steps that are lost in rounding would all agree on a slope of zero.
            return math.nan if power < 0 and slope == bend == 0 else slope

        best, least = 0.0, math.inf
        for power in _POWERS:
            error = np.abs([slope_at(power + k) - slope_at(power) for k in (-1, 1)]).max()
            if error < least:
                best, least = slope_at(power), error
            if least <= wanted:
                break
        return best, least


def _lines(functional: Functional, finals: Array, index: int) -> Iterator[_Line]:
    """Their directions are an orthonormal basis of the Hermitian matrices."""
    populations, kets = np.linalg.eigh(finals[index])
    is_state = populations[0] > -1e-9  # The full basis has matrices that are no states.
    for row, column in np.ndindex(kets.shape):
        reach = math.sqrt(abs(populations[[row, column]]).max()) if is_state else 1.0
        a, b = kets[:, row] * (1 if row <= column else 1j), kets[:, column]
        yield _Line(functional, finals, index, a, b, reach)
