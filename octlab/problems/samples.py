"""Time grids, and functions of time turned into one value for each interval."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from octlab._checks import Array, frozen, shown

_LONG_GRID = 5000

Function = Callable[[Any], Any]


@dataclass(frozen=True)
class Sampled:
    """A pulse's value on each interval, with what it was taken from."""

    values: Array
    function: Function | None = None
    knots: Array | None = None  # the values on the grid points, if the function is their spline
    formula: Function | None = None  # unlike `function`, it takes only one time for each interval

    def times(self, factor: complex) -> "Sampled":
        function = self.function
        return Sampled(
            factor * self.values,
            None if function is None else lambda t: factor * function(t),
            None if self.knots is None else factor * self.knots,
        )


def time_grid(name: str, value: Any, least: int = 2) -> Array:
    times = numbers(value)
    if times is None or times.ndim != 1 or np.iscomplexobj(times):
        raise TypeError(f"{name} must be a list or array of real times, but was {shown(value)}.")
    if len(times) < least:
        raise ValueError(f"{name} must have at least {least} points, but had {len(times)}.")
    require_finite(name, times)
    if len(steps_back := np.flatnonzero(np.diff(times) <= 0)):
        n = steps_back[0]
        raise ValueError(
            f"{name} must increase, but {name}[{n + 1}] = {times[n + 1]:g} came after "
            f"{name}[{n}] = {times[n]:g}."
        )
    return frozen(times)


def midpoints(tlist: Array) -> Array:
    return (tlist[:-1] + tlist[1:]) / 2


def sample(name: str, value: Any, tlist: Array, args: Mapping[str, Any] | None = None) -> Sampled:
    """One value an interval: from a number, a function, or values on intervals or grid points."""
    if isinstance(value, Sampled):
        return value
    count, function = len(tlist) - 1, None
    if callable(value):
        function = _with_args(value, dict(args or {}))
        values = evaluate(name, function, midpoints(tlist))
    elif (given := numbers(value)) is None:
        raise TypeError(
            f"{name} must be a number, a function of time or an array, but was {shown(value)}."
        )
    elif given.shape in ((), (count,)):
        values = np.broadcast_to(given, count)
    elif given.shape == (count + 1,):
        values = midpoints(given)
    else:
        raise ValueError(
            f"{name} must have {count} values, one for each interval of tlist, or {count + 1}, "
            f"one for each point, but had shape {given.shape}."
        )
    if not (finite := np.isfinite(values)).all():
        n = finite.argmin()
        raise ValueError(
            f"{name} must be finite, but was {values[n]} at t = {midpoints(tlist)[n]:g}."
        )
    return Sampled(frozen(values), function)


def real(name: str, values: Array, cure: str) -> Array:
    if abs(values.imag).max() > 1e-12 * abs(values).max():
        worst = values[abs(values.imag).argmax()]
        raise ValueError(f"{name} must be real, but had the value {worst:.3g}. {cure}".rstrip())
    return frozen(values.real)


def numbers(value: Any) -> Array | None:
    """A float or complex copy, or None if the value is not made of numbers."""
    try:
        array = np.asarray(value)
        if array.dtype == object and not any(entry is None for entry in array.flat):
            array = array.astype(complex)
            array = array if array.imag.any() else array.real
    except (TypeError, ValueError):
        return None
    if array.dtype.kind not in "biufc":
        return None
    return array.astype(complex if array.dtype.kind == "c" else float)


def require_finite(name: str, values: Array) -> None:
    if not (finite := np.isfinite(values)).all():
        n = finite.argmin()
        raise ValueError(f"{name} must be finite, but {name}[{n}] was {values[n]}.")


def _with_args(function: Callable[..., Any], args: dict[str, Any]) -> Function:
    """A function of t alone, from f(t), f(t, args) or f(t, name=...)."""
    try:
        others = list(inspect.signature(function).parameters.values())[1:]
    except (TypeError, ValueError):
        return function
    named = [p for p in others if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    required = [p.name for p in named if p.default is p.empty]
    if named and named[0].kind is named[0].POSITIONAL_OR_KEYWORD:
        second = named[0].name
        if second == "args" or (required == [second] and second not in args):
            return lambda t: function(t, args)
    if not any(p.kind is p.VAR_KEYWORD for p in others):
        args = {p.name: args[p.name] for p in named if p.name in args}
    return lambda t: function(t, **args)


def _all_at_once(function: Function, times: Array, spot_checks: int) -> Array | None:
    """The values from a single call, if that works and agrees with some calls for one time."""
    try:
        values = numbers(function(times.copy()))
        if values is None or values.shape != times.shape:
            return None
        spots = np.linspace(0, len(times) - 1, spot_checks).astype(int)
        singly = [function(t) for t in times[spots]]
        return values if np.allclose(values[spots], singly, rtol=1e-12, atol=0) else None
    except Exception:
        return None


def evaluate(name: str, function: Function, times: Array, long: int = _LONG_GRID) -> Array:
    # A function that takes an array may still treat it wrongly, so only long grids try that first.
    checks = min(len(times) // 50, 101)
    if len(times) > long and (values := _all_at_once(function, times, checks)) is not None:
        return values
    results = []
    try:
        for t in times:
            results.append(function(t))
    except Exception as error:
        if (values := _all_at_once(function, times, 0)) is not None:
            return values
        raise ValueError(
            f"{name} must be a function f(t) or f(t, args) that works throughout tlist, but at "
            f"t = {t:g} it raised {error!r}. To give it args, use from_qutip."
        ) from error
    values = numbers(results)
    if values is None or values.size != len(times):
        odd = next((r for r in results if np.size(r) != 1 or numbers(r) is None), results[0])
        raise TypeError(f"{name} must return one number for each time, but returned {shown(odd)}.")
    return values.ravel()
