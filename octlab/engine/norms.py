"""Norms and energy ranges of sparse operators, at a cost that is linear in their entries.

They are exact on small blocks of coupled levels. On large ones they are bounds, about 1 % too wide
at most.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import eigvalsh_tridiagonal
from scipy.sparse.csgraph import connected_components

from octlab._checks import Array
from octlab.engine import memory

_LARGEST_EXACT = 128

# From a random start, k Lanczos steps miss an end of any spectrum by more than ε of its width with
# a chance below 1.65 √N exp(−√ε (2k − 1)) (Kuczyński and Woźniakowski), here 1e-12 √N.
_STEPS, _MARGIN = 200, 0.005


def spectral_norm(operator: sparse.csr_array) -> float:
    if operator.shape[0] <= _LARGEST_EXACT:
        return float(np.linalg.norm(operator.toarray(), 2))
    # Its eigenvalues are ± the singular values, and unlike A†A it is as sparse as A.
    doubled = sparse.block_array([[None, operator], [operator.conj().T, None]], format="csr")
    return float(block_ranges(doubled, doubled)[1].max())


def block_ranges(drift: sparse.csr_array, coupled: sparse.csr_array) -> tuple[Array, Array]:
    """For each level, the lowest and highest energy of the block of levels coupled to it."""
    return _ranges(drift, coupled, _LARGEST_EXACT)


def lowest_eigenvalue(matrix: sparse.csr_array) -> float:
    """Exact, and so cubic in the size of the largest block."""
    return float(_ranges(matrix, matrix, matrix.shape[0])[0].min())


def _ranges(
    matrix: sparse.csr_array, coupled: sparse.csr_array, largest_exact: int
) -> tuple[Array, Array]:
    if coupled.nnz == matrix.shape[0] ** 2 <= largest_exact**2:
        ends = np.linalg.eigvalsh(matrix.toarray())
        return np.full(len(ends), ends[0]), np.full(len(ends), ends[-1])
    is_real = coupled.dtype.kind != "c"
    count, block = connected_components(coupled if is_real else abs(coupled), directed=False)
    sizes, order = np.bincount(block), np.argsort(block, kind="stable")
    firsts, rank = np.cumsum(sizes) - sizes, np.argsort(order)
    place, rows = rank - firsts[block], np.repeat(np.arange(len(block)), np.diff(matrix.indptr))
    inside = block[rows] == block[matrix.indices]
    rows, columns, values = rows[inside], matrix.indices[inside], matrix.data[inside]
    ends = np.empty((count, 2))
    # All blocks of one size at once, since there may be as many as levels.
    for size in np.unique(sizes[sizes <= largest_exact]).tolist():
        alike, own = np.flatnonzero(sizes == size), sizes[block[rows]] == size
        purpose = f"Diagonalising {size:,} coupled levels"
        memory.require(32 * len(alike) * size**2, purpose, "Use fewer levels.")
        stack = np.zeros((len(alike), size, size), dtype=values.dtype)
        where = alike.searchsorted(block[rows[own]]), place[rows[own]], place[columns[own]]
        np.add.at(stack, where, values[own])
        ends[alike] = np.linalg.eigvalsh(stack)[:, [0, -1]]
    if len(large := np.flatnonzero(sizes > largest_exact)):
        ordered = sparse.csr_array((values, (rank[rows], rank[columns])), shape=matrix.shape)
        for index in large:
            span = slice(firsts[index], firsts[index] + sizes[index])
            ends[index] = _bounds(ordered[span, span])
    return ends[block, 0], ends[block, 1]


def _bounds(block: sparse.csr_array) -> tuple[float, float]:
    """Gershgorin's discs, narrowed by Lanczos's method where they may be loose."""
    centres = block.diagonal().real
    couplings = block - sparse.diags_array(centres)
    radii = abs(couplings).sum(axis=1)
    low, high = (centres - radii).min(), (centres + radii).max()
    middle, width = (low + high) / 2, high - low
    if width <= (1 + _MARGIN) * np.ptp(centres):
        return low, high
    scaled = (couplings + sparse.diags_array(centres - middle)) / width
    least, most = middle + width * _ritz_values(scaled)[[0, -1]]
    margin = (most - least) * _MARGIN / (1 - 2 * _MARGIN)
    return max(low, least - margin), min(high, most + margin)


def _ritz_values(matrix: sparse.csr_array) -> Array:
    """For a norm of order 1. Lost orthogonality only repeats values, so no basis is kept."""
    vector = np.random.default_rng(0).normal(size=(matrix.shape[0], 2)) @ [1, 1j]
    vector /= np.linalg.norm(vector)
    previous, diagonal, beside = vector, [], [0.0]
    for _ in range(_STEPS):
        new = matrix @ vector - beside[-1] * previous
        diagonal.append(np.vdot(vector, new).real)
        new -= diagonal[-1] * vector
        beside.append(float(np.linalg.norm(new)))
        if beside[-1] < 1e-14:
            break
        previous, vector = vector, new / beside[-1]
    return eigvalsh_tridiagonal(diagonal, beside[1:-1], lapack_driver="sterf")
