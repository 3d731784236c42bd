"""Which levels share a curve: a problem's own groups, or a choice among the non-logical levels."""

from typing import NamedTuple

import numpy as np

from octlab._checks import Array
from octlab.problems import GateProblem, Problem
from octlab.problems.groups import REMAINDER
from octlab.problems.system import System

_MOST = 3
# A level counts as logical, or as not logical, if no more than this part of it is the other.
_ADMIXTURE = 0.1
# Beside the fastest decay, one that is slower by this factor does not count.
_SLOW = 0.01


class Grouping(NamedTuple):
    """Masks over the levels, by name."""

    named: dict[str, Array]  # their whole population counts
    leaked: dict[str, Array]  # only what lies outside the logical subspace counts


def grouping(problem: Problem) -> Grouping:
    labels = problem.labels
    named = {name: np.isin(labels, group) for name, group in problem.groups.items()}
    if not isinstance(problem, GateProblem) or problem.d == problem.dimension:
        return Grouping(named, {})
    outside = 1 - (abs(problem.system.goal.basis) ** 2).sum(axis=1)
    leaked = {} if named else _chosen(problem.system, labels, outside)
    rest = _in_none(named | leaked, len(labels))
    if (outside[rest] > 1e-6).any():
        leaked[REMAINDER if named or leaked else "leakage"] = rest
    return Grouping(named, leaked)


def _chosen(system: System, labels: tuple[str, ...], outside: Array) -> dict[str, Array]:
    if (np.minimum(outside, 1 - outside) > _ADMIXTURE).any():
        return {}  # The levels do not tell what is logical from what is not.
    logical = outside < 0.5
    if (~logical).sum() > _MOST and len(system.subsystems) > 1:
        kets = _by_subsystem(system.subsystems, labels, logical)
    else:
        kets = {labels[k]: np.arange(len(labels)) == k for k in np.flatnonzero(~logical)}
    if len(kets) > _MOST:
        # Whatever leaks passes through the levels that are coupled to the logical ones.
        near = sum(abs(H) @ logical for H in (system.drift, *system.controls.operators)) > 0
        kets = {label: has for label, has in kets.items() if (has & near).any()}
        kets = kets if len(kets) < _MOST else {}
    decays = _decaying(system, logical)
    groups = {f"|{k}⟩" + ", decays" * bool(decays[has].all()): has for k, has in kets.items()}
    lossy = decays & _in_none(groups, len(labels))
    if len(groups) < _MOST and lossy.any() and not decays[~logical].all():
        groups["decaying levels"] = lossy
    return groups


def _by_subsystem(
    sizes: tuple[int, ...], labels: tuple[str, ...], logical: Array
) -> dict[str, Array]:
    """For each level of a subsystem that no logical state has, the levels that have it."""
    digits = np.indices(sizes).reshape(len(sizes), -1)
    names = [_own_labels(labels, row, k, len(sizes)) for k, row in enumerate(digits)]
    unused = [
        {n: own[n] for n in own if n not in row[logical]}
        for own, row in zip(names, digits, strict=True)
    ]
    if all(own == unused[0] for own in unused):
        return {name: (digits == n).any(axis=0) for n, name in unused[0].items()}
    return {
        ",".join(name if k == place else "·" for k in range(len(sizes))): digits[place] == n
        for place, own in enumerate(unused)
        for n, name in own.items()
    }


def _own_labels(labels: tuple[str, ...], digits: Array, place: int, count: int) -> dict[int, str]:
    """Those of one subsystem's levels, if labels such as "0r" or "g,12" hold them; else numbers."""
    parts, numbers = [x.split(",") if "," in x else x for x in labels], digits.tolist()
    if all(len(part) == count for part in parts):
        pairs = {(n, part[place]) for n, part in zip(numbers, parts, strict=True)}
        if len(pairs) == len({name for _, name in pairs}) == max(numbers) + 1:
            return dict(sorted(pairs))
    return {n: str(n) for n in numbers}


def _decaying(system: System, logical: Array) -> Array:
    """The levels that jumps empty. None stand out if the logical ones are among them."""
    rates = np.zeros(system.levels)
    for jump in (A.tocoo() for A in system.jumps):
        np.add.at(rates, jump.col, abs(jump.data) ** 2 * (jump.row != jump.col))
    decays = rates > _SLOW * rates.max()
    return decays & ~decays[logical].any()


def _in_none(groups: dict[str, Array], levels: int) -> Array:
    return ~np.any([np.zeros(levels, dtype=bool), *groups.values()], axis=0)
