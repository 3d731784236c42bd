"""The values of a grid: checking them, finding one, and writing them down."""

import inspect
import itertools
import math
import numbers
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import qutip

from octlab._checks import shown
from octlab.problems import Problem
from octlab.problems.problem import title

Grid = dict[str, list[Any]]
Point = dict[str, Any]

_MOST_POINTS = 100_000


def checked_grid(grid: Any) -> Grid:
    if not isinstance(grid, Mapping) or not grid or not all(isinstance(k, str) for k in grid):
        raise TypeError(
            "grid must be a dict from each parameter's name to its values, such as "
            f"{{'duration': [50, 75]}}, but was {shown(grid)}."
        )
    axes = {}
    for name, values in grid.items():
        try:
            if isinstance(values, str | Mapping | qutip.Qobj):
                raise TypeError
            axes[name] = list(itertools.islice(values, _MOST_POINTS + 1))
        except TypeError:
            raise TypeError(
                f"grid[{name!r}] must be a list of values, but was {shown(values)}."
            ) from None
        if not axes[name]:
            raise ValueError(f"grid[{name!r}] must hold at least one value, but was empty.")
    if (count := math.prod(map(len, axes.values()))) > _MOST_POINTS:
        raise ValueError(
            f"grid must have at most {_MOST_POINTS:,} points, but had {count:,} or more."
        )
    return axes


def points_of(grid: Grid) -> list[Point]:
    """Every combination, with the last parameter changing fastest."""
    return [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]


def check_make(make: Any, point: Point, result: str) -> None:
    if not callable(make):
        raise TypeError(f"make must be a function that returns {result}, but was {shown(make)}.")
    try:
        inspect.signature(make).bind(**point)
    except ValueError:
        pass  # it has no signature to check
    except TypeError as error:
        raise TypeError(
            f"make must take the names in grid, {', '.join(point)}, as keywords, but: {error}."
        ) from None


def value_text(value: Any, spec: str = ".6g") -> str:
    """A parameter's value on one line. With an empty `spec`, nothing is rounded or cut off."""
    value = _plain(value)
    if isinstance(value, list | tuple):
        text = "[" + ", ".join(value_text(entry, spec) for entry in value) + "]"
        return text[:39] + "…" if spec and len(text) > 40 else text
    if isinstance(value, float | complex):
        return format(value, spec)
    return title(value) if isinstance(value, Problem) else str(getattr(value, "__name__", value))


def value_texts(values: list[Any], spec: str = ".6g") -> list[str]:
    """`value_text` of each. Objects that read alike, as lambdas do, also get their place."""
    texts = [value_text(value, spec) for value in values]
    counts = Counter(texts)
    return [
        f"{text} #{place}" if counts[text] > 1 and not isinstance(value, numbers.Number) else text
        for place, (value, text) in enumerate(zip(values, texts, strict=True))
    ]


def point_text(point: Point) -> str:
    return ", ".join(f"{name} = {value_text(value)}" for name, value in point.items())


def index_of(name: str, wanted: Any, values: list[Any]) -> int:
    """The place of the value itself, or else of the only one that reads like it."""
    for index, value in enumerate(values):
        if _is_same(value, wanted):
            return index
    text = value_text(wanted, "")
    alike = [index for index, value in enumerate(values) if value_text(value, "") == text]
    if len(alike) == 1:
        return alike[0]
    cure = " Give the very object that is in the grid." if alike else ""
    raise LookupError(f"{name} must be one of {shown(values)}, but was {shown(wanted)}.{cure}")


def _is_same(value: Any, wanted: Any) -> bool:
    """Forgives the rounding by which 0.3 differs from the value that `linspace` made."""
    value, wanted = _plain(value), _plain(wanted)
    if isinstance(value, numbers.Real) and isinstance(wanted, numbers.Real):
        return math.isclose(value, wanted, rel_tol=1e-12)
    if isinstance(value, list | tuple) and isinstance(wanted, list | tuple):
        return len(value) == len(wanted) and all(map(_is_same, value, wanted))
    return value is wanted or (isinstance(value, str | complex) and value == wanted)


def _plain(value: Any) -> Any:
    if isinstance(value, qutip.Qobj):
        value = np.real_if_close(value.full())
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
