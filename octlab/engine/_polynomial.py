"""U = exp(−iHh) as a polynomial in the amplitudes, made once for a step h, and its derivative.

The variables of a drive are Ω and Ω*. Where the drift conserves the number of excitations, each
entry of U then has only a handful of terms, which cost far less than the series does.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from octlab._checks import Array
from octlab.engine import _block_tiles, _ket_sweeps, _series, launch, layout
from octlab.engine._algebra import clear
from octlab.engine._jit import inner
from octlab.engine._terms import Terms, listed
from octlab.engine.norms import spectral_norm
from octlab.engine.update import NO_UPDATE

# It holds for pulses that turn the state by this much in a step, since 0.5¹³/13! = 2e-14.
_REACH, _DEGREE = 0.5, 12
_NEGLIGIBLE = 5e-14

# With more variables, the monomials alone cost as much as the series.
_MOST_VARIABLES = 2

# In products of matrix entries: a term, and the sweep that makes it worth looking for one.
_TERM_COST, _LONG_SWEEP = 8, 2e7

# Making it costs some hundred steps, and memory for a thousand matrices.
_FEWEST_STEPS, _MOST_LEVELS = 400, 64


class Polynomial(NamedTuple):
    """The monomials are 1, the variables, and then each the product of two earlier ones.

    The entries of U are summed in groups of four that need much the same monomials.
    """

    variables: Array  # times the amplitudes, they give numbers whose moduli sum to 1 at the reach
    factors: Array  # of each monomial
    entries: Array  # (groups, 4)
    starts: Array  # of each group's terms
    monomials: Array  # of each term
    coefficients: Array  # (terms, 2, 4)


_NO_ROWS = np.zeros((0, 0), dtype=np.int64)
NONE = Polynomial(
    _NO_ROWS + 0j, _NO_ROWS, _NO_ROWS, _NO_ROWS.ravel(), _NO_ROWS.ravel(), np.zeros((0, 2, 4))
)


def prepare(terms: Terms, h: float, steps: int) -> Polynomial:
    """NONE, unless it pays."""
    levels, controls = len(terms.offsets), len(terms.norms) - 1
    series_cost = (len(terms.rows) + levels) * levels * _series.length(terms.norms[0] * h + 0.1)
    if (
        controls > _MOST_VARIABLES
        or series_cost * steps < _LONG_SWEEP
        or steps < _FEWEST_STEPS
        or levels > _MOST_LEVELS
        or terms.norms[0] * h + 2 * _REACH > _series.LARGEST_PHASE
    ):
        return NONE
    variables, operators = _variables(terms, h)
    powers = [
        power
        for degree in range(_DEGREE + 1)
        for power in itertools.combinations_with_replacement(range(controls), degree)
    ]
    planes = layout.to_planes(_coefficients(terms, operators, powers, h))
    planes = planes.reshape(len(powers), 2, -1).transpose(2, 0, 1)
    counts = np.hypot(planes[..., 0], planes[..., 1]) > _NEGLIGIBLE
    entries = np.lexsort(counts.T[::-1])
    entries = entries[counts[entries].any(axis=1)]
    entries = np.pad(entries, (0, -len(entries) % 4), "edge").reshape(-1, 4)
    group, monomial = np.nonzero(counts[entries].any(axis=1))
    if _TERM_COST * len(group) > series_cost:
        return NONE
    coefficients = layout.aligned(len(group), 2, 4)
    coefficients[:] = planes[entries[group], monomial[:, None]].swapaxes(1, 2)
    factors = np.array([(powers.index(power[:-1]), powers.index(power[-1:])) for power in powers])
    starts = group.searchsorted(np.arange(len(entries) + 1))
    return Polynomial(variables, factors, entries, starts, monomial.copy(), coefficients)


def _variables(terms: Terms, h: float) -> tuple[Array, list[sparse.csr_array]]:
    """The matrix from the amplitudes to the variables, and the operator of each variable."""
    operators = [terms.matrix(owner) for owner in range(1, len(terms.norms))]
    variables = np.eye(len(operators), dtype=complex)
    if len(operators) == 2:
        halves = [(operators[0] + sign * operators[1]) / 2 for sign in (-1j, 1j)]
        if 0 < halves[0].count_nonzero() < operators[0].count_nonzero():
            variables, operators = np.array([[1, 1j], [1, -1j]]), halves
    sizes = np.array([spectral_norm(operator) for operator in operators]) * h / _REACH
    sizes[sizes == 0] = 1
    return variables * sizes[:, None], [A / size for A, size in zip(operators, sizes, strict=True)]


def _coefficients(
    terms: Terms, operators: list[sparse.csr_array], powers: list[tuple[int, ...]], h: float
) -> Array:
    """One step of a larger system that has a copy of the levels for each monomial (Van Loan)."""
    levels, count = len(terms.offsets), len(powers)
    generator = sparse.kron(sparse.identity(count), terms.matrix(0), "csr")
    for variable, operator in enumerate(operators):
        raised = np.zeros((count, count))
        for index, power in enumerate(powers):
            if len(power) < _DEGREE:
                raised[powers.index(tuple(sorted((*power, variable)))), index] = 1
        generator += sparse.kron(raised, operator, "csr")
    norm = np.array([terms.norms[0] + 2 * _REACH / h])
    larger = Terms(*listed([generator]), np.tile(terms.offsets, count), norm)
    H = _series.prepare(larger, layout.stride(levels))
    block = layout.to_block(np.eye(count * levels, levels))
    load = _ket_sweeps.Load(
        *(H, np.array([h]), np.ones(1, dtype=np.int64), block),
        *(_ket_sweeps.NO_BLOCKS, _ket_sweeps.NO_PAIRING, 0.0, _ket_sweeps.workspace(H, block)),
    )
    job = launch.abreast(_ket_sweeps.forward, [load], np.zeros((1, 0)), NO_UPDATE)
    job.kernel(*job.arguments)
    return layout.from_block(block, count * levels, levels).reshape(count, levels, levels)


@inner
def _summed(out: Array, polynomial: Polynomial, monomials: Array) -> None:
    clear(out)
    table = polynomial.entries, polynomial.starts, polynomial.monomials, polynomial.coefficients
    _block_tiles.scattered((out, monomials, *table, len(polynomial.entries), out.size // 2))


@inner
def evaluate(U: Array, polynomial: Polynomial, amplitudes: Array, monomials: Array) -> bool:
    """Returns whether it holds for these amplitudes."""
    variables, factors, total = polynomial.variables, polynomial.factors, 0.0
    for v in range(len(variables)):
        z = 0j
        for k in range(len(amplitudes)):
            z += variables[v, k] * amplitudes[k]
        monomials[v + 1] = z
        total += math.sqrt(z.real * z.real + z.imag * z.imag)
    if not (len(variables) and total <= 1):
        return False
    monomials[0] = 1
    for j in range(len(variables) + 1, len(factors)):
        monomials[j] = monomials[factors[j, 0]] * monomials[factors[j, 1]]
    _summed(U, polynomial, monomials)
    return True


@inner
def add_slopes(out: Array, polynomial: Polynomial, y: Array, room: Array, spare: Array) -> None:
    """out[k] += Re Tr[y† ∂U/∂εₖ], where `room[0]` has the monomials that `evaluate` left."""
    variables, factors, monomials, slopes = (
        polynomial.variables,
        polynomial.factors,
        room[0],
        room[1],
    )
    for k in range(len(out)):
        for v in range(len(variables)):
            slopes[v + 1] = variables[v, k]
        for j in range(len(variables) + 1, len(factors)):
            first, second = factors[j, 0], factors[j, 1]
            slopes[j] = slopes[first] * monomials[second] + monomials[first] * slopes[second]
        _summed(spare, polynomial, slopes)
        _block_tiles.add_dot((out[k:], y, spare, y.size))
