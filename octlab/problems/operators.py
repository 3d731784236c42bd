"""Operators, kets and states in any usual form, converted to read-only complex arrays.

Operators are sparse, whatever they were given as.
"""

import math
import numbers
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
import qutip
from scipy import sparse

from octlab._checks import Array, frozen, shown
from octlab._warnings import warn
from octlab.engine import memory, norms

Sparse: TypeAlias = sparse.csr_array

# Loose enough for rounding, and tight enough not to show in a gate error.
TOLERANCE = 1e-7

# Up to this many levels, a dense matrix is quicker to convert.
_SMALL = 32

CONSTANT_RATES = (
    "Rates of decay cannot depend on time. Use the mean rate, or add the lossy level or mode to "
    "the model, with a constant decay, and control the coupling to it."
)


def dense(name: str, value: Any) -> Array:
    value = _unwrapped(name, value)
    if isinstance(value, qutip.Qobj) or sparse.issparse(value):
        memory.require_for_matrix(name, value.shape)
        value = value.full() if isinstance(value, qutip.Qobj) else value.toarray()
    try:
        array = np.asarray(value)
        if value is None or array.dtype.kind in "SU":
            raise TypeError
        array = array.astype(complex)
    except (TypeError, ValueError):
        raise TypeError(
            f"{name} must be a Qobj, an array, a nested list of numbers or a sparse matrix, "
            f"but was {shown(value)}."
        ) from None
    _require_finite(name, array)
    return frozen(array)


def _unwrapped(name: str, value: Any) -> Any:
    """A large sparse Qobj as SciPy's matrix."""
    if not isinstance(value, qutip.Qobj):
        return value
    if value.issuper:
        raise TypeError(f"{name} must be an operator or a ket, but was a superoperator.")
    if value.isoperket:
        value = qutip.vector_to_operator(value)
    is_sparse = isinstance(value.data, qutip.data.CSR | qutip.data.Dia)
    return value.data_as() if is_sparse and value.shape[0] > _SMALL else value


def _require_finite(name: str, array: Array) -> None:
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must hold finite numbers, but held NaN or infinity.")


def sparse_if_square(name: str, value: Any) -> Any:
    """A square matrix as a sparse one, and a ket or anything else as an array."""
    if not sparse.issparse(value := _unwrapped(name, value)):
        value = dense(name, value)
    if value.ndim != 2 or not value.shape[0] == value.shape[1] > 0:
        return dense(name, value)
    entries = value.nnz if sparse.issparse(value) else int(np.count_nonzero(value))
    memory.require_for_matrix(name, value.shape, entries)
    matrix = canonical(value)
    _require_finite(name, matrix.data)
    return matrix


def canonical(matrix: Any) -> Sparse:
    """A read-only copy whose bits depend on the values alone, as a run that is loaded needs."""
    if sparse.issparse(matrix):
        copy = sparse.csr_array(matrix, dtype=complex, copy=True)
        copy.sum_duplicates()
        copy.eliminate_zeros()
    else:
        # SciPy's own way takes three times as long, which shows in a small problem.
        rows, columns = np.nonzero(matrix)
        starts = rows.searchsorted(np.arange(len(matrix) + 1))
        copy = sparse.csr_array((matrix[rows, columns] + 0j, columns.copy(), starts), matrix.shape)
    copy.data += 0.0  # −0.0 becomes 0.0
    for part in (copy.data, copy.indices, copy.indptr):
        part.flags.writeable = False
    return copy


def to_qobj(matrix: Array | Sparse, dims: Any) -> qutip.Qobj:
    """Through SciPy, because QuTiP's own conversion drops entries that it takes for small."""
    return qutip.Qobj(sparse.csr_matrix(matrix, copy=True), dims=dims)


def operator(
    name: str, value: Any, size: int | None = None, why: str = "", cure: str = ""
) -> Sparse:
    """`why` explains the size, and `cure` says what to do with a time-dependent value."""
    if is_time_dependent(value := evaluated(value)):
        raise TypeError(
            f"{name} must be a constant operator, but was time-dependent. {cure}".rstrip()
        )
    if not sparse.issparse(matrix := sparse_if_square(name, value)):
        raise ValueError(f"{name} must be a square matrix, but had shape {matrix.shape}.")
    require_size(name, matrix.shape[0], size, why)
    return matrix


def require_size(name: str, found: int, size: int | None, why: str) -> None:
    if size is not None and found != size:
        raise ValueError(f"{name} must be {size}×{size}{why}, but was {found}×{found}.")


