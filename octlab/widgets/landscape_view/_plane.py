"""A problem in which only two parameters can move, so that every path lies on one map."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from octlab._checks import Array, finite_number, shown
from octlab.problems import Formula, Problem
from octlab.problems.ensemble import with_formulas

Place = tuple[float, float]

# The decimal places to which a position is drawn, as a part of the map's side.
PLACES = 4

_NEARBY, _NOTICEABLE, _ACCURACY = 0.005, 0.999, 1e-5

# How a formula without a value is reported, and a pulse that is too strong to propagate.
_NO_PULSE = ValueError, TypeError, OverflowError


class Range(NamedTuple):
    """One side of the map."""

    name: str
    low: float
    high: float
    label: str

    @property
    def decimals(self) -> int:
        """Enough to tell a few hundred places apart."""
        return -math.floor(math.log10((self.high - self.low) / 200))

    @property
    def digits(self) -> int:
        """The same as significant figures, and four at least."""
        largest = max(abs(self.low), abs(self.high))
        return max(self.decimals + math.floor(math.log10(largest)) + 1, 4)

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high

    def part(self, value: Any) -> Any:
        """0 at the low end, and 1 at the high one."""
        return (value - self.low) / (self.high - self.low)


class Plane:
    """
    Attributes:
        sides: The ranges of x and y.
        first: The formula's own values, or the middle of a range that leaves its value out.
        moving: The names of the controls that the two parameters change.
        held: The names of the parameters and of the controls that may not move.
    """

    def __init__(self, problem: Problem, ranges: Any, labels: Any) -> None:
        values = _parameters(problem)
        x, y = self.sides = _checked_sides(ranges, labels, values)
        self.names = x.name, y.name
        a, b = (
            values[s.name] if s.holds(values[s.name]) else (s.low + s.high) / 2 for s in self.sides
        )
        self.first: Place = a, b
        self.moving, guess = _moving(problem, self.names), problem.guess
        still = {name: pulse for name, pulse in guess.items() if name not in self.moving}
        self.held = [*(name for name in values if name not in self.names), *still]
        self.problem = with_formulas(
            problem,
            lambda formula: _narrowed(formula, self.names, values),
            guess=still,
            shape=dict.fromkeys(still, 0.0),
            bandwidth=dict.fromkeys(still),
        )
        ((self._curve, self._columns),) = self.problem.system.controls.curves
        self._order = [self.names.index(name) for name in self._curve.named(self._curve.start)]

    def named(self, place: Place) -> dict[str, float]:
        return dict(zip(self.names, place, strict=True))

    def holds(self, place: Place) -> bool:
        """A path that ends on the edge is on the map, on whichever side rounding leaves it."""
        pairs = zip(self.sides, place, strict=True)
        return all(0 <= round(side.part(value), PLACES) <= 1 for side, value in pairs)

    def checked_start(self, given: Any, present: Place) -> Place:
        """From a pair, or from a dict that may leave a parameter as it is."""
        if isinstance(given, Mapping) and all(name in self.names for name in given):
            values = [*(self.named(present) | dict(given)).values()]
        elif not (values := _pair(given)):
            raise (ValueError if isinstance(given, Mapping) else TypeError)(
                f"start must be a pair of numbers, or a dict with the keys {self.names[0]!r} and "
                f"{self.names[1]!r}, but was {shown(given)}."
            )
        for side, value in zip(self.sides, values, strict=True):
            if not side.holds(finite_number(f"start[{side.name!r}]", value)):
                raise ValueError(
                    f"start[{side.name!r}] must be on the map, between {side.low:.10g} and "
                    f"{side.high:.10g}, but was {shown(value)}."
                )
        return float(values[0]), float(values[1])

    def starting_at(self, place: Place) -> Problem:
        values = self.named(place)
        if not self.allows(place):
            where = ", ".join(f"{name} = {value:.6g}" for name, value in values.items())
            raise ValueError(
                "start must be where the formula has a pulse within its bound, outside the "
                f"hatched part of the map, but was at {where}."
            )
        return with_formulas(
            self.problem, lambda f: Formula(f.function, **{k: values[k] for k in f.parameters})
        )

    def allows(self, place: Place) -> bool:
        """Whether the formula has a pulse here, and that keeps to its bound."""
        try:
            return self._curve.is_inside(np.take(place, self._order))
        except _NO_PULSE:
            return False

    def pulses(self, place: Place) -> Array:
        columns = self.problem.system.controls.guess.copy()
        columns[:, self._columns] = self._curve.pulses(np.take(place, self._order))
        return columns

    def error(self, place: Place) -> float:
        """NaN where there is no pulse, or one that is too strong to propagate."""
        try:
            return self.problem.system.error(self.pulses(place))
        except _NO_PULSE:
            return math.nan

    def has_lower_nearby(self, place: Place, error: float) -> bool:
        """Whether a step of a few pixels along either axis lowers the error noticeably."""
        (x, y), (dx, dy) = place, (_NEARBY * (side.high - side.low) for side in self.sides)
        around = (x - dx, y), (x + dx, y), (x, y - dy), (x, y + dy)
        return any(self.height(near) < _NOTICEABLE * error - _ACCURACY for near in around)

    def height(self, place: Place) -> float:
        """The error, or NaN where no method may go."""
        return math.nan if self._curve.is_bounded and not self.allows(place) else self.error(place)


def _moving(problem: Problem, names: tuple[str, str]) -> list[str]:
    """The controls that keep a formula. No samples can stand for members' different formulas."""
    controls = problem.system.controls
    terms = controls.formulas.terms if controls.formulas else ()
    moving = {term.name for term in terms if set(names) & set(term.guess.parameters)}
    return [name for name in controls.names if name in moving or name in controls.differing]


