"""The controls of an ensemble, whose members may each have their own function in a `Formula`."""

import copy
import dataclasses
from collections.abc import Sequence

import numpy as np

from octlab._checks import frozen
from octlab.problems._control_set import ControlSet
from octlab.problems._controls import Term
from octlab.problems._formula_curve import Formulas
from octlab.problems.formula import Formula


def shared_controls(members: Sequence[ControlSet]) -> ControlSet:
    """The controls of the first member, with more columns for each function that it lacks."""
    first, shared = members[0], copy.copy(members[0])
    shared.norms = np.max([member.norms for member in members], axis=0)
    shared.places = [first.places[0].copy() for _ in members]
    if not (formulas := first.formulas):
        return shared
    terms, labels = list(formulas.terms), list(formulas.labels)
    origins = first.places[0].tolist()  # for each column, that of the first member it stands for
    known = {identity(t): np.flatnonzero(first.owners == first.terms.index(t)) for t in terms}
    for number, member in enumerate(members):
        member.require_unchanged_formulas()
        for index, term in enumerate(member.terms):
            if term.name not in formulas.names or not isinstance(term.guess, Formula):
                continue
            usual = np.flatnonzero(first.owners == index)
            if identity(term) not in known:
                known[identity(term)] = len(origins) + np.arange(len(usual))
                origins += usual.tolist()
                labels.append(f"{term.name!r} in problems[{number}]")
                terms.append(_with_shared_start(term, terms, labels[-1]))
            shared.places[number][usual] = known[identity(term)]
    if len(terms) > len(formulas.terms):
        _widen(shared, Formulas(terms, labels, formulas.bands, first.tlist), origins)
    return shared


def identity(term: Term) -> tuple[object, ...]:
    """Equal for the formulas of two members that are sure to give the same pulse."""
    return term.name, id(term.guess.function), frozenset(term.guess.parameters)


def _with_shared_start(term: Term, earlier: list[Term], label: str) -> Term:
    """Each parameter starts from its value in the first formula that has it."""
    start = term.guess.parameters
    for other in reversed(earlier):
        for name in start.keys() & (values := other.guess.parameters).keys():
            if np.shape(start[name]) != np.shape(values[name]):
                raise ValueError(
                    f"{name} must have the shape {np.shape(values[name])} in all formulas, since "
                    f"it is one parameter, but had {np.shape(start[name])} for {label}."
                )
            start[name] = values[name]
    return dataclasses.replace(term, guess=Formula(term.guess.function, **start))


def _widen(shared: ControlSet, formulas: Formulas, origins: list[int]) -> None:
    filled = np.append(shared.curves[-1][1], range(len(shared.owners), len(origins)))
    shared.curves = [*shared.curves[:-1], (formulas, filled)]
    shared.owners, shared.shapes = shared.owners[origins], shared.shapes[:, origins]
    # Sums of squares over all columns, which set the size of a step, then count a control once.
    shared.norms = (shared.norms / np.sqrt(np.bincount(origins)))[origins]
    guess, probed = shared.guess[:, origins], shared.guess[:, origins]
    guess[:, filled], probed[:, filled] = formulas.pulses(formulas.start), formulas.probe[1]
    shared.guess = frozen(guess)
    differs = ((guess != guess[:, origins]) | (probed != probed[:, origins])).any(axis=0)
    shared.differing = [shared.names[k] for k in np.unique(shared.owners[differs])]
