"""Whether a function of time is still itself once it is one value for each interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from octlab._checks import Array
from octlab._warnings import warn
from octlab.problems import samples

_PROBES = 400

# The angle by which sampling may turn a state. The error can change by about its square.
_ANGLE = 0.01

# A guess that this many intervals follow to within this part is smooth, and fine on any grid.
_SMOOTH_INTERVALS, _SMOOTH_MISS = 32, 0.1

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

    def rate(self, norm: float, commutator: float) -> float:
        """Radians for each unit of time. The odd part cancels, unless other terms act meanwhile."""
        return float(
            (self.even * norm + self.odd * np.minimum(self.distances * commutator, norm)).mean()
        )


def warn_if_unresolved(
    label: str,
    pulse: samples.Sampled,
    tlist: Array,
    is_fixed: bool,
    norms: Callable[[], tuple[float, float]],
) -> None:
    """`norms` gives that of the term's operator, and of its commutator with the rest of H."""
    # Between the points of an array, the curve is known only if it is meant as it stands.
    if pulse.function is None or (pulse.knots is not None and not is_fixed):
        return
    try:
        points = _points_needed(pulse.function, pulse.values, tlist, is_fixed, norms)
    except (TypeError, ValueError):
        return  # It has values at the midpoints alone, so it is a table.
    if points is None:
        return
    needed = f"about {points:,}" if points < _MOST_POINTS else f"over {_MOST_POINTS:,}"
    warn(
        f"The {len(tlist):,} points of tlist do not resolve {label}. octlab takes one value for "
        "each interval, so the error and verify() describe that staircase and not the function. "
        f"It needs {needed} points, or a rotating frame in which it is slow."
    )


def _points_needed(
    function: samples.Function,
    values: Array,
    tlist: Array,
    is_fixed: bool,
    norms: Callable[[], tuple[float, float]],
) -> int | None:
    peak = abs(values).argmax()
    again = samples.evaluate("", function, samples.midpoints(tlist)[[peak]])
    if not np.allclose(again, values[peak], rtol=1e-9, atol=0):
        return None  # Noise, drawn afresh on each call, is no function of time.
    miss = _probe(function, tlist, None)
    if not is_fixed and not (
        miss.relative > _SMOOTH_MISS
        and _probe(function, tlist, _SMOOTH_INTERVALS).relative > _SMOOTH_MISS
    ):
        return None
    norm, commutator = norms()
    intervals, allowed = len(tlist) - 1, _ANGLE / np.ptp(tlist)
    if not (rate := miss.rate(norm, commutator)) > allowed:
        return None
    while rate > allowed and intervals < _MOST_POINTS:
        intervals = _rounded_up(intervals * min(1.05 * math.sqrt(rate / allowed), 4))
        rate = _probe(function, tlist, intervals).rate(norm, commutator)
    return intervals


def _probe(function: samples.Function, tlist: Array, even_intervals: int | None) -> _Miss:
    """On `tlist`, or on an even grid of the same span."""
    # Multiples of the golden ratio fall into step with no grid and no carrier.
    fractions = np.arange(1, _PROBES + 1) * (math.sqrt(5) - 1) / 2 % 1
    times = tlist[0] + np.ptp(tlist) * fractions
    if even_intervals is None:
        middles = samples.midpoints(tlist)[tlist.searchsorted(times).clip(1) - 1]
    else:
        places = (np.floor(fractions * even_intervals) + 0.5) / even_intervals
        middles = tlist[0] + np.ptp(tlist) * places
    everywhere = np.concatenate([times, middles, 2 * middles - times])
    here, middle, mirrored = samples.evaluate("", function, everywhere, 0).reshape(3, -1)
    even, odd = abs((here + mirrored) / 2 - middle), abs(here - mirrored) / 2
    return _Miss(abs(times - middles), even, odd, max(abs(here).mean(), abs(middle).mean()))


def _rounded_up(number: float) -> int:
    """To two significant figures."""
    unit = 10 ** max(int(math.log10(number)) - 1, 0)
    return int(math.ceil(number / unit) * unit)
