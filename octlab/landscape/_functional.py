"""A user's function of the final states, in place of J_T."""

import math
import numbers
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from octlab._checks import Array, shown

Functional = Callable[[Array], Any]

# The entries of a state are of order 1, and this balances rounding against curvature.
_STEP = 4e-6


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


def derivative(functional: Functional, finals: Array) -> Array:
    """The Hermitian matrices Gᵢ with df = Σ Tr[Gᵢ dρᵢ], by central differences."""
    slopes, moved = np.zeros_like(finals), finals.copy()
    for direction in _directions(finals.shape[-1]):
        for index, final in enumerate(finals):
            sides = []
            for step in (_STEP, -_STEP):
                moved[index] = final + step * direction
                sides.append(value(functional, moved))
            moved[index] = final
            slopes[index] += (sides[0] - sides[1]) / (2 * _STEP) * direction
    return slopes


def _directions(d: int) -> Iterator[Array]:
    """An orthonormal basis of the Hermitian matrices, one at a time, since there are d²."""
    for row, column in np.ndindex(d, d):
        matrix = np.zeros((d, d), dtype=complex)
        matrix[row, column] = 1 if row <= column else 1j
        matrix += matrix.conj().T
        yield matrix / np.linalg.norm(matrix)
