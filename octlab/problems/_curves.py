"""Pulses that follow from parameters: a sum of sines, or a user's formulas."""

import contextlib
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from octlab._checks import Array, frozen, shown
from octlab.engine import memory
from octlab.problems import formula, samples
from octlab.problems._bounds import Bounds
from octlab.problems._controls import Term, as_columns, limits
from octlab.problems.cuts import nearest_inside

# In units of a bound: an excess that is only rounding, and how far inside it a cut aims.
_ROUNDING, _MARGIN = 1e-12, 1e-6

# In units of a pulse: its change in a numerical derivative, and in a test of a parameter's effect.
_TINY_CHANGE, _SMALL_CHANGE = 1e-6, 1e-2
_MOST_RESCALINGS = 16


class Curve:
    """The pulses of some controls, as real columns, from a flat array of parameters.

    Attributes:
        names: Those of the controls.
        start: The parameters of the guess.
        inside: Parameters whose pulses keep to the bounds.
    """

    start: Array
    inside: Array

    def __init__(self, terms: Sequence[Term]) -> None:
        self.names = [str(term.name) for term in terms]
        self.is_bounded = any(term.bound is not None for term in terms)
        self._bounds = Bounds(np.concatenate([limits(term) for term in terms]))

    def pulses(self, parameters: Array) -> Array:
        """They may pass their bounds, but never by mere rounding."""
        pulses = self._unrounded(parameters)
        if self.is_bounded and abs(self._excess(pulses)[0]).max() <= _ROUNDING:
            return self._bounds.clip(pulses)
        return pulses

    def jacobian(self, parameters: Array) -> Array:
        """Of shape (intervals, columns, parameters)."""
        raise NotImplementedError

    def effects(self) -> Array:
        """Like the Jacobian at the guess, but it also sees a change of second order."""
        return self.jacobian(self.start)

    def named(self, parameters: Array) -> dict[str, Any]:
        """As `Optimizer.parameters` has them."""
        return {}

    def cuts(self, parameters: Array) -> tuple[Array, Array]:
        """A plane for each peak that passes the bounds, as `nearest_inside` takes them."""
        excess, scales = self._excess(self._unrounded(parameters))
        sizes = np.linalg.norm(excess, axis=1)
        around = np.pad(sizes, 1)
        peaks = np.flatnonzero((sizes > _ROUNDING) & (sizes >= around[:-2]) & (sizes > around[2:]))
        if not len(peaks):
            return np.zeros((0, len(parameters))), np.zeros(0)
        normals = excess[peaks] / sizes[peaks, None] / scales
        rows = np.einsum("nc,ncp->np", normals, self.jacobian(parameters)[peaks])
        return rows, sizes[peaks] + _MARGIN

    def _excess(self, pulses: Array) -> tuple[Array, Array]:
        radii = self._bounds.radii
        scales = np.where(np.isfinite(radii), radii, abs(pulses).max(axis=0))
        scales[scales == 0] = 1
        return (pulses - self._bounds.clip(pulses)) / scales, scales

    def _unrounded(self, parameters: Array) -> Array:
        raise NotImplementedError


class Band:
    """The sines sin(kπ(t − t₀)/T) with kπ/T within a control's bandwidth, on the midpoints."""

    def __init__(self, term: Term, tlist: Array) -> None:
        dt, lowest = np.diff(tlist), math.pi / np.ptp(tlist)
        label, highest = f"the bandwidth of {term.name!r}", math.pi / dt.max()
        if not lowest <= term.bandwidth * (1 + 1e-9):
            raise ValueError(
                f"{label} must be at least π/T = {lowest:.4g}, or no sine fits, but was "
                f"{term.bandwidth:.4g}. It is an angular frequency: use a longer tlist, or check "
                "the units."
            )
        if not term.bandwidth <= highest * (1 + 1e-9):
            raise ValueError(
                f"{label} must be at most π/Δt = {highest:.4g}, the most that the grid can hold, "
                f"but was {term.bandwidth:.4g}. Use more points in tlist, or check the units."
            )
        self.count = math.floor(term.bandwidth / lowest * (1 + 2e-9))
        memory.require(
            80 * len(dt) * self.count,
            f"A pulse of {self.count:,} sines on {len(dt):,} intervals",
            "Use a smaller bandwidth, or fewer points in tlist.",
        )
        phases = lowest * (samples.midpoints(tlist) - tlist[0])
        self.sines, self._dt = np.sin(np.outer(phases, np.arange(1, self.count + 1))), dt

    def amplitudes(self, columns: Array) -> Array:
        """Those of the nearest pulse in the band, a row for each sine."""
        return self._fit @ columns

    @cached_property
    def _fit(self) -> Array:
        weighted = self.sines.T * self._dt
        return np.linalg.solve(weighted @ self.sines, weighted)


class Sines(Curve):
    """The amplitude of each sine. For a drive, the real and the imaginary part take turns."""

    def __init__(self, term: Term, band: Band) -> None:
        super().__init__([term])
        self._sines, amplitudes = band.sines, band.amplitudes(as_columns("", term, term.guess))
        self.inside, self._width = np.zeros(amplitudes.size), amplitudes.shape[1]
        self.start = frozen(nearest_inside(amplitudes.ravel(), self.cuts, np.array, self.inside))

    def jacobian(self, parameters: Array) -> Array:
        return self._jacobian

    @cached_property
    def _jacobian(self) -> Array:
        return np.kron(self._sines, np.eye(self._width)).reshape(len(self._sines), self._width, -1)

    def _unrounded(self, parameters: Array) -> Array:
        return self._sines @ parameters.reshape(-1, self._width)


