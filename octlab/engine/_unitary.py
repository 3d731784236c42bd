"""U = exp(−iHh) for one step, from a Chebyshev series in the sparse H, and its derivative."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import jv

from octlab._checks import Array
from octlab.engine import _linked, _tiles
from octlab.engine._algebra import clear
from octlab.engine._jit import inner
from octlab.engine.norms import block_ranges

# The series is tabulated for a ladder of phases ‖H‖h. Each step takes the next rung up, so the
# series stays valid however the pulse grows.
_RUNGS = 2.0 ** np.arange(-10, 9.01, 0.125)
LARGEST_PHASE = float(_RUNGS[-1])
_SMALLEST_COEFFICIENT = 1e-13


class Hamiltonian(NamedTuple):
    """H = drift + Σ εₖHₖ in compressed rows, less a constant on each block that H leaves alone."""

    levels: int
    starts: Array
    columns: Array
    values: Array  # (1 + controls, entries, 2), the drift first
    offsets: Array  # the constant taken off each level
    norms: Array  # of the shifted drift, then of each control
    driven: Array  # (row, column, entry) wherever a control is not zero
    rungs: Array
    series_starts: Array
    series: Array


def prepare(drift: Array, operators: Array) -> Hamiltonian:
    levels = len(drift)
    is_driven = (operators != 0).any(axis=0)
    low, high = block_ranges(sparse.csr_array(drift), sparse.csr_array(is_driven | (drift != 0)))
    centres = (low + high) / 2
    terms = np.concatenate([[drift - np.diag(centres)], operators])
    rows, columns = np.nonzero((terms != 0).any(axis=0))
    entries = terms[:, rows, columns]
    table = np.stack([rows, columns, np.arange(len(rows))], axis=1)
    norms = [(high - low).max() / 2, *(np.linalg.norm(operator, 2) for operator in operators)]
    return Hamiltonian(
        levels,
        np.searchsorted(rows, np.arange(levels + 1)).astype(np.int64),
        np.array(columns, dtype=np.int64),
        np.ascontiguousarray(np.stack([entries.real, entries.imag], axis=-1)),
        centres - centres[0],
        np.array(norms),
        np.ascontiguousarray(table[is_driven[rows, columns]], dtype=np.int64),
        _RUNGS,
        *_series_table(),
    )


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


def series_length(H: Hamiltonian, phase: float) -> int:
    """No step whose phase is at most `phase` has more terms than this."""
    return int(np.diff(H.series_starts)[: np.searchsorted(H.rungs, phase) + 2].max())


@inner
def rung_for(H: Hamiltonian, amplitudes: Array, h: float) -> int:
    """The lowest rung that bounds ‖H‖h, or −1 if there is none."""
    norm = H.norms[0]
    for k in range(len(amplitudes)):
        norm += abs(amplitudes[k]) * H.norms[k + 1]
    if not norm * h <= LARGEST_PHASE:
        return -1
    return int(math.ceil(8 * math.log2(max(norm * h / H.rungs[0], 1.0))))  # noqa: RUF046


@inner
def recur(out: Array, H: Hamiltonian, values: Array, current: Array, previous: Array) -> None:
    _linked.recurrence(
        out.ctypes,
        H.starts.ctypes,
        H.columns.ctypes,
        values.ctypes,
        current.ctypes,
        previous.ctypes,
        H.levels,
        out.shape[-1],
    )


@inner
def exponentiate(
    out: Array, H: Hamiltonian, amplitudes: Array, h: float, rung: int, values: Array, sums: Array
) -> None:
    """Clenshaw's recurrence bₖ = cₖ + 2X·bₖ₊₁ − bₖ₊₂, with X = Hh/rung.

    It leaves X in `values` and bₖ in `sums[k % len(sums)]`. The blocks' phases are not applied.
    """
    factor = 2 * h / H.rungs[rung]
    for index in range(values.size):
        values.flat[index] = factor * H.values[0].flat[index]
    for k in range(len(amplitudes)):
        weight, control = factor * amplitudes[k], H.values[k + 1]
        for index in range(values.size):
            values.flat[index] += weight * control.flat[index]

    first, depth = H.series_starts[rung], len(sums)
    last = H.series_starts[rung + 1] - first - 1
    clear(sums[last % depth])
    clear(sums[(last + 1) % depth])
    for k in range(last, -1, -1):
        target = sums[k % depth] if k else out
        if k == 0:
            for index in range(values.size):
                values.flat[index] *= 0.5
        if k < last:
            recur(target, H, values, sums[(k + 1) % depth], sums[(k + 2) % depth])
        coefficient = H.series[first + k]
        for level in range(H.levels):
            target[0, level, level] += coefficient.real
            target[1, level, level] += coefficient.imag


@inner
def restore_phases(U: Array, H: Hamiltonian, h: float) -> None:
    """Put back the constants that were taken off the blocks."""
    for row in range(H.levels):
        if H.offsets[row] != 0:
            cos, sin = math.cos(H.offsets[row] * h), math.sin(H.offsets[row] * h)
            for column in range(U.shape[-1]):
                real, imag = U[0, row, column], U[1, row, column]
                U[0, row, column] = cos * real + sin * imag
                U[1, row, column] = cos * imag - sin * real


@inner
def add_traces(out: Array, H: Hamiltonian, y: Array, x: Array, factor: complex) -> None:
    """out[k] += Re(factor · Σ Tr[y†Hₖx]), summed over the two stacks of matrices."""
    for index in range(len(H.driven)):
        row, column, entry = H.driven[index, 0], H.driven[index, 1], H.driven[index, 2]
        real, imag = _tiles.row_overlap((x, column, y, row, len(x), x.shape[-1]))
        element = factor * complex(real, imag)
        for k in range(len(out)):
            out[k] += element.real * H.values[k + 1, entry, 0]
            out[k] -= element.imag * H.values[k + 1, entry, 1]


@inner
def add_derivative(
    out: Array, H: Hamiltonian, h: float, rung: int, values: Array, sums: Array, terms: Array
) -> None:
    """out[k] += Re Tr[B† ∂p/∂εₖ] for the series p just summed, with B in `terms[0]`.

    Differentiating the recurrence gives dp = Σ (2 − δₖ₀) Tₖ(X)·dX·bₖ₊₁, so the result is exact
    on any grid. `sums` must have kept every bₖ.
    """
    slope = h / H.rungs[rung]
    last = H.series_starts[rung + 1] - H.series_starts[rung] - 1
    clear(terms[1])
    for k in range(last):
        now = k % 2
        factor = complex(2 * slope if k else slope, 0.0)
        add_traces(out, H, terms[now : now + 1], sums[k + 1 : k + 2], factor)
        recur(terms[1 - now], H, values, terms[now], terms[1 - now])
        if k == 0:
            for index in range(values.size):
                values.flat[index] *= 2.0