def _narrowed(formula: Formula, names: tuple[str, str], values: dict[str, Any]) -> Formula:
    """With no other parameters than `names`."""
    own = {key: values.get(key, value) for key, value in formula.parameters.items()}
    free = {key: value for key, value in own.items() if key in names}
    held = {key: value for key, value in own.items() if key not in names}
    if not free:
        return Formula(lambda t, **_: formula.function(t, **held), **{names[0]: values[names[0]]})
    return Formula(partial(formula.function, **held) if held else formula.function, **free)


def _parameters(problem: Problem) -> dict[str, Any]:
    if not isinstance(problem, Problem):
        raise TypeError(
            "problem must be a GateProblem, a StateProblem or an Ensemble, but was "
            f"{shown(problem)}."
        )
    controls = problem.system.controls
    if not (values := controls.named_parameters(controls.parameters)):
        raise ValueError(
            "problem must have a Formula, whose parameters are the axes of the map, but had none. "
            "Give a control a guess such as octlab.Formula(function, area=3.0, detuning=0.0)."
        )
    return values


def _pair(given: Any) -> list[Any]:
    """Its two items, or none if it is no pair."""
    items = given.tolist() if isinstance(given, np.ndarray) else given
    return list(items) if isinstance(items, tuple | list) and len(items) == 2 else []


def _checked_sides(ranges: Any, labels: Any, values: dict[str, Any]) -> tuple[Range, Range]:
    if not isinstance(ranges, Mapping) or len(ranges) != 2:
        raise (ValueError if isinstance(ranges, Mapping) else TypeError)(
            "ranges must be a dict that gives (low, high) for two of the formula's parameters, "
            f"but was {shown(ranges)}."
        )
    for name in ranges:
        if name not in values:
            raise ValueError(
                f"ranges must use the names of the formula's parameters, "
                f"{', '.join(map(repr, values))}, but had {shown(name)}."
            )
        if not isinstance(values[name], float):
            raise ValueError(
                f"ranges must name parameters that are single numbers, but {name!r} was an array "
                f"of shape {values[name].shape}. Give the entry that you want a name of its own."
            )
    titles = _checked_labels(labels, list(ranges))
    x, y = (Range(name, *_checked_ends(name, ranges[name]), titles[name]) for name in ranges)
    return x, y


def _checked_ends(name: str, given: Any) -> Place:
    argument = f"ranges[{name!r}]"
    if not (ends := _pair(given)):
        raise TypeError(f"{argument} must be a pair (low, high), but was {shown(given)}.")
    low, high = (finite_number(f"each end of {argument}", end) for end in ends)
    if not 1e-9 * max(abs(low), abs(high), 1e-90) < high - low < 1e100:
        raise ValueError(
            f"{argument} must be (low, high) with low < high, and neither too narrow nor too wide "
            f"to draw, but was {shown(given)}."
        )
    return low, high


def _checked_labels(labels: Any, names: list[str]) -> dict[str, str]:
    titles = {} if labels is None else labels
    if _pair(labels):
        titles = dict(zip(names, labels, strict=True))
    if not isinstance(titles, Mapping) or not all(
        name in names and isinstance(title, str) for name, title in titles.items()
    ):
        raise (ValueError if isinstance(titles, Mapping) else TypeError)(
            f"labels must be a dict from {names[0]!r} and {names[1]!r} to the titles of their "
            f"axes, or a pair of titles, but was {shown(labels)}."
        )
    return {name: titles.get(name, name) for name in names}