def evaluated(value: Any) -> Any:
    """The operator itself, for one that has QuTiP's time-dependent form but is constant."""
    if isinstance(value, qutip.QobjEvo) and value.isconstant:
        return value(0)
    is_pair = isinstance(value, list | tuple) and len(value) == 2
    if is_pair and isinstance(value[0], qutip.Qobj) and isinstance(value[1], numbers.Number):
        return value[1] * value[0]
    return value


def is_time_dependent(value: Any) -> bool:
    """Whether this is a QobjEvo, a function, or a list in QuTiP's [operator, coefficient] form."""
    if isinstance(value, list | tuple):
        if len(value) == 2 and isinstance(value[0], list) and isinstance(value[1], str):
            return True
        return any(
            isinstance(part, qutip.Qobj) or is_time_dependent(part) or getattr(part, "ndim", 0) == 2
            for part in value
        )
    return callable(value) and not isinstance(value, qutip.Qobj)


def is_hermitian(array: Array | Sparse, tolerance: float = 1e-10) -> bool:
    return bool(abs(array - array.conj().T).max() <= tolerance * abs(array).max())


def is_projector(array: Array | Sparse, size: int) -> bool:
    """Whether it projects on two dimensions or more, but not on all."""
    return (
        array.shape == (size, size)
        and 1.5 < array.trace().real < size - 0.5
        and abs(array @ array.conj().T - array).max() <= TOLERANCE
    )


def hermitian(name: str, array: Sparse, cure: str) -> Sparse:
    """For a canonical matrix. Most are exactly Hermitian, which is quick to see."""
    rows = np.repeat(np.arange(array.shape[0]), np.diff(array.indptr))
    mirror = array.indices.argsort(kind="stable")
    if ((rows[mirror] == array.indices) & (array.data[mirror].conj() == array.data)).all():
        return array
    if not is_hermitian(array):
        gap = abs(array - array.conj().T).max()
        raise ValueError(
            f"{name} must be Hermitian, but differed from its adjoint by up to {gap:.3g}. {cure}"
        )
    return canonical((array + array.conj().T) / 2)


def unitary(name: str, value: Any, size: int, why: str) -> Array:
    for_a_state = "To reach a state, use StateProblem."
    if isinstance(value, qutip.Qobj) and value.isket and value.shape[0] > 1:
        raise ValueError(f"{name} must be a square matrix, but was a ket. {for_a_state}")
    is_square = isinstance(value, qutip.Qobj | np.ndarray) and value.shape == (size, size)
    array = dense(name, value if is_square else operator(name, value, size, why)) + 0.0
    array.flags.writeable = False
    if (gap := _unitary_gap(array)) > TOLERANCE:
        scale = np.linalg.norm(array) / math.sqrt(size)
        if scale and _unitary_gap(array / scale) < 0.01:
            cure = "Check its normalisation, and write factors such as 1/√2 to full precision."
        else:
            cure = f"No gate has this matrix, however it is scaled. {for_a_state}"
        raise ValueError(
            f"{name} must be unitary, but O†O differed from the identity by up to {gap:.3g}. {cure}"
        )
    return array


def _unitary_gap(array: Array | Sparse) -> float:
    identity = (sparse.eye_array if sparse.issparse(array) else np.eye)(array.shape[0])
    return float(abs(array.conj().T @ array - identity).max())


def as_list(name: str, value: Any, content: str) -> list[Any]:
    """Takes None for an empty list, and one operator for a list of one."""
    if value is None:
        return []
    if isinstance(value, qutip.Qobj | qutip.QobjEvo) or getattr(value, "ndim", 0) == 2:
        return [value]
    if not isinstance(value, Iterable) or isinstance(value, str | dict):
        raise TypeError(f"{name} must be a list of {content}, but was {shown(value)}.")
    return list(value)


def ket(name: str, value: Any, size: int) -> Array:
    array = dense(name, value)
    if array.shape not in ((size,), (size, 1)):
        raise ValueError(f"{name} must be a ket with {size} entries, but had shape {array.shape}.")
    return array.ravel()


def orthonormal_kets(name: str, value: Any, size: int) -> Array:
    """The kets as the columns of a matrix."""
    if len(getattr(value, "shape", ())) == 2:
        listed = _kets_in_matrix(name, value, size)
    else:
        listed = as_list(name, value, "kets")
    if not listed:
        raise ValueError(f"{name} must hold at least one ket, but was empty.")
    kets = np.array([ket(f"{name}[{k}]", entry, size) for k, entry in enumerate(listed)]).T
    overlaps = kets.conj().T @ kets
    gaps = abs(overlaps - np.eye(len(listed)))
    if gaps.max() > TOLERANCE:
        i, j = np.unravel_index(gaps.argmax(), gaps.shape)
        raise ValueError(
            f"{name} must be orthonormal, but |⟨{name}[{i}]|{name}[{j}]⟩| was "
            f"{abs(overlaps[i, j]):.8g}, not {int(i == j)}. Normalise the kets, and make them "
            "orthogonal, for instance with numpy.linalg.qr."
        )
    return frozen(kets)


