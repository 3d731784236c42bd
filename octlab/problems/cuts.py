"""The nearest point within a region that is known only by planes that cut off points outside it."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from octlab._checks import Array

_MOST_ROUNDS, _SPARE_CUTS, _BISECTIONS = 60, 60, 30

# For a point y, the rows aᵢ and depths bᵢ > 0 such that the region has aᵢ·(z − y) ≤ −bᵢ.
# There are none if y is inside.
Cuts = Callable[[Array], tuple[Array, Array]]


def nearest_inside(x: Array, cuts: Cuts, spread: Callable[[Array], Array], inside: Array) -> Array:
    """Kelley's cutting planes. Its result always lies in the region.

    Args:
        x: The point to start from.
        cuts: The region.
        spread: Multiplies rows by a positive matrix H. Distances are measured with H⁻¹.
        inside: A point of the region to fall back towards, as one that is not convex may need.
    """
    rows, moves, needs, y = np.zeros((0, len(x))), np.zeros((0, len(x))), np.zeros(0), x
    for _ in range(_MOST_ROUNDS):
        new, depths = cuts(y)
        if not len(new):
            return y
        new_moves = spread(new)
        sizes = np.sqrt(np.maximum(np.einsum("ij,ij->i", new, new_moves), 0))
        if not (usable := sizes > 0).any():
            break
        needs = np.append(needs, (depths + new @ (x - y))[usable] / sizes[usable])
        rows = np.vstack([rows, new[usable] / sizes[usable, None]])
        moves = np.vstack([moves, new_moves[usable] / sizes[usable, None]])
        if (pushes := _multipliers(rows @ moves.T, needs)) is None:
            break
        y = x - pushes @ moves
        kept = pushes > 0
        kept[-_SPARE_CUTS:] = True
        rows, moves, needs = rows[kept], moves[kept], needs[kept]
    for _ in range(_BISECTIONS):
        middle = (inside + y) / 2
        inside, y = (inside, middle) if len(cuts(middle)[0]) else (middle, y)
    return inside


def _multipliers(overlaps: Array, needs: Array) -> Array | None:
    """The μ ≥ 0 with the least ½μ·Qμ − μ·needs, or None if the cuts contradict each other."""
    try:
        root = cholesky((overlaps + overlaps.T) / 2 + 1e-11 * np.eye(len(needs)))
        pushes = nnls(root, solve_triangular(root, needs, trans="T"), maxiter=30 * len(needs))[0]
    except (np.linalg.LinAlgError, RuntimeError):
        return None
    return pushes if pushes.max() < 1e8 * abs(needs).max() else None
