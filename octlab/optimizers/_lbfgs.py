"""The L-BFGS estimate of the inverse curvature (Nocedal and Wright, algorithm 7.4)."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.linalg.lapack import dtrtrs

from octlab._checks import Array

PAIRS = 30


def direction(
    gradient: Array,
    moves: Sequence[Array],
    turns: Sequence[Array],
    metric: Array,
    restrict: Callable[[Array], Array],
) -> Array:
    """−H·gradient, within the subspace onto which `restrict` projects; also for rows of them.

    `moves` are the last changes of the variables, and `turns` those of the gradient. H starts
    as a multiple of the diagonal matrix `metric`.
    """
    vector = restrict(gradient)
    S, Y = (restrict(np.array(each).reshape(-1, len(metric))) for each in (moves, turns))
    if not (is_curved := has_curvature(S, Y)).all():
        S, Y = S[is_curved], Y[is_curved]
    if not len(S):
        return -metric * vector
    # Each of the two loops solves a triangular system.
    overlaps = S @ Y.T
    alphas = dtrtrs(overlaps, S @ vector.T)[0]
    vector = metric * (vector - alphas.T @ Y) * (overlaps[-1, -1] / (Y[-1] @ (metric * Y[-1])))
    rest = dtrtrs(overlaps, (overlaps.diagonal() * alphas.T - vector @ Y.T).T, trans=1)[0]
    return -(vector + rest.T @ S)


def reduced_direction(
    gradient: Array,
    moves: Sequence[Array],
    turns: Sequence[Array],
    metric: Array,
    restrict: Callable[[Array], Array],
) -> Array:
    """The minimum of the whole space's quadratic model within the subspace, as in L-BFGS-B.

    Unlike `direction`, it is not misled by moves that were made outside the subspace. The model
    is in compact form, θ − W·M·Wᵀ (Byrd, Lu, Nocedal and Zhu 1995, sections 3 and 5.1).
    """
    root = np.sqrt(metric)
    pairs = [(s / root, y * root) for s, y in zip(moves, turns, strict=True)]
    pairs = [(s / (size := np.linalg.norm(s)), y / size) for s, y in pairs if has_curvature(s, y)]
    if not pairs or not (free_turn := restrict(pairs[-1][1])).any():
        return -metric * restrict(gradient)
    S, Y = map(np.array, zip(*pairs, strict=True))
    overlaps = S @ Y.T
    theta, below = np.vdot(free_turn, free_turn) / overlaps[-1, -1], np.tril(overlaps, -1)
    M_inverse = np.block([[-np.diag(overlaps.diagonal()), below.T], [below, theta * S @ S.T]])
    W = np.array([restrict(row) for row in (*Y, *(theta * S))])
    slope = restrict(gradient * root)
    try:
        weights = np.linalg.solve(M_inverse - W @ W.T / theta, W @ slope.T).T
    except np.linalg.LinAlgError:
        return -metric * restrict(gradient)
    return -root * (slope / theta + weights @ W / theta**2)


def has_curvature(move: Array, turn: Array) -> Array:
    """Only pairs along which the function curves upward keep H positive. Also for rows of them."""
    products = move * turn
    return products.sum(axis=-1) > 1e-10 * abs(products).sum(axis=-1)