class Formulas(Curve):
    """All the formulas of a problem. One on a control with a bandwidth is filtered by it."""

    def __init__(self, terms: Sequence[Term], bands: dict[Any, Band], tlist: Array) -> None:
        super().__init__(terms)
        self._terms, self._bands, self._times = terms, bands, samples.midpoints(tlist)
        self._keys = [list(term.guess.parameters) for term in terms]
        self._first = _shared_parameters(terms)
        self.start = self.inside = frozen(np.hstack([np.ravel(v) for v in self._first.values()]))
        memory.require(
            48 * len(self._times) * len(terms) * len(self.start),
            f"A formula with {len(self.start):,} parameters on {len(self._times):,} intervals",
            "Use fewer parameters, or fewer points in tlist.",
        )
        self._last: tuple[Array, Array] | None = None
        if len(self.cuts(self.start)[0]):
            raise ValueError(
                f"the guess of {' and '.join(map(repr, self.names))} must lie within its bound, "
                "but passed it once it was cut to its bandwidth. Lower the guess."
            )

    def named(self, parameters: Array) -> dict[str, Any]:
        values: dict[str, Any] = {}
        start = 0
        for name, first in self._first.items():
            if isinstance(first, float):
                values[name], start = float(parameters[start]), start + 1
            else:
                values[name] = parameters[start : start + first.size].reshape(first.shape).copy()
                start += first.size
        return values

    def jacobian(self, parameters: Array) -> Array:
        if (last := self._last) is None or not np.array_equal(last[0], parameters):
            sides = self._differences(parameters, self._steps, _TINY_CHANGE)[1]
            last = self._last = parameters.copy(), sides.mean(axis=0)
        return last[1]

    def effects(self) -> Array:
        steps = self._steps * _SMALL_CHANGE / _TINY_CHANGE
        return abs(self._differences(self.start, steps, _SMALL_CHANGE)[1]).max(axis=0)

    @cached_property
    def _steps(self) -> Array:
        steps = _TINY_CHANGE * np.where(self.start == 0, 1, abs(self.start))
        return self._differences(self.start, steps, _TINY_CHANGE)[0]

    def _differences(self, parameters: Array, steps: Array, change: float) -> tuple[Array, Array]:
        """The steps that change the pulses by about this part of themselves, whatever the units,
        and the difference quotients to either side."""
        pulses = self._unrounded(parameters)
        peaks = [abs(part).max() or 1.0 for part in self._parts(parameters)]
        scales = np.repeat(peaks, [len(limits(term)) for term in self._terms])
        steps, quotients = steps.copy(), np.zeros((2, *pulses.shape, len(parameters)))
        for k, step in enumerate(steps.tolist()):
            too_short, too_long = 0.0, math.inf
            for _ in range(_MOST_RESCALINGS):
                sides = self._quotients(parameters, pulses, k, step)
                seen = max((abs(s / scales).max() * step for s in sides), default=math.inf) / change
                if sides and (seen or too_long < math.inf):
                    steps[k], quotients[0, ..., k], quotients[1, ..., k] = step, sides[0], sides[-1]
                if 0.1 < seen < 10 or (not seen and step > 1e20 * steps[k]):
                    break
                too_short, too_long = (step, too_long) if seen < 1 else (too_short, step)
                step /= min(max(seen, 1e-4), 1e4)
                if not too_short < step < too_long:
                    step = math.sqrt(too_short * too_long)
        return steps, quotients

    def _quotients(self, parameters: Array, pulses: Array, k: int, step: float) -> list[Array]:
        sides = []
        for sign in (1, -1):
            moved = parameters.copy()
            moved[k] += sign * step
            # At the edge of a formula's domain, one side must do.
            with contextlib.suppress(formula.UndefinedPulse):
                sides.append((self._unrounded(moved) - pulses) / (moved[k] - parameters[k] or step))
        return sides

    def _parts(self, parameters: Array) -> list[Array]:
        parts = []
        for term, keys in zip(self._terms, self._keys, strict=True):
            label, values = f"the guess of {term.name!r}", self.named(parameters)
            own = {key: values[key] for key in keys}
            pulse = formula.evaluate(label, term.guess.function, self._times, own)
            parts.append(as_columns(label, term, pulse))
            if band := self._bands.get(term.name):
                parts[-1] = band.sines @ band.amplitudes(parts[-1])
        return parts

    def _unrounded(self, parameters: Array) -> Array:
        return np.hstack(self._parts(parameters))


def _shared_parameters(terms: Sequence[Term]) -> dict[str, Any]:
    shared: dict[str, Any] = {}
    for term in terms:
        for name, value in term.guess.parameters.items():
            if not np.array_equal(shared.setdefault(name, value), value):
                raise ValueError(
                    f"{name} must start from one value in all formulas, since it is one parameter, "
                    f"but was {shown(shared[name])}, and {shown(value)} for {term.name!r}. Give "
                    "both the same value, or different names."
                )
    return shared
