"""exp(−iHh) on a block of kets, from a Chebyshev series in the sparse H, and its derivative.

The unitary itself is the series on the identity.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy.special import jv

from octlab._checks import Array
from octlab.engine import _block_tiles, _linked, layout
from octlab.engine._algebra import clear, copy, scale
from octlab.engine._jit import inner
from octlab.engine._terms import Terms

# The series is tabulated for a ladder of phases ‖H‖h. Each step takes the next rung up, so the
# series stays valid however the pulse grows.
_RUNGS = 2.0 ** np.arange(-10, 9.01, 0.125)
LARGEST_PHASE = float(_RUNGS[-1])
_SMALLEST_COEFFICIENT = 1e-13


class Hamiltonian(NamedTuple):
    """H in compressed rows, for blocks of one stride.

    An entry adds a shifted stretch of the block to a row. Its factor has four lanes, which differ
    only where a row holds several levels.
    """

    starts: Array
    driven_ends: Array  # in each row, the entries that a control touches come first
    sources: Array  # where each entry's stretch begins
    drift: Array  # (entries, 2, 4)
    controls: Array  # likewise, for each entry of each control
    places: Array  # the control and the entry of each of those
    offsets: Array  # (rows, 4): the constants that were taken off, or no rows if there are none
    norms: Array  # of the drift, then of each control
    rungs: Array
    series_starts: Array
    series: Array


class Scratch(NamedTuple):
    values: Array  # the entries of H on this interval
    overlaps: Array  # one for each entry
    phases: Array  # exp(−i·offsets·h)
    phases_h: Array  # one number: that h
    sums: Array  # blocks: partial sums of the series
    spare: Array  # two blocks


def prepare(terms: Terms, stride: int) -> Hamiltonian:
    width = max(stride, 4)
    rows = -(-len(terms.offsets) * stride // width)
    row, lane = np.divmod(terms.rows * stride, width)
    span = (rows + 1) * width
    keys, entry = np.unique(row * span + terms.columns * stride - lane + 4, return_inverse=True)
    is_idle = np.ones(len(keys), dtype=bool)
    is_idle[entry[terms.owners > 0]] = False
    order = np.lexsort((is_idle, keys // span))
    keys, entry = keys[order], np.argsort(order)[entry]
    places, place = np.unique(terms.owners * len(keys) + entry, return_inverse=True)
    factors, parts = np.zeros((len(places), 2, 4)), np.stack([terms.values.real, terms.values.imag])
    for shift in range(min(stride, 4)):
        factors[place, :, lane + shift] = parts.T
    places = np.stack(np.divmod(places, len(keys) or 1), axis=1) - [1, 0]
    drift, is_drift = np.zeros((len(keys), 2, 4)), places[:, 0] < 0
    drift[places[is_drift, 1]] = factors[is_drift]
    starts = np.searchsorted(keys // span, np.arange(rows + 1))
    offsets = np.resize(terms.offsets.repeat(min(stride, 4)), (rows * terms.offsets.any(), 4))
    return Hamiltonian(
        starts.astype(np.int64),
        starts[:-1] + np.bincount(keys[~is_idle[order]] // span, minlength=rows).astype(np.int64),
        keys % span - 4,
        drift,
        factors[~is_drift],
        places[~is_drift].astype(np.int64),
        offsets,
        terms.norms,
        _RUNGS,
        *_series_table(),
    )


def scratch(H: Hamiltonian, shape: tuple[int, ...], sums: int) -> Scratch:
    """For blocks of this shape. Without derivatives, two sums are enough."""
    entries, blocks = layout.aligned(2, *H.drift.shape), layout.aligned(sums + 2, *shape)
    phases = np.zeros((2, *H.offsets.shape)), np.array([math.nan])
    return Scratch(entries[0], entries[1], *phases, blocks[2:], blocks[:2])


@functools.cache
def _series_table() -> tuple[Array, Array]:
    """exp(−ixX) = Σ cₖTₖ(X) with cₖ = (2 − δₖ₀)(−i)ᵏJₖ(x), for each rung x."""
    series = []
    for phase in _RUNGS:
        k = np.arange(int(phase + 12 * phase ** (1 / 3)) + 12)
        bessel = jv(k, phase)
        terms = np.nonzero(abs(bessel) > _SMALLEST_COEFFICIENT)[0][-1] + 1
        series.append(((2 - (k == 0)) * np.array([1, -1j, -1, 1j])[k % 4] * bessel)[:terms])
    return np.cumsum([0, *map(len, series)], dtype=np.int64), np.concatenate(series)


def length(phase: float) -> int:
    """No step whose phase is at most `phase` has more terms than this."""
    starts, rung = _series_table()[0], min(int(_RUNGS.searchsorted(phase)) + 1, len(_RUNGS) - 1)
    return int(starts[rung + 1] - starts[rung])


def sums_for_derivative(H: Hamiltonian, pulses: Array, h: Array) -> int:
    return length(((H.norms[0] + abs(pulses) @ H.norms[1:]) * h).max()) + 2


@inner
def drive_norm(H: Hamiltonian, amplitudes: Array) -> float:
    norm = 0.0
    for k in range(len(amplitudes)):
        norm += abs(amplitudes[k]) * H.norms[k + 1]
    return norm


@inner
def assemble(H: Hamiltonian, amplitudes: Array, h: float, work: Scratch) -> int:
    """Set H for these amplitudes. Returns the lowest rung that bounds ‖H‖h, or −1 if none does."""
    phase = (H.norms[0] + drive_norm(H, amplitudes)) * abs(h)
    if not phase <= LARGEST_PHASE:
        return -1
    copy(work.values, H.drift)
    _block_tiles.assemble((work.values, H.controls, H.places, amplitudes, len(H.places)))
    return int(math.ceil(8 * math.log2(max(phase / H.rungs[0], 1.0))))  # noqa: RUF046


@inner
def _recur(
    out: Array,
    H: Hamiltonian,
    values: Array,
    factor: float,
    current: Array,
    previous: Array,
    coefficient: complex,
    seed: Array,
) -> None:
    """out = factor·H·current − previous + coefficient·seed."""
    table = H.starts.ctypes, H.sources.ctypes, values.ctypes
    blocks = out.ctypes, current.ctypes, previous.ctypes, seed.ctypes
    sizes = len(H.driven_ends), out.shape[-1], out.size // 2
    _linked.recurrence(*table, *blocks, factor, coefficient.real, coefficient.imag, *sizes)


@inner
def _restore_phases(out: Array, H: Hamiltonian, x: Array, h: float, work: Scratch) -> None:
    """Put back the constants that were taken off the blocks of H."""
    if work.phases_h[0] != h:
        work.phases_h[0] = h
        for row in range(len(H.offsets)):
            for lane in range(4):
                angle = H.offsets[row, lane] * h
                work.phases[0, row, lane] = math.cos(angle)
                work.phases[1, row, lane] = math.sin(angle)
    for row in range(len(H.offsets)):
        for column in range(x.shape[-1]):
            cos, sin = work.phases[0, row, column & 3], work.phases[1, row, column & 3]
            real, imag = x[0, row, column], x[1, row, column]
            out[0, row, column] = cos * real + sin * imag
            out[1, row, column] = cos * imag - sin * real


@inner
def evolve(out: Array, H: Hamiltonian, x: Array, h: float, rung: int, work: Scratch) -> None:
    """out = exp(−iHh)·x for the H last assembled. `out` may be `x`, and h may be negative.

    Clenshaw's recurrence bₖ = cₖx + 2X·bₖ₊₁ − bₖ₊₂, with X = Hh/rung, leaves bₖ in
    `work.sums[k % len(work.sums)]`.
    """
    if len(H.offsets):
        _restore_phases(work.spare[0], H, x, h, work)
        x = work.spare[0]
    sums, slope, first = work.sums, h / H.rungs[rung], H.series_starts[rung]
    last = H.series_starts[rung + 1] - first - 1
    now, before = last % len(sums), (last + 1) % len(sums)
    coefficient = H.series[first + last]
    scale(sums[now], x, coefficient.real, coefficient.imag)
    clear(sums[before])
    for k in range(last - 1, -1, -1):
        after = (now or len(sums)) - 1
        target, factor = (sums[after], 2 * slope) if k else (out, slope)
        _recur(target, H, work.values, factor, sums[now], sums[before], H.series[first + k], x)
        now, before = after, now


@inner
def add_overlaps(H: Hamiltonian, y: Array, x: Array, weight: float, work: Scratch) -> None:
    """Gather what `add_traces` needs for weight·Tr[y†Hₖx]."""
    table = H.starts.ctypes, H.driven_ends.ctypes, H.sources.ctypes
    sizes = len(H.driven_ends), x.shape[-1], x.size // 2
    _linked.overlaps(*table, work.overlaps.ctypes, y.ctypes, x.ctypes, weight, *sizes)


@inner
def add_traces(out: Array, H: Hamiltonian, factor: complex, work: Scratch) -> None:
    """out[k] += Re(factor · the traces with Hₖ that were gathered), and begin afresh."""
    arrays = out, H.controls, H.places, work.overlaps
    _block_tiles.traces((*arrays, factor.real, factor.imag, len(H.places)))
    clear(work.overlaps)


@inner
def add_derivative(
    out: Array, H: Hamiltonian, y: Array, h: float, rung: int, work: Scratch
) -> None:
    """out[k] += Re Tr[y† ∂/∂εₖ of what `evolve` has just made], if `work` kept all its sums.

    Differentiating the recurrence gives Σ (2 − δₖ₀) Tₖ(X)·dX·bₖ₊₁, so the result is exact on
    any grid.
    """
    slope, terms = h / H.rungs[rung], work.spare
    last = H.series_starts[rung + 1] - H.series_starts[rung] - 1
    copy(terms[0], y)
    clear(terms[1])
    for k in range(last):
        now, older, weight = terms[k & 1], terms[1 - (k & 1)], 2 * slope if k else slope
        add_overlaps(H, now, work.sums[k + 1], weight, work)
        if k + 1 < last:
            _recur(older, H, work.values, weight, now, older, 0j, now)
    add_traces(out, H, 1 + 0j, work)
