"""The sets of initial states that probe a gate (section II A of the paper)."""

import numpy as np
from scipy.linalg import hadamard

from octlab._checks import Array, one_of, whole_number

STATE_SETS = ("2", "3", "d+1", "2d", "full")


def state_set(name: str, d: int) -> Array:
    """The initial states of one set, as an array of shape (states, d, d).

    | name | states |
    | --- | --- |
    | `"2"` | ρ₂ and ρ₃, enough where only diagonal gates can be reached |
    | `"3"` | ρ₁ fixes a basis, ρ₂ finds phase errors, ρ₃ tests unitality |
    | `"d+1"` | the d logical states, and ρ₂ |
    | `"2d"` | the d logical states, and the d states of `unbiased_basis` |
    | `"full"` | d² Hermitian matrices that are an orthonormal basis of all matrices |

    Examples:
        >>> from octlab.theory import state_set
        >>> state_set("3", 4)[0].diagonal().real.tolist()
        [0.4, 0.3, 0.2, 0.1]
    """
    one_of("name", name, STATE_SETS)
    d = whole_number("d", d, least=1)
    if name == "full":
        return _hermitian_basis(d)
    rho_1 = np.diag(2 * np.arange(d, 0, -1) / (d * (d + 1)))
    rho_2 = np.full((d, d), 1 / d)
    rho_3 = np.eye(d) / d
    if name == "2":
        states = [rho_2, rho_3]
    elif name == "3":
        states = [rho_1, rho_2, rho_3]
    elif name == "d+1":
        states = [*_projectors(np.eye(d)), rho_2]
    else:
        states = [*_projectors(np.eye(d)), *_projectors(unbiased_basis(d))]
    return np.array(states, dtype=complex)


def unbiased_basis(d: int) -> Array:
    """d orthonormal kets, one a row, that each overlap every logical state by 1/d.

    For qubits (d a power of 2) this is the paper's Hadamard basis, otherwise the Fourier basis.
    """
    d = whole_number("d", d, least=1)
    if d.bit_count() == 1:
        return hadamard(d).astype(complex) / np.sqrt(d)
    k = np.arange(d)
    return np.exp(2j * np.pi * np.outer(k, k) / d) / np.sqrt(d)


def _projectors(kets: Array) -> list[Array]:
    return [np.outer(ket, ket.conj()) for ket in kets]


def _hermitian_basis(d: int) -> Array:
    """Gives the same J_T as the matrices |i⟩⟨j|, and keeps every state Hermitian."""
    basis = np.zeros((d, d, d, d), dtype=complex)
    for i in range(d):
        basis[i, i][i, i] = 1
        for j in range(i + 1, d):
            basis[i, j][i, j] = basis[i, j][j, i] = np.sqrt(0.5)
            basis[j, i][i, j], basis[j, i][j, i] = -1j * np.sqrt(0.5), 1j * np.sqrt(0.5)
    return basis.reshape(d * d, d, d)
