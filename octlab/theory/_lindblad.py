"""The Liouvillian and its adjoint, as maps and as matrices (appendix B of the paper).

`H` is a Hamiltonian and `c_ops` a list of jump operators A, each including the root of its rate.
"""

from typing import Any

import numpy as np

from octlab._checks import Array
from octlab.theory._matrices import matrices, matrix


def liouvillian(H: Any, c_ops: Any, rho: Any) -> Array:
    """Lρ = −i[H, ρ] + Σ (AρA† − ½{A†A, ρ})."""
    H = matrix("H", H)
    rho = matrix("rho", rho, len(H))
    change = -1j * (H @ rho - rho @ H)
    for A in matrices("c_ops", c_ops, len(H)):
        loss = A.conj().T @ A
        change += A @ rho @ A.conj().T - (loss @ rho + rho @ loss) / 2
    return change


def adjoint_liouvillian(H: Any, c_ops: Any, sigma: Any) -> Array:
    """L†σ = +i[H, σ] + Σ (A†σA − ½{A†A, σ}), so that ⟨σ, Lρ⟩ = ⟨L†σ, ρ⟩."""
    H = matrix("H", H)
    sigma = matrix("sigma", sigma, len(H))
    change = 1j * (H @ sigma - sigma @ H)
    for A in matrices("c_ops", c_ops, len(H)):
        loss = A.conj().T @ A
        change += A.conj().T @ sigma @ A - (loss @ sigma + sigma @ loss) / 2
    return change


def vec(rho: Any) -> Array:
    """The columns of a matrix, stacked into one vector. Then vec(AρB) = (Bᵀ ⊗ A) vec(ρ)."""
    return matrix("rho", rho).flatten(order="F")


def unvec(vector: Any) -> Array:
    """The matrix whose `vec` is `vector`."""
    vector = np.asarray(vector)
    size = round(vector.size**0.5)
    if size * size != vector.size:
        raise ValueError(f"vector must have a square number of entries, but had {vector.size}.")
    return vector.reshape(size, size, order="F")


def liouvillian_matrix(H: Any, c_ops: Any = ()) -> Array:
    """The N²×N² matrix that takes vec(ρ) to vec(Lρ)."""
    H = matrix("H", H)
    one = np.eye(len(H))
    L = -1j * (np.kron(one, H) - np.kron(H.T, one))
    for A in matrices("c_ops", c_ops, len(H)):
        loss = A.conj().T @ A
        L += np.kron(A.conj(), A) - (np.kron(one, loss) + np.kron(loss.T, one)) / 2
    return L


def adjoint_liouvillian_matrix(H: Any, c_ops: Any = ()) -> Array:
    """The matrix of L†, which is the conjugate transpose of the matrix of L."""
    return liouvillian_matrix(H, c_ops).conj().T
