"""Sorts the terms of a Hermitian H(t) into real controls and complex drives."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from octlab._checks import Array
from octlab.problems import operators
from octlab.problems._controls import Control, Drive, Term
from octlab.problems.samples import Sampled


@dataclass(frozen=True, eq=False)
class Part:
    """pulse·operator, where the operator is the sum of all that share this coefficient."""

    label: str
    operator: operators.Sparse
    pulse: Sampled


def pair_up(parts: list[Part]) -> list[tuple[type[Term], Part]]:
    """In the order of `parts`. The plainest reading of each comes first."""
    found: dict[Part, tuple[type[Term], Part]] = {}
    waiting = list(parts)
    for reading in (_alone_or_with_its_adjoint, _alone_but_for_a_phase, _with_several):
        for part in list(waiting):
            others = [other for other in waiting if other is not part]
            if part in waiting and (result := reading(part, others)):
                kind, read, partners = result
                found[part] = kind, read
                waiting = [other for other in others if other not in partners]
    if waiting and not _sum_is_hermitian(waiting):
        raise ValueError(
            f"H must be Hermitian at all times, but {waiting[0].label} had no partner. Add "
            "[operator.dag(), the conjugate coefficient]; the two then become one Drive."
        )
    # A Hermitian sum is half of itself plus the adjoint of that half.
    found |= {part: (Drive, replace(part, operator=part.operator / 2)) for part in waiting}
    return [found[part] for part in parts if part in found]


_Reading = tuple[type[Term], Part, list[Part]] | None


def _alone_or_with_its_adjoint(part: Part, others: list[Part]) -> _Reading:
    values = part.pulse.values
    if operators.is_hermitian(part.operator) and agree(values, values.real):
        return Control, part, []
    for other in others:
        if agree(other.operator, part.operator.conj().T) and agree(
            other.pulse.values, values.conj()
        ):
            return Drive, part, [other]
    return None


def _alone_but_for_a_phase(part: Part, others: list[Part]) -> _Reading:
    """Such as [i·σx, −i·f]."""
    phase = np.exp(0.5j * np.angle(part.operator.multiply(part.operator.T).sum()))
    pulse, operator = part.pulse.times(phase), part.operator / phase
    if operators.is_hermitian(operator) and agree(pulse.values, pulse.values.real):
        return Control, Part(part.label, operator, pulse), []
    return None


def _with_several(part: Part, others: list[Part]) -> _Reading:
    """The adjoint is spread over several terms, or has a factor moved into its coefficient."""
    wanted = part.pulse.values.conj()
    scale = np.vdot(wanted, wanted) or 1
    alike = [
        other
        for other in others
        if agree(other.pulse.values, wanted * np.vdot(wanted, other.pulse.values) / scale)
    ]
    if not alike:
        return None
    entries = _entries([part.operator.conj().T, *(other.operator for other in alike)])
    adjoint, span = entries[:, 0], entries[:, 1:]
    factors = np.linalg.lstsq(span, adjoint, rcond=None)[0]
    shares = abs(factors) * abs(span).max(axis=0) / abs(adjoint).max()
    partners = [other for other, share in zip(alike, shares, strict=True) if share > 1e-10]
    if agree(adjoint, span @ factors) and _sum_is_hermitian([part, *partners]):
        return Drive, part, partners
    return None


def _sum_is_hermitian(parts: list[Part]) -> bool:
    matrices = [p.operator for p in parts] + [-p.operator.conj().T for p in parts]
    values = np.array([p.pulse.values for p in parts] + [p.pulse.values.conj() for p in parts])
    # In an orthonormal basis of their span, the operators have only a few entries.
    small: Any = np.linalg.qr(_entries(matrices), mode="r")
    return bool(abs(small @ values).max() <= 1e-11 * (abs(small) @ abs(values)).max())


def _entries(matrices: list[Any]) -> Array:
    """A column for each sparse matrix, and a row for each place where any of them is not zero."""
    places = sum(map(abs, matrices[1:]), abs(matrices[0])).nonzero()
    return np.array([A[places] for A in matrices]).T


def agree(first: Any, second: Any) -> bool:
    return bool(abs(first - second).max() <= 1e-12 * abs(first).max())
