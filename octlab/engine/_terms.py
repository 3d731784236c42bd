"""The Hamiltonian as one list of entries, from which the kernels' tables are made."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from octlab._checks import Array
from octlab.engine.norms import block_ranges, spectral_norm


class Terms(NamedTuple):
    """H = drift + Σ εₖHₖ, less a constant on each block of levels that H leaves alone."""

    owners: Array  # 0 for the drift, and k + 1 for Hₖ
    rows: Array
    columns: Array
    values: Array
    offsets: Array  # the constant taken off each level, less that of the first
    norms: Array  # of the shifted drift, then of each control

    def matrix(self, owner: int) -> sparse.csr_array:
        own, shape = self.owners == owner, (len(self.offsets),) * 2
        return sparse.csr_array((self.values[own], (self.rows[own], self.columns[own])), shape)


def listed(matrices: Sequence[sparse.csr_array]) -> tuple[Array, Array, Array, Array]:
    """The owner, row, column and value of each entry."""
    counts = [np.diff(matrix.indptr) for matrix in matrices]
    return (
        np.repeat(np.arange(len(counts), dtype=np.int64), [count.sum() for count in counts]),
        np.concatenate([np.repeat(np.arange(len(c), dtype=np.int64), c) for c in counts]),
        np.concatenate([matrix.indices for matrix in matrices], dtype=np.int64),
        np.concatenate([matrix.data for matrix in matrices], dtype=complex),
    )


def pattern(matrices: Sequence[sparse.csr_array]) -> sparse.csr_array:
    """It has an entry wherever one of them does."""
    _, rows, columns, _ = listed(matrices)
    levels = matrices[0].shape[0]
    rows, columns = np.divmod(np.unique(rows * levels + columns), levels)
    starts = rows.searchsorted(np.arange(levels + 1))
    return sparse.csr_array((np.ones(len(rows)), columns, starts), (levels, levels))


def centred(drift: sparse.csr_array, operators: Sequence[sparse.csr_array]) -> Terms:
    low, high = block_ranges(drift, pattern([drift, *operators]))
    centres, (owners, rows, columns, values) = (low + high) / 2, listed([drift, *operators])
    others = (owners > 0) | (rows != columns)
    levels = np.flatnonzero(diagonal := drift.diagonal() - centres)
    first = np.zeros_like(levels), levels, levels, diagonal[levels]
    rest = (part[others] for part in (owners, rows, columns, values))
    norms = np.array([(high - low).max() / 2, *map(spectral_norm, operators)])
    owners, rows, columns, values = map(np.concatenate, zip(first, rest, strict=True))
    return Terms(owners, rows, columns, values, centres - centres[0], norms)
