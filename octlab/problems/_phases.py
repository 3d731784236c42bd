"""The Z rotations that bring a gate nearest to its target."""

import functools
import itertools

import numpy as np

from octlab._checks import Array

_MOST_STARTS, _MOST_SWEEPS, _NEWTON_STEPS = 64, 40, 8


def rotation(angles: Array) -> Array:
    """The diagonal of ⊗ diag(1, exp(iθₖ)), with the first qubit on the left."""
    return np.exp(1j * angles @ _bits(angles.shape[-1]).T)


def best_angles(overlaps: Array) -> Array:
    """The angles in (−π, π] at which z†·overlaps·z is largest, for z = `rotation(angles)`."""
    bits = _bits(len(overlaps).bit_length() - 1)
    angles, size = _starts(bits.shape[1]).copy(), abs(overlaps).sum()
    # There can be several maxima. Each angle by itself has a closed form, so climb from all sides.
    for _ in range(_MOST_SWEEPS):
        gain = 0.0
        for k, is_set in enumerate(bits.T):
            z = rotation(angles)
            cross = ((z.conj() * is_set) @ overlaps * (z * (1 - is_set))).sum(axis=1)
            angles[:, k] += np.angle(cross)
            gain = max(gain, (abs(cross) - cross.real).max())
        if gain <= 1e-9 * size:
            break
    best = angles[_heights(overlaps, angles).argmax()]
    steps = bits[:, None] - bits[None]
    for _ in range(_NEWTON_STEPS):
        z = rotation(best)
        terms = z.conj()[:, None] * overlaps * z
        slope = np.einsum("ab,abk->k", terms.imag, steps)
        if abs(slope).max() <= 1e-14 * size:
            break
        curvature = np.einsum("ab,abk,abl->kl", terms.real, steps, steps)
        trial = best + np.linalg.lstsq(curvature, slope, rcond=1e-10)[0]
        if _heights(overlaps, trial) < _heights(overlaps, best) - 1e-15 * size:
            break
        best = trial
    return np.angle(np.exp(1j * best))


def _heights(overlaps: Array, angles: Array) -> Array:
    z = rotation(angles)
    return (z.conj() @ overlaps * z).sum(axis=-1).real


@functools.cache
def _bits(qubits: int) -> Array:
    return np.array(list(itertools.product((0, 1), repeat=qubits)))


@functools.cache
def _starts(qubits: int) -> Array:
    count = min(8 ** (qubits - 1), _MOST_STARTS)
    return np.random.default_rng(0).uniform(-np.pi, np.pi, (count, qubits))
