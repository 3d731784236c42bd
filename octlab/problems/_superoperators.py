"""QuTiP's superoperators, taken apart into the operators that they were made from."""

import math
from typing import Any

import numpy as np
import qutip
from scipy import sparse

from octlab._checks import Array
from octlab.problems import operators

# Rounding in a Liouvillian, relative to its largest entry.
_ROUNDING = 1e-13


def is_super(value: Any) -> bool:
    return isinstance(value, qutip.Qobj) and bool(value.issuper)


def lindblad_form(name: str, generator: qutip.Qobj) -> tuple[qutip.Qobj, list[qutip.Qobj]]:
    """H and the jump operators, all of trace zero, whose Liouvillian this is."""
    choi, dims = _choi(name, generator), generator.dims[0][0]
    size = math.prod(dims)
    noise = _ROUNDING * size * abs(choi).max()
    H, jumps = _commuted(choi, size), _jumps(choi, size, noise)
    H = (H + H.conj().T) / 2
    K = -1j * H - sum(A.conj().T @ A for A in jumps) / 2
    one = np.eye(size)
    rebuilt = sum((_outer(A, A) for A in jumps), _outer(K, one) + _outer(one, K))
    if (gap := abs(choi - rebuilt).max()) > 100 * noise:
        raise ValueError(
            f"{name} must be a Liouvillian of Lindblad form, as qutip.liouvillian(H, c_ops) makes, "
            f"but differed from that by up to {gap:.3g}. It may have a negative rate, lose "
            "population, or carry an extra factor such as i."
        )
    H_object, *jump_objects = (operators.to_qobj(A, [dims, dims]) for A in (H, *jumps))
    return H_object, jump_objects


def is_commutator(name: str, generator: qutip.Qobj) -> bool:
    choi, size = _choi(name, generator), math.prod(generator.dims[0][0])
    A, one = _commuted(choi, size), np.eye(size)
    rebuilt = _outer(-1j * A, one) + _outer(one, -1j * A.conj().T)
    return bool(abs(choi - rebuilt).max() <= 100 * _ROUNDING * size * abs(choi).max())


def hamiltonian(name: str, generator: qutip.Qobj) -> qutip.Qobj:
    """The operator A, of trace zero, for which this is −i[A, ·]."""
    if not is_commutator(name, generator):
        raise ValueError(
            f"{name} must be a commutator, as qutip.liouvillian(H) makes, but was another "
            f"superoperator. A pulse can only multiply a Hamiltonian. {operators.CONSTANT_RATES}"
        )
    dims = generator.dims[0][0]
    return operators.to_qobj(_commuted(_choi(name, generator), math.prod(dims)), [dims, dims])


def gate(name: str, channel: qutip.Qobj) -> qutip.Qobj:
    """The operator U, up to a phase, for which this is ρ → UρU†."""
    choi, dims = _choi(name, channel), channel.dims[0][0]
    size, weights = math.prod(dims), abs(choi.diagonal())
    U = choi[:, [weights.argmax()]].toarray().reshape(size, size) / math.sqrt(weights.max() or 1)
    if (gap := abs(choi - _outer(U, U)).max()) > operators.TOLERANCE:
        raise ValueError(
            f"{name} must be a unitary gate, or qutip.to_super of one, but was a superoperator "
            f"that differed from any such by up to {gap:.3g}."
        )
    return operators.to_qobj(U, [dims, dims])


def _choi(name: str, value: qutip.Qobj) -> sparse.csr_array:
    """Σ |A⟩⟨B| for the map Σ AρB†, with each operator flattened by rows."""
    (rows, columns), other = value.dims
    if rows != columns or other != [rows, columns]:
        raise ValueError(f"{name} must act on one system, but had the dims {value.dims}.")
    matrix = qutip.to_super(value).to("csr").data_as("csr_matrix").tocoo()
    if not np.isfinite(matrix.data).all():
        raise ValueError(f"{name} must hold finite numbers, but held NaN or infinity.")
    size = math.prod(rows)
    (b_row, a_row), (b_column, a_column) = divmod(matrix.row, size), divmod(matrix.col, size)
    places = a_row * size + a_column, b_row * size + b_column
    return sparse.csr_array((matrix.data, places), shape=matrix.shape)


def _outer(A: Array, B: Array) -> sparse.csr_array:
    return sparse.csr_array(A.reshape(-1, 1)) @ sparse.csr_array(B.reshape(1, -1).conj())


def _commuted(choi: sparse.csr_array, size: int) -> Array:
    """The H in −i[H, ·]. Jump operators without a trace add nothing to it."""
    one = np.eye(size).ravel() / size
    from_left, from_right = (choi @ one).reshape(size, size), (one @ choi).reshape(size, size).T
    H = 0.5j * (from_left - from_right)
    return H - np.eye(size) * np.trace(H) / size


def _jumps(choi: sparse.csr_array, size: int, noise: float) -> list[Array]:
    """By Cholesky's method with pivoting, which keeps sparse jump operators apart and sparse."""
    is_diagonal = np.eye(size, dtype=bool).ravel()
    used = np.flatnonzero(is_diagonal | (choi.diagonal() != 0))
    one = is_diagonal[used] / math.sqrt(size)
    rest = choi[used][:, used].toarray()
    rest -= np.outer(one, one @ rest)
    rest -= np.outer(rest @ one, one)
    jumps = []
    for _ in used:
        rates = rest.diagonal().real
        if rates[pivot := rates.argmax()] <= noise:
            break
        column = np.where(abs(rest[:, pivot]) > noise, rest[:, pivot], 0) / math.sqrt(rates[pivot])
        rest -= np.outer(column, column.conj())
        jump = np.zeros(size * size, dtype=complex)
        jump[used] = column
        jumps.append(jump.reshape(size, size))
    return jumps
