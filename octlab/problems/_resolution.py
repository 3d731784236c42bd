"""Whether a function of time is still itself once it is one value for each interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from octlab._checks import Array
from octlab.problems import samples

# Where a function is probed. Multiples of the golden ratio fall into step with no grid or carrier.
_FRACTIONS = np.arange(1, 401) * (math.sqrt(5) - 1) / 2 % 1
_SHIFTS = 6

# The angle by which sampling may turn a state. The error can change by about its square.
_ANGLE = 0.01

# A guess that this many intervals follow to within this part is smooth, and fine on any grid.
# That is not so for a formula, which is the result as well as the guess.
_SMOOTH_INTERVALS, _SMOOTH_MISS = 32, 0.1

# A formula is reported if it misses by this part of its size, as a carrier does with fewer than
# about twelve points a period, and that turns the state by this angle.
_ROUGH, _ROUGH_ANGLE = 0.125, 0.03
# So is a smaller miss, such as that of a weak carrier beside a strong pulse, with a larger angle.
_RIPPLE, _RIPPLE_ANGLE = 0.003, 0.1

_MOST_POINTS = 10**7


@dataclass(frozen=True)
class _Miss:
    """How the function differs from its value at the midpoint, at equal distances on both sides."""

    distances: Array
    even: Array
    odd: Array
    size: float

    @property
    def relative(self) -> float:
        return float(np.maximum(self.even, self.odd).mean() / (self.size or 1))

    @property
    def is_rough_or_rippled(self) -> bool:
        return self.relative > _ROUGH or self.even.mean() > _RIPPLE * self.size

    def rate(self, norm: float, commutator: float) -> float:
        """Radians for each unit of time. The odd part cancels, unless other terms act meanwhile."""
        return float(
            (self.even * norm + self.odd * np.minimum(self.distances * commutator, norm)).mean()
        )


# Takes None for `tlist` itself, or the number of intervals of an even grid with the same span.
_Probe = Callable[[int | None], _Miss]


def complaint(
    label: str,
    pulse: samples.Sampled,
    tlist: Array,
    is_fixed: bool,
    norms: Callable[[], tuple[float, float]],
) -> str:
    """What to warn of if the grid is too coarse for the pulse, or else nothing.

    `norms` gives that of the term's operator, and of its commutator with the rest of H.
    """
    try:
        probe = _suspect(pulse, tlist, is_fixed)
        points = probe and _points_needed(probe, tlist, *norms(), bool(pulse.formula))
    except (TypeError, ValueError):
        return ""  # It has values at the midpoints alone, so it is a table.
    if not points:
        return ""
    needed = f"about {points:,}" if points < _MOST_POINTS else f"over {_MOST_POINTS:,}"
    return (
        f"The {len(tlist):,} points of tlist do not resolve {label}. octlab takes one value for "
        "each interval, so the error and verify() describe that staircase and not the function. "
        f"It needs {needed} points, or a rotating frame in which it is slow."
    )


def _suspect(pulse: samples.Sampled, tlist: Array, is_fixed: bool) -> _Probe | None:
    """A way to probe the pulse's function, unless there is no need to."""
    middles = samples.midpoints(tlist)
    # Noise, drawn afresh on each call, is no function of time. So the values must repeat.
    if pulse.formula:
        probe = partial(_probe_formula, pulse.formula, tlist)
        repeats = np.allclose(pulse.formula(middles), pulse.values, rtol=1e-9, atol=0)
        return probe if repeats and probe(None).is_rough_or_rippled else None
    # Between the points of an array, the curve is known only if it is meant as it stands.
    if pulse.function is None or (pulse.knots is not None and not is_fixed):
        return None
    peak, probe = abs(pulse.values).argmax(), partial(_probe, pulse.function, tlist)
    again = samples.evaluate("", pulse.function, middles[[peak]])
    if not np.allclose(again, pulse.values[peak], rtol=1e-9, atol=0):
        return None
    if is_fixed or all(probe(n).relative > _SMOOTH_MISS for n in (None, _SMOOTH_INTERVALS)):
        return probe
    return None


def _points_needed(
    probe: _Probe, tlist: Array, norm: float, commutator: float, is_formula: bool
) -> int | None:
    miss, duration = probe(None), np.ptp(tlist)
    intervals, allowed, rate = len(tlist) - 1, _ANGLE / duration, miss.rate(norm, commutator)
    matters = rate > allowed
    if is_formula:
        is_rough = miss.relative > _ROUGH and rate * duration > _ROUGH_ANGLE
        matters = is_rough or miss.rate(norm, 0) * duration > _RIPPLE_ANGLE
    if not matters:
        return None
    while rate > allowed and intervals < _MOST_POINTS:
        intervals = _rounded_up(intervals * min(1.05 * math.sqrt(rate / allowed), 4))
        rate = probe(intervals).rate(norm, commutator)
    return max(intervals, len(tlist) + 1)


def _probe(function: samples.Function, tlist: Array, even_intervals: int | None) -> _Miss:
    times = tlist[0] + np.ptp(tlist) * _FRACTIONS
    if even_intervals is None:
        middles = samples.midpoints(tlist)[tlist.searchsorted(times).clip(1) - 1]
    else:
        places = (np.floor(_FRACTIONS * even_intervals) + 0.5) / even_intervals
        middles = tlist[0] + np.ptp(tlist) * places
    everywhere = np.concatenate([times, middles, 2 * middles - times])
    here, middle, mirrored = samples.evaluate("", function, everywhere, 0).reshape(3, -1)
    even, odd = abs((here + mirrored) / 2 - middle), abs(here - mirrored) / 2
    return _Miss(abs(times - middles), even, odd, max(abs(here).mean(), abs(middle).mean()))


def _probe_formula(formula: samples.Function, tlist: Array, even_intervals: int | None) -> _Miss:
    """A formula may have a parameter for each interval, so it gets all the midpoints, shifted."""
    dt, fractions = np.diff(tlist), _FRACTIONS[:_SHIFTS, None]
    # It may also take its origin from the times, which would undo a plain shift. So in every other
    # one both ends stay, and the two halves move in opposite directions.
    signs = np.ones((_SHIFTS, len(dt)))
    signs[::2, len(dt) // 2 :] = -1
    signs[::2, :2] = signs[::2, -2:] = 0
    widths = dt if even_intervals is None else np.minimum(dt, np.ptp(tlist) / even_intervals)
    middles = samples.midpoints(tlist) + signs * (fractions[::-1] - 0.5) * (dt - widths)
    distances = fractions * widths / 2
    chosen = tlist.searchsorted(tlist[0] + np.ptp(tlist) * _FRACTIONS).clip(1) - 1
    here, middle, mirrored = (
        np.array([formula(times)[chosen] for times in middles + side * signs * distances])
        for side in (1, 0, -1)
    )
    even, odd = abs((here + mirrored) / 2 - middle), abs(here - mirrored) / 2
    # A large constant part must not hide a weak carrier.
    size = min(abs(here).mean(), 2 * abs(here - here.mean()).mean())
    return _Miss(distances[:, chosen], even, odd, size)


def _rounded_up(number: float) -> int:
    """To two significant figures."""
    unit = 10 ** max(int(math.log10(number)) - 1, 0)
    return int(math.ceil(number / unit) * unit)
