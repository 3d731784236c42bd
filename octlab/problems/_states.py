"""The two ends of a transfer, held in no more room than they were given in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from octlab._checks import Array, frozen
from octlab.engine import memory
from octlab.problems import operators

# A weight below this is rounding.
NEGLIGIBLE = 1e-12


@dataclass(frozen=True, eq=False)
class State:
    """A checked ket, or a sparse density matrix or projector."""

    given: Array | operators.Sparse

    @cached_property
    def populations(self) -> Array:
        if self.given.ndim == 1:
            return frozen(operators.ket_bra(self.given, self.given, self.given).real)
        return frozen(self.given.diagonal().real)

    @property
    def purity(self) -> float:
        """Exactly 1 for a pure state, whether it was given as a ket or as a matrix."""
        purity = 1.0 if self.given.ndim == 1 else float((abs(self.given) ** 2).sum())
        return 1.0 if abs(purity - 1) < NEGLIGIBLE else purity

    def factor(self) -> Array:
        """The F with fewest columns whose FF† is the matrix, by Cholesky's method with pivoting.

        A saved run holds only matrices, so a ket must give the same bits as its matrix does.
        """
        rest = self.populations.copy()
        most = 1 if self.given.ndim == 1 else int((rest > NEGLIGIBLE).sum())
        if (trace := round(rest.sum())) > 1:
            most = trace  # of a projector
        purpose = f"A state of rank {most:,} in {len(rest):,} levels"
        memory.require(32 * most * len(rest), purpose, "Use fewer levels.")
        kets, rank = np.zeros((most, len(rest)), dtype=complex), 0
        while rank < most and rest[pivot := int(rest.argmax())] > NEGLIGIBLE:
            column = self._column(pivot) - kets[:rank, pivot].conj() @ kets[:rank]
            # No positive matrix has such a column. It is noise in the input, and would blow up.
            if abs(column).max() > 2 * rest[pivot]:
                break
            kets[rank] = column / np.sqrt(rest[pivot])
            rest -= abs(kets[rank]) ** 2
            rank += 1
        return frozen(kets[:rank].T + 0.0)  # A sparse matrix forgets the sign of a zero.

    def _column(self, index: int) -> Array:
        if self.given.ndim == 1:
            return operators.ket_bra(self.given, self.given, self.given[index])
        row: operators.Sparse = self.given[[index]]
        return row.toarray()[0].conj()
