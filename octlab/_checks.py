"""Checks of single arguments. Every message names the argument, the rule and the value."""

import math
import numbers
import reprlib
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

_short = reprlib.Repr()
_short.maxstring = _short.maxother = 60


def shown(value: Any) -> str:
    """The value as an error message quotes it: short, and on one line."""
    if isinstance(value, np.generic):
        value = value.item()
    if hasattr(value, "shape"):
        return f"{type(value).__name__} of shape {value.shape}"
    return _short.repr(value)


def described(error: BaseException) -> str:
    """An exception's kind, its message and its notes."""
    return "\n".join([f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())])


def finite_number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, but was {shown(value)}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, but was {shown(value)}.")
    return float(value)


def positive_number(name: str, value: Any) -> float:
    number = finite_number(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be positive, but was {shown(value)}.")
    return number


def non_negative_number(name: str, value: Any) -> float:
    number = finite_number(name, value)
    if number < 0:
        raise ValueError(f"{name} must be zero or positive, but was {shown(value)}.")
    return number


def whole_number(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, but was {shown(value)}.")
    number = int(value)
    if number < least or (most is not None and number > most):
        rule = f"at least {least}" if most is None else f"between {least} and {most}"
        raise ValueError(f"{name} must be {rule}, but was {number}.")
    return number


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}, but was {shown(value)}.")
    return value


def normalised_weights(weights: Any, count: int, each: str = "state") -> Array:
    """One weight for each of `count` things, summing to 1; equal ones for `None`."""
    if weights is None:
        return np.full(count, 1 / count)
    try:
        values = np.array(weights, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"weights must be a list of numbers, but was {shown(weights)}.") from None
    if values.shape != (count,):
        raise ValueError(
            f"weights must be a list of {count} numbers, one for each {each}, "
            f"but was {shown(values.tolist())}."
        )
    if not np.isfinite(values).all() or (values < 0).any() or not values.any():
        raise ValueError(
            "weights must be finite, not negative and not all zero, "
            f"but was {shown(values.tolist())}."
        )
    return values / values.sum()


def frozen(array: Any) -> Array:
    """A read-only copy."""
    copy = np.array(array, order="C")
    copy.flags.writeable = False
    return copy
