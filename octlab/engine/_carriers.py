"""A few matrices that carry a whole set of states, where the levels fall into sectors.

If neither H nor a jump operator leads from one sector to another, each block of ρ between two
sectors evolves on its own. So one matrix can carry a part of a different state in each block. The
Rydberg gate has a sector for each logical ket, and a single matrix gives every state.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from octlab._checks import Array


class Carriers(NamedTuple):
    """Entry by entry, state i is Σ weights[i, c]·states[c], at all times."""

    states: Array
    weights: Array | None  # None if the states carry themselves

    def spread(self, finals: Array) -> Array:
        """From the carriers at T to the states at T."""
        return finals if self.weights is None else np.einsum("icjk,cjk->ijk", self.weights, finals)

    def gathered(self, costates: Array) -> Array:
        """The adjoint of `spread`."""
        if self.weights is None:
            return costates
        return np.einsum("icjk,ijk->cjk", self.weights.conj(), costates)


def fewest(states: Array, kets: Array, sectors: Array) -> Carriers:
    """For states on the columns of `kets`, given the sector of each level."""
    level, ket = np.nonzero(kets)
    touches = sparse.csr_array((np.ones(len(ket)), (ket, sectors[level])))
    sector = connected_components(touches @ touches.T, directed=False)[1]
    together = sector[:, None] == sector
    place = np.tril(together, -1).sum(axis=1)
    if (size := place.max() + 1) ** 2 >= len(states):
        return Carriers(states, None)
    # An orthonormal basis of the Hermitian matrices on the largest sector, repeated in each block.
    units = np.eye(size**2).reshape(-1, size, size)
    basis = ((1 + 1j) * units + (1 - 1j) * units.swapaxes(1, 2)) / 2
    carriers = basis[:, place[:, None], place]
    return Carriers(carriers, together @ (carriers.conj() * states[:, None]) @ together)
