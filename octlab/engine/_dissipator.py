"""ρ → exp(L_D·h)ρ, by whichever of three routes is cheapest for the jump operators at hand."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from octlab._checks import Array
from octlab.engine import _tiles, layout
from octlab.engine._algebra import add, copy, multiply, scale
from octlab.engine._jit import inner
from octlab.engine.layout import LANES

# No dissipation; a table of exp(L_D·h) for one h; a series in a table of L_D; a series in the
# jump operators themselves.
CLOSED, STEP_TABLE, RATE_TABLE, OPERATORS = range(4)

_NEGLIGIBLE = 1e-14
_LARGEST_TABLE = 2_000_000


class Dissipator(NamedTuple):
    route: int
    levels: int
    norm: float
    starts: Array
    sources: Array
    factors: Array
    left: Array  # the jump operators, then −½ΣA†A
    right: Array  # their adjoints


def norm_bound(c_ops: Array) -> float:
    """An upper limit on the norm of L_D."""
    return 2 * float(np.linalg.norm(_loss(c_ops), 2))


def prepare(c_ops: Array, h: float | None) -> tuple[Dissipator, Dissipator]:
    """The dissipator and its adjoint. `h` is the step, if it is the same throughout."""
    levels, norm = c_ops.shape[-1], norm_bound(c_ops)
    route, matrix = _cheapest_route(c_ops, h) if norm else (CLOSED, None)
    jumps = np.concatenate([c_ops, [-_loss(c_ops) / 2]]) if route == OPERATORS else c_ops[:0]
    left, right = layout.to_planes(jumps), layout.to_planes(jumps.conj().swapaxes(1, 2))
    if matrix is None:
        matrix = sparse.csr_array((levels**2, levels**2), dtype=complex)
    return (
        Dissipator(route, levels, norm, *_table(matrix, levels), left, right),
        Dissipator(route, levels, norm, *_table(matrix.conj().T, levels), right, left),
    )


def _loss(c_ops: Array) -> Array:
    loss = np.zeros(c_ops.shape[1:], dtype=complex)
    for A in c_ops:
        rows = A[A.any(axis=1)]
        loss += rows.conj().T @ rows
    return loss


def _cheapest_route(c_ops: Array, h: float | None) -> tuple[int, sparse.csr_array | None]:
    levels = c_ops.shape[-1]
    # In table entries; an entry costs about as much as four multiplications in a dense product.
    operator_cost = (len(c_ops) + 1) * max(levels, 8) ** 3 / 2
    entries = sum(np.count_nonzero(A) ** 2 for A in c_ops)
    entries += 2 * levels * np.count_nonzero(_loss(c_ops))
    if min(entries, levels**4) > min(4 * operator_cost, _LARGEST_TABLE):
        return OPERATORS, None
    generator = _generator(c_ops)
    # A series takes some five terms.
    budget = min(5 * min(generator.nnz + 2 * levels**2, operator_cost), _LARGEST_TABLE)
    step = None if h is None else _exponential(generator * h, norm_bound(c_ops) * h, budget)
    if step is not None:
        return STEP_TABLE, step
    return (RATE_TABLE, generator) if generator.nnz <= operator_cost else (OPERATORS, None)


def _generator(c_ops: Array) -> sparse.csr_array:
    """L_D as a matrix on the rows of ρ laid end to end."""
    one, loss = sparse.identity(c_ops.shape[-1]), sparse.coo_array(_loss(c_ops))
    generator = -(sparse.kron(loss, one, "csr") + sparse.kron(one, loss.T, "csr")) / 2
    for A in map(sparse.coo_array, c_ops):
        generator = generator + sparse.kron(A, A.conj(), "csr")
    return sparse.csr_array(generator)


def _exponential(matrix: sparse.csr_array, norm: float, budget: float) -> sparse.csr_array | None:
    """exp(matrix) without its negligible entries, or None once it has more than `budget`."""
    squarings = math.ceil(math.log2(max(norm, 1.0)))
    total = term = sparse.csr_array(sparse.identity(matrix.shape[0], dtype=complex))
    order = 0
    while term.nnz:
        order += 1
        term = term @ matrix / (order * 2**squarings)
        term.data[abs(term.data) < _NEGLIGIBLE] = 0
        term.eliminate_zeros()
        total = total + term
        if total.nnz > budget:
            return None
    for _ in range(squarings):
        total = total @ total
        if total.nnz > budget:
            return None
    return total


def _table(matrix: sparse.sparray, levels: int) -> tuple[Array, Array, Array]:
    """Group the entries by the vector they write, real or imaginary, and by their diagonal."""
    width = layout.padded(levels)
    entries = sparse.coo_array(matrix)
    target, source = (
        np.tile(index.astype(np.int64) // levels * width + index % levels, 2)
        for index in (entries.row, entries.col)
    )
    values = np.concatenate([entries.data.real, entries.data.imag])
    group = 2 * (target // LANES) + (np.arange(len(values)) >= entries.nnz)
    lane = target % LANES
    span = width**2 + LANES
    keep = values != 0
    keys, term = np.unique((group * span + source - lane + LANES)[keep], return_inverse=True)
    factors = layout.aligned(len(keys), LANES)
    factors[term, lane[keep]] = values[keep]
    starts = np.searchsorted(keys // span, np.arange(2 * width**2 // LANES + 1))
    return starts.astype(np.int64), keys % span - LANES, factors


@inner
def _apply(out: Array, D: Dissipator, x: Array, work: Array) -> None:
    if D.route != OPERATORS:
        _tiles.superoperator((out, D.starts, D.sources, D.factors, x, out.shape[-1]))
        return
    multiply(out, D.left[-1], x, D.levels)
    multiply(work[1], x, D.left[-1], D.levels)
    add(out, work[1])
    for jump in range(len(D.left) - 1):
        multiply(work[0], D.left[jump], x, D.levels)
        multiply(work[1], work[0], D.right[jump], D.levels)
        add(out, work[1])


@inner
def dissipate(out: Array, D: Dissipator, x: Array, h: float, work: Array) -> None:
    """out = exp(L_D·h)x. `work` holds four spare matrices."""
    if D.route == STEP_TABLE:
        _apply(out, D, x, work)
        return
    copy(out, x)
    pieces = int(math.ceil(D.norm * h))  # noqa: RUF046
    term, change = work[2], work[3]
    for _ in range(pieces):
        copy(term, out)
        order, bound = 1, D.norm * h / pieces
        while bound > _NEGLIGIBLE:
            _apply(change, D, term, work)
            scale(term, change, h / pieces / order, 0.0)
            add(out, term)
            order += 1
            bound *= D.norm * h / pieces / order
