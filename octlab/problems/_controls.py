"""The terms of the Hamiltonian that an optimiser may change."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import qutip

from octlab._checks import Array, finite_number, positive_number, shown
from octlab._terminal import printable
from octlab.problems import _superoperators, operators, samples


def _snapshot(value: Any) -> Any:
    """A copy of an array or a list. Anything else is sampled, or refused, by the problem."""
    return copy.deepcopy(value) if hasattr(value, "__setitem__") else value


@dataclass(frozen=True, eq=False, repr=False)
class Term:
    """What `Control` and `Drive` share. In a problem, functions of time have been sampled."""

    operator: Any
    guess: Any
    _: KW_ONLY
    name: str | None = None
    shape: Any = None
    bound: Any = None
    bandwidth: Any = None

    def __post_init__(self) -> None:
        if self.name is not None and not (isinstance(self.name, str) and self.name.strip()):
            raise TypeError(f"name must be a string that is not blank, but was {shown(self.name)}.")
        given = self.operator
        if _superoperators.is_super(given):
            given = _superoperators.hamiltonian("operator", given)
        cure = "Give what depends on time as the guess, or use from_qutip."
        matrix = self._checked_operator(operators.operator("operator", given, cure=cure))
        if not matrix.nnz:
            raise ValueError("operator must act on the system, but was zero.")
        dims = given.dims if isinstance(given, qutip.Qobj) else None
        is_unbounded = self.bound is None or (np.isscalar(self.bound) and self.bound == math.inf)
        vars(self).update(
            operator=operators.to_qobj(matrix, dims),
            guess=_snapshot(self.guess),
            shape=_snapshot(self.shape),
            bound=None if is_unbounded else self._checked_bound(self.bound),
        )
        if self.bandwidth is not None:
            vars(self).update(bandwidth=positive_number("bandwidth", self.bandwidth))

    def __repr__(self) -> str:
        size = self.operator.shape[0]
        given = {"bound": self.bound, "bandwidth": self.bandwidth}
        limits = "".join(f", {key}={value}" for key, value in given.items() if value is not None)
        text = f"{type(self).__name__}(<{size}×{size} operator>, name={self.name!r}{limits})"
        return printable(text)

    def _checked_operator(self, matrix: operators.Sparse) -> operators.Sparse:
        return matrix

    def _checked_bound(self, bound: Any) -> Any:
        raise NotImplementedError


class Control(Term):
    """The term ε(t)·operator, with a real ε and a Hermitian operator.

    Args:
        operator: A `Qobj`, an array, a nested list or a sparse matrix.
        guess: The pulse to start from: a number, `f(t)`, `f(t, args)`, or an array on the
            intervals or on the grid points. A function is sampled at the midpoints, with a
            warning if it changes too fast for that. With a `Formula`, only its parameters are
            optimised.
        name: The key of this control in `pulses`; by default `"control_1"` and so on.
        shape: The update shape S(t) ≥ 0, in any form that `guess` takes. The pulse never changes
            where S is zero. By default it is 1, with sin² edges over 5 % of the duration each.
        bound: The largest |ε|, or a pair (low, high) in which `None` leaves an end open.
        bandwidth: An angular frequency ω. The pulse is then a sum of sin(kπ(t − t₀)/T) with
            kπ/T ≤ ω, so it starts and ends at zero, and the guess is projected on these. With
            a bandwidth or a `Formula`, `shape` has no effect and must not be zero.
    """

    def _checked_operator(self, matrix: operators.Sparse) -> operators.Sparse:
        cure = "For Ω(t)·operator + h.c., use Drive in place of Control."
        return operators.hermitian("operator", matrix, cure)

    def _checked_bound(self, bound: Any) -> float | tuple[float, float]:
        if not isinstance(bound, tuple | list | np.ndarray):
            return positive_number("bound", bound)
        if np.shape(bound) != (2,):
            raise ValueError(f"bound must be a number or (low, high), but was {shown(bound)}.")
        ends = (
            -math.inf if bound[0] is None else bound[0],
            math.inf if bound[1] is None else bound[1],
        )
        low, high = (
            float(end) if end in (-math.inf, math.inf) else finite_number("each end of bound", end)
            for end in ends
        )
        if low >= high:
            raise ValueError(f"bound must be (low, high) with low < high, but was {(low, high)}.")
        return low, high


class Drive(Term):
    """The term Ω(t)·operator + Ω*(t)·operator†, with a complex Ω.

    It takes the arguments of `Control`. The operator need not be Hermitian, the guess may be
    complex, and `bound` is the largest |Ω|.
    """

    def _checked_bound(self, bound: Any) -> float:
        return positive_number("bound, the largest |Ω| of a Drive,", bound)


def as_columns(label: str, term: Term, pulse: Array) -> Array:
    if isinstance(term, Drive):
        return np.stack([pulse.real, pulse.imag], axis=1)
    cure = "For a complex pulse, use Drive in place of Control."
    return samples.real(label, pulse, cure)[:, None]


def as_pulse(columns: Array) -> Array:
    return columns[:, 0] + 1j * columns[:, 1] if columns.shape[1] == 2 else columns[:, 0].copy()


def limits(term: Term) -> Array:
    """For each column, as `Bounds` takes them."""
    largest = term.bound or math.inf
    if isinstance(term, Drive):
        return np.array([(-math.inf, math.inf, radius) for radius in (largest, math.inf)])
    return np.array([(*(largest if isinstance(largest, tuple) else (-largest, largest)), math.inf)])


def by_name(argument: str, value: Any, names: Sequence[str]) -> Mapping[str, Any]:
    """From a dict for some of the controls, or one value for all."""
    if not isinstance(value, Mapping):
        return dict.fromkeys(names, value)
    for name in value:
        if name not in names:
            raise ValueError(
                f"{argument} must use the names of the controls, "
                f"{', '.join(map(repr, names))}, but had {shown(name)}."
            )
    return value


def pulses_by_name(argument: str, pulses: Any, names: Sequence[str]) -> Mapping[str, Any]:
    """From a dict, or the pulse of a lone control."""
    if len(names) > 1 and not isinstance(pulses, Mapping):
        raise TypeError(
            f"{argument} must be a dict with the keys {', '.join(map(repr, names))}, "
            f"but was {shown(pulses)}."
        )
    return by_name(argument, pulses, names)