def _kets_in_matrix(name: str, value: Any, size: int) -> list[Array]:
    is_objects = isinstance(value, np.ndarray) and isinstance(next(value.flat, 0), qutip.Qobj)
    if is_objects:
        return list(value.flat)
    matrix = dense(name, value)
    if size not in matrix.shape:
        raise ValueError(
            f"{name} must have a ket of {size} entries in each column, or in each row, but had "
            f"shape {matrix.shape}."
        )
    if matrix.shape[1] != size or (len(matrix) == size and isinstance(value, qutip.Qobj)):
        return list(matrix.T)
    if len(matrix) == size and abs(matrix - matrix.T).max() > TOLERANCE:
        warn(
            f"{name} is a square array, and its rows are taken as the kets. numpy.linalg.eigh "
            f"puts them in the columns: for those, write {name}=list(V.T). For the rows, without "
            f"this warning, write {name}=list(V)."
        )
    return list(matrix)


def state(name: str, value: Any, size: int) -> Array | Sparse:
    """A normalised ket as a vector, or a density matrix as a sparse one."""
    array = sparse_if_square(name, value)
    rule = f"{name} must be a normalised ket or a density matrix of dimension {size}"
    if array.shape in ((size,), (size, 1)):
        if abs((norm := np.linalg.norm(vector := ket(name, array, size))) - 1) > TOLERANCE:
            cure = " Divide it by its norm." if norm else ""
            raise ValueError(f"{rule}, but had norm {norm:.8g}.{cure}")
        return vector
    if array.shape != (size, size):
        raise ValueError(f"{rule}, but had shape {array.shape}.")
    # The norm rules out every state, which spares the product.
    is_gate = np.linalg.norm(array.data) ** 2 > size - 0.5 and _unitary_gap(array) < TOLERANCE
    for_a_gate = " For a gate, use GateProblem." if is_gate else ""
    if not is_hermitian(array, TOLERANCE):
        raise ValueError(f"{rule}, but was not Hermitian.{for_a_gate}")
    for_an_observable = (
        "If it is an observable, give the eigenstate that you want of it, from its eigenstates(), "
        f"or as a target the projector on several.{for_a_gate}"
    )
    if (lowest := norms.lowest_eigenvalue(array)) < -TOLERANCE:
        raise ValueError(
            f"{rule}, but had the negative eigenvalue {lowest:.3g}. {for_an_observable}"
        )
    if abs((trace := array.trace().real) - 1) > TOLERANCE:
        cure = f" If it is a state, divide it by its trace. {for_an_observable}" if trace else ""
        raise ValueError(f"{rule}, but had trace {trace:.8g}.{cure}")
    return canonical((array + array.conj().T) / 2)


def density_matrix(name: str, value: Any, size: int) -> Array:
    """A normalised ket or a density matrix, as a dense density matrix."""
    return as_matrix(name, state(name, value, size))


def as_matrix(name: str, checked: Array | Sparse) -> Array:
    if checked.ndim == 2:
        return dense(name, checked)
    memory.require_for_matrix(name, (len(checked),) * 2)
    return frozen(ket_bra(checked, checked[:, None], checked))


def ket_bra(whole: Array, left: Any, right: Any) -> Array:
    """Entries of |ψ⟩⟨ψ|/⟨ψ|ψ⟩, from those of the ket `whole` that are on the left and the right.

    In real products, because NumPy's complex ones may round by the shape of their arrays.
    """
    real = left.real * right.real + left.imag * right.imag
    imag = left.imag * right.real - left.real * right.imag
    return (real + 1j * imag) / np.linalg.norm(whole) ** 2 + 0.0  # as `canonical` does


def subsystems(named: Iterable[tuple[str, Any]], size: int) -> tuple[int, ...]:
    """The tensor structure on which the QuTiP objects among the values agree."""
    found, source = (size,), ""
    for name, value in named:
        if not isinstance(value, qutip.Qobj) or value.shape[0] != size:
            continue
        dims = tuple(value.dims[0])
        if len(dims) > 1 and not source:
            found, source = dims, name
        elif len(dims) > 1 and dims != found:
            raise ValueError(
                f"{name} must have the subsystems {list(found)}, like {source}, but had "
                f"{list(dims)}. Check the order of the factors in qutip.tensor."
            )
    return found
