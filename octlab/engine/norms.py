"""Norms and energy ranges of sparse operators."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from octlab._checks import Array


def spectral_norm(operator: sparse.csr_array) -> float:
    return float(np.linalg.norm(operator.toarray(), 2))


def block_ranges(drift: sparse.csr_array, coupled: sparse.csr_array) -> tuple[Array, Array]:
    """For each level, the lowest and highest energy of the block of levels coupled to it."""
    count, block = connected_components(coupled, directed=False)
    low, high = np.empty((2, drift.shape[0]))
    for members in (block == index for index in range(count)):
        energies = np.linalg.eigvalsh(drift[members][:, members].toarray())
        low[members], high[members] = energies[0], energies[-1]
    return low, high
