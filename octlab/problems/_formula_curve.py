"""The pulses of a user's formulas, and their derivatives by the parameters."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from octlab._checks import Array, frozen, shown
from octlab.engine import memory
from octlab.problems import formula, samples
from octlab.problems._controls import Term, as_columns, limits
from octlab.problems._curves import ROUNDING, Band, Curve

# In units of a pulse: its change in a numerical derivative, and in a test of a parameter's effect.
_TINY_CHANGE, _SMALL_CHANGE = 1e-6, 1e-2
_MOST_RESCALINGS = 16


class Formulas(Curve):
    """All the formulas of a problem. One on a control with a bandwidth is filtered by it.

    Attributes:
        labels: What a message calls each of the `terms`.
        probe: Some parameters, and the pulses that they gave when the problem was made.
        is_noisy: Whether a function gives other values on each call, so that no check can work.
    """

    def __init__(
        self, terms: Sequence[Term], labels: Sequence[str], bands: dict[Any, Band], tlist: Array
    ) -> None:
        super().__init__(terms)
        self.terms, self.labels, self.bands = terms, labels, bands
        self._times = samples.midpoints(tlist)
        self._keys = [list(term.guess.parameters) for term in terms]
        self._owners = np.repeat(range(len(terms)), [len(limits(term)) for term in terms])
        self._first = _shared_parameters(terms)
        self.start = self.inside = frozen(np.hstack([np.ravel(v) for v in self._first.values()]))
        memory.require(
            48 * len(self._times) * len(terms) * len(self.start),
            f"A formula with {len(self.start):,} parameters on {len(self._times):,} intervals",
            "Use fewer parameters, or fewer points in tlist.",
        )
        self._last: tuple[Array, Array] | None = None
        guess = self.unclipped(self.start)
        if (passed := abs(self.excess(guess)[0]).max(axis=0) > ROUNDING).any():
            index = self._owners[passed.argmax()]
            when = "once it was cut to its bandwidth"
            if not terms[index].bandwidth:
                when = "with the parameters of the first member"
            raise ValueError(
                f"the guess of {labels[index]} must lie within its bound, but exceeded it {when}. "
                "Lower the guess."
            )
        self.probe = self.start, self.pulses(self.start)
        # A guess with an amplitude of zero would hide any change of the function.
        with contextlib.suppress(TypeError, ValueError):
            moved = np.where(self.start == 0, 0.1, 0.9 * self.start)
            self.probe = moved, self.pulses(moved)
        self.is_noisy = False
        self.is_noisy = bool(self.change_since(*self.probe))

    def change_since(self, parameters: Array, pulses: Array) -> str:
        """What has happened if these parameters no longer give these pulses, or else nothing."""
        if self.is_noisy:
            return ""
        try:
            changed = abs(self.pulses(parameters) - pulses).max(axis=0) > 1e-9 * abs(pulses).max()
            labels = [self.labels[k] for k in np.unique(self._owners[changed])[:1]]
        except (TypeError, ValueError):
            labels = list(map(repr, self.names))
        if not labels:
            return ""
        return (
            f"The function of the Formula of {' or '.join(labels)} has changed since the problem "
            "was made: it no longer gives the same pulse for the same parameters. It probably "
            "uses a variable that has a new value, such as that of a loop."
        )

    def flat(self, values: Mapping[str, Any]) -> Array | None:
        """The opposite of `named`, or None if a parameter is missing or has another shape."""
        if any(
            k not in values or np.shape(values[k]) != np.shape(v) for k, v in self._first.items()
        ):
            return None
        return np.hstack([np.ravel(values[name]) for name in self._first])

    def at(self, parameters: Array) -> list[formula.Formula]:
        """The formula of each term, with these values in place of those that it started from."""
        values = self.named(parameters)
        return [
            formula.Formula(term.guess.function, **{key: values[key] for key in keys})
            for term, keys in zip(self.terms, self._keys, strict=True)
        ]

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

    def to_cut(self, excess: Array) -> Array:
        """With a parameter for each sample, peaks alone would take a round for each sample."""
        is_smooth = 4 * len(self.start) < len(self._times)
        return super().to_cut(excess) if is_smooth else np.flatnonzero(excess > ROUNDING)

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
        pulses = self.unclipped(parameters)
        scales = np.array([abs(pulses[:, self._owners == k]).max() or 1.0 for k in self._owners])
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
                sides.append((self.unclipped(moved) - pulses) / (moved[k] - parameters[k] or step))
        return sides

    def unclipped(self, parameters: Array) -> Array:
        parts = []
        for term, name, keys in zip(self.terms, self.labels, self._keys, strict=True):
            # Each function gets arrays of its own, in case it changes them.
            label, values = f"the guess of {name}", self.named(parameters)
            own = {key: values[key] for key in keys}
            pulse = formula.evaluate(label, term.guess.function, self._times, own)
            parts.append(as_columns(label, term, pulse))
            if band := self.bands.get(term.name):
                parts[-1] = band.sines @ band.amplitudes(parts[-1])
        return np.hstack(parts)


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
