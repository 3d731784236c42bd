"""Random inputs, and the brute force against which formulas are checked."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.linalg import expm

from octlab import theory
from octlab._checks import Array

X = np.array([[0, 1], [1, 0]], dtype=complex)
Y = np.array([[0, -1j], [1j, 0]])
Z = np.diag([1, -1]).astype(complex)


def between(rng: Generator, low: float, high: float) -> float:
    """A number of three digits, which a student can type in again."""
    return float(f"{rng.uniform(low, high):.3g}")


def random_matrix(rng: Generator, size: int) -> Array:
    return rng.normal(size=(size, size)) + 1j * rng.normal(size=(size, size))


def random_hermitian(rng: Generator, size: int) -> Array:
    A = random_matrix(rng, size)
    return (A + A.conj().T) / 2


def random_unitary(rng: Generator, size: int) -> Array:
    return np.linalg.qr(random_matrix(rng, size))[0]


def random_ket(rng: Generator, size: int) -> Array:
    ket = random_matrix(rng, size)[0]
    return ket / np.linalg.norm(ket)


def random_state(rng: Generator, size: int) -> Array:
    A = random_matrix(rng, size)
    return A @ A.conj().T / np.vdot(A, A).real


def projector(ket: Array) -> Array:
    return np.outer(ket, ket.conj())


def lowering(levels: int) -> Array:
    return np.diag(np.sqrt(np.arange(1, levels)), 1)


def evolution(H: Any, c_ops: Any, t: float) -> Callable[[Array], Array]:
    """The channel exp(Lt)."""
    step = expm(theory.liouvillian_matrix(H, c_ops) * t)
    return lambda rho: theory.unvec(step @ theory.vec(rho))


def propagator(hamiltonians: Array, dt: Any) -> Array:
    """The unitary after each Hamiltonian in turn has acted for its dt."""
    energies, kets = np.linalg.eigh(hamiltonians)
    phases = np.exp(-1j * energies * np.reshape(dt, (-1, 1)))
    steps = (kets * phases[:, None, :]) @ kets.conj().swapaxes(1, 2)
    return reduce(np.matmul, steps[::-1])


def gate_error(target: Array, block: Array) -> float:
    """1 − F_avg for the logical block of a unitary, which may have leaked."""
    d = len(target)
    return float(1 - (abs(np.vdot(target, block)) ** 2 + np.vdot(block, block).real) / (d * d + d))


def dressed_energies(H: Array) -> Array:
    """For each level, the energy of the eigenstate that overlaps it most."""
    energies, kets = np.linalg.eigh(H)
    return energies[np.abs(kets).argmax(axis=1)]


def dual(channel: Callable[[Array], Array], sigma: Array) -> Array:
    """D†σ, entry by entry from ⟨D†σ, ρ⟩ = ⟨σ, Dρ⟩."""
    kets = np.eye(len(sigma), dtype=complex)
    return np.array([[np.vdot(channel(np.outer(i, j)), sigma) for j in kets] for i in kets])
