"""The Fourier transform of a stepwise function on any time grid."""

import math
from collections.abc import Iterator

import numpy as np
import scipy.fft

from octlab._checks import Array

# Cells on each side of a Gaussian. Its error, exp(−2π·_REACH/3), is then that of rounding.
_REACH = 16
# Long arrays are worked through in pieces that stay in the processor's cache.
_BLOCK = 2**13
_ROWS = 32


def transform(pulse: Array, tlist: Array, omega: Array) -> Array:
    """∫ pulse(t) exp(−iωt) dt for a `tlist` that starts at zero.

    Evenly spaced ω cost one FFT. Any others cost a pass over the intervals each.
    """
    if len(omega) < 16 or not _is_even(omega):
        return _by_intervals(pulse, tlist, omega)
    # By parts, the integral is Σ jump·exp(−iωt)/iω, whose terms cancel near ω = 0.
    result = _sums(-1j * np.diff(pulse, prepend=0, append=0), tlist, omega)
    near_zero = abs(omega) < 0.1 / tlist[-1]
    np.divide(result, omega, out=result, where=~near_zero)
    result[near_zero] = _by_intervals(pulse, tlist, omega[near_zero])
    return result


def _blocks(count: int) -> Iterator[slice]:
    return (slice(start, min(start + _BLOCK, count)) for start in range(0, count, _BLOCK))


def _is_even(omega: Array) -> bool:
    step = (omega[-1] - omega[0]) / (len(omega) - 1)
    slack = 1e-14 * max(abs(omega[0]), abs(omega[-1]))
    return all(
        abs(omega[0] + step * np.arange(part.start, part.stop) - omega[part]).max() <= slack
        for part in _blocks(len(omega))
    )


def _sums(weights: Array, times: Array, omega: Array) -> Array:
    """Σ weight·exp(−iωt) for evenly spaced ω, by the non-uniform FFT.

    Each term is smeared into a Gaussian on an even, periodic grid. The grid's FFT is then the
    sum times the Gaussian's own transform, which is divided out.
    """
    count, middle = len(omega), len(omega) // 2
    size = _ROWS * scipy.fft.next_fast_len(math.ceil(2 * count / _ROWS))
    cells_per_time = size * (omega[-1] - omega[0]) / (count - 1) / (2 * math.pi)
    sharpness = 0.75 * math.pi / _REACH
    grid = np.zeros(size + 2 * _REACH, dtype=complex)
    for part in _blocks(len(times)):
        cell, offset = np.divmod(times[part] * cells_per_time, 1)
        first = ((cell + 1 - _REACH) % size).astype(int)
        terms = weights[part] * np.exp(-1j * omega[middle] * times[part])
        for shift in range(2 * _REACH):
            heights = np.exp(-sharpness * (shift + 1 - _REACH - offset) ** 2)
            np.add.at(grid[shift:], first, terms * heights)
    grid[: 2 * _REACH] += grid[size:]
    modes = _fft_in_rows(grid[:size])
    sums = np.empty(count, dtype=complex)
    for part in _blocks(count):
        k = np.arange(part.start, part.stop) - middle
        gaussian = math.sqrt(math.pi / sharpness) * np.exp(-((math.pi * k / size) ** 2) / sharpness)
        sums[part] = modes[k % _ROWS, k // _ROWS] / gaussian
    return sums


def _fft_in_rows(grid: Array) -> Array:
    """The FFT from short ones, as a table with mode k in row k % _ROWS and column k // _ROWS."""
    table = scipy.fft.fft(grid.reshape(_ROWS, -1), axis=0, overwrite_x=True)
    turn = np.exp(-2j * math.pi / len(grid) * np.arange(table.shape[1]))
    twiddle = np.ones_like(turn)
    for row in table:
        row[:] = scipy.fft.fft(row * twiddle, overwrite_x=True)
        twiddle *= turn
    return table


def _by_intervals(pulse: Array, tlist: Array, omega: Array) -> Array:
    dt, result = np.diff(tlist), np.zeros(len(omega), dtype=complex)
    for start in range(0, len(omega), step := max(1, 2**20 // len(dt))):
        w = omega[start : start + step, np.newaxis]
        kernel = np.sinc(w * dt / (2 * math.pi)) * np.exp(-1j * w * (tlist[:-1] + dt / 2))
        result[start : start + step] = kernel @ (pulse * dt)
    return result
