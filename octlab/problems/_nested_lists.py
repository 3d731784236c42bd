"""Reads QuTiP's nested lists into a drift, controls and jump operators."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import qutip
from scipy import sparse

from octlab._checks import Array, shown
from octlab.problems import _coefficients, _superoperators, operators, samples
from octlab.problems._controls import Term, by_name
from octlab.problems._pairing import Part, agree, pair_up

_ONE_COEFFICIENT = "Each term of H is an operator, or a pair [operator, coefficient]."


@dataclass
class _Group:
    """The terms that share one coefficient, or that have none."""

    label: str
    coefficient: Any
    operator: Any = 0
    superoperator: qutip.Qobj | None = None


def split_hamiltonian(
    H: Any, tlist: Any, args: Any, names: Any, shape: Any, bound: Any, bandwidth: Any, c_ops: Any
) -> tuple[qutip.Qobj, list[Term], list[Any]]:
    """The drift, the controls, and `c_ops` together with those inside a Liouvillian."""
    if args is not None and not isinstance(args, Mapping):
        raise TypeError(f"args must be a dict, but was {shown(args)}.")
    args = dict(args or {})
    for key, value in args.items():
        if type(value).__name__.endswith("Feedback"):
            raise _feedback(f"args[{key!r}]")
    tlist = samples.time_grid("tlist", tlist)
    terms, c_ops = list(_terms(H)), operators.as_list("c_ops", c_ops, "jump operators")
    constant, groups, dims = _collect(terms)
    drift = constant.operator
    jumps: list[qutip.Qobj] = []
    if constant.superoperator is not None:
        more, jumps = _superoperators.lindblad_form(constant.label, constant.superoperator)
        drift = drift + operators.operator(constant.label, more)
    found = pair_up([part for part in _parts(groups, tlist, args) if part.operator.nnz])
    if not found:
        raise ValueError(
            "H must have at least one term [operator, coefficient] with an operator that is not "
            "zero, but had none."
        )

    if names is None:
        names = [f"control_{k + 1}" for k in range(len(found))]
    if isinstance(names, str) or not hasattr(names, "__len__") or len(names) != len(found):
        raise ValueError(
            f"names must be a list of {len(found)}, one for the control of each of "
            f"{', '.join(part.label for _, part in found)}, but was {shown(names)}."
        )
    shapes, bounds = by_name("shape", shape, names), by_name("bound", bound, names)
    bandwidths = by_name("bandwidth", bandwidth, names)
    controls = []
    for name, (kind, part) in zip(names, found, strict=True):
        if callable(envelope := shapes.get(name)):
            envelope = _coefficients.read_function(f"the shape of {name!r}", envelope, tlist, args)
        operator = operators.to_qobj(part.operator, dims)
        limits = {"bound": bounds.get(name), "bandwidth": bandwidths.get(name)}
        controls.append(kind(operator, part.pulse, name=name, shape=envelope, **limits))
    return operators.to_qobj(drift, dims), controls, [*c_ops, *jumps]


def _terms(H: Any) -> Iterator[tuple[str, Any, Any]]:
    """The label, the operator and the coefficient, or None, of each term."""
    if not isinstance(H, list | tuple) and not _is_function(H):
        raise TypeError(f"H must be a list such as [H0, [H1, f]], but was {shown(H)}.")
    if isinstance(H, qutip.QobjEvo):
        H = _unpacked("H", H)
    for index, term in enumerate([H] if _is_pair(H) or _is_function(H) else H):
        label = f"H[{index}]"
        for piece in _unpacked(label, term) if isinstance(term, qutip.QobjEvo) else [term]:
            if _is_function(piece):
                raise _function_valued("H" if piece is H else label)
            yield (label, piece[0], piece[1]) if _is_pair(piece) else (label, piece, None)


def _unpacked(label: str, evolving: qutip.QobjEvo) -> list[Any]:
    # QuTiP tells of feedback nowhere else.
    if "feedback" in repr(evolving):
        raise _feedback(label)
    pieces = qutip.QobjEvo(evolving).to_list()
    if any(isinstance(piece, list) and not isinstance(piece[0], qutip.Qobj) for piece in pieces):
        raise _function_valued(label)
    return list(pieces)


def _feedback(label: str) -> ValueError:
    return ValueError(
        f"{label} must not depend on the state, since pulses are functions of time alone, but "
        "had feedback."
    )


def _function_valued(label: str) -> TypeError:
    return TypeError(
        f"{label} must be made of constant operators and their coefficients, but came from a "
        "function that returns an operator, which hides what can be controlled. In place of "
        "lambda t: H0 + f(t) * H1, write [H0, [H1, f]]."
    )


def _is_function(value: Any) -> bool:
    return callable(value) and not isinstance(value, qutip.Qobj)


def _is_matrix(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and all(
            isinstance(row, list | tuple) and all(np.isscalar(entry) for entry in row)
            for row in value
        )
    return isinstance(value, qutip.Qobj) or getattr(value, "ndim", 0) == 2


def _is_pair(term: Any) -> bool:
    if not isinstance(term, list | tuple) or len(term) != 2:
        return False
    is_term = _is_matrix(term[1]) or _is_pair(term[1]) or isinstance(term[1], qutip.QobjEvo)
    return _is_matrix(term[0]) and not is_term and term[1] is not None


def _collect(terms: list[tuple[str, Any, Any]]) -> tuple[_Group, list[_Group], list[list[int]]]:
    """The constant terms, the others by coefficient, and the dims that they agree on."""
    constant = _Group("the constant part of H", None)
    groups: list[_Group] = []
    named, size = [], None
    for label, value, coefficient in terms:
        group = next((g for g in groups if _is_shared(g.coefficient, coefficient)), constant)
        if group is constant and coefficient is not None:
            groups.append(group := _Group(label, coefficient))
        superoperator = value if _superoperators.is_super(value) else None
        if superoperator is not None:
            value = qutip.qzero(superoperator.dims[0][0])
        matrix = operators.operator(label, value, size, ", like H[0]", _ONE_COEFFICIENT)
        size = matrix.shape[0]
        named.append((label, value))
        dims = [list(operators.subsystems(named, size))] * 2
        group.operator = group.operator + matrix
        if superoperator is not None:
            earlier = group.superoperator
            group.superoperator = superoperator if earlier is None else earlier + superoperator
    if size is None:
        raise ValueError("H must have at least one term [operator, coefficient], but was empty.")
    constant.operator = constant.operator + sparse.csr_array((size, size), dtype=complex)
    return constant, groups, dims


def _parts(groups: list[_Group], tlist: Array, args: Mapping[str, Any]) -> Iterator[Part]:
    waiting = [
        (
            group,
            _coefficients.read(f"the coefficient of {group.label}", group.coefficient, tlist, args),
        )
        for group in groups
    ]
    while waiting:
        group, pulse = waiting.pop(0)
        if (whole := group.superoperator) is None:
            yield Part(group.label, group.operator, pulse)
            continue
        name = f"the superoperator of {group.label}"
        # The Liouvillian of a QobjEvo has each commutator as two halves.
        for index, (other, its) in enumerate(waiting):
            if _superoperators.is_commutator(name, whole):
                break
            if other.superoperator is not None and agree(pulse.values, its.values):
                joined = whole + other.superoperator
                if _superoperators.is_commutator(name, joined) and not other.operator.nnz:
                    whole = joined
                    del waiting[index]
        commuted = operators.operator(name, _superoperators.hamiltonian(name, whole))
        yield Part(group.label, group.operator + commuted, pulse)


def _is_shared(first: Any, second: Any) -> bool:
    """The same object or formula. Equal numbers are separate controls that start out alike."""
    if isinstance(first, str) and isinstance(second, str):
        return first.replace(" ", "") == second.replace(" ", "")
    if callable(first):
        return bool(first is second or (hasattr(second, "__self__") and first == second))
    return first is second and not np.isscalar(first)
