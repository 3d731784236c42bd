"""A problem's controls, seen as the real columns that the engine works with."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import numpy as np

from octlab._checks import Array, frozen, shown
from octlab._warnings import warn
from octlab.engine.norms import spectral_norm
from octlab.problems import _resolution, formula, operators, samples
from octlab.problems._bounds import Bounds
from octlab.problems._controls import (
    Drive,
    Term,
    as_columns,
    as_pulse,
    by_name,
    limits,
    pulses_by_name,
)
from octlab.problems._curves import Band, Curve, Sines
from octlab.problems._formula_curve import Formulas
from octlab.problems._on_grid import on_grid
from octlab.problems.operators import Sparse


def listed_controls(controls: Any) -> list[Term]:
    listed = [controls] if isinstance(controls, Term) else controls
    listed = operators.as_list("controls", listed, "Control or Drive objects")
    if not listed:
        raise ValueError("controls must hold at least one Control or Drive, but was empty.")
    for index, control in enumerate(listed):
        if not isinstance(control, Term):
            raise TypeError(
                f"controls[{index}] must be a Control or a Drive, but was {shown(control)}. Write "
                "Control(operator, guess), or use from_qutip for QuTiP's nested lists."
            )
    return listed


def names_of(controls: list[Term]) -> list[str]:
    return [term.name or f"control_{k + 1}" for k, term in enumerate(controls)]


class ControlSet:
    """Converts between pulses by name and one array of shape (intervals, columns).

    A `Control` has one column. A `Drive` has two: Re Ω and Im Ω.

    In an ensemble, each further function of a control's `Formula` has columns of its own, after
    those of the first member. `_shared_controls.py` adds them.

    Attributes:
        owners: For each column, the index of its control.
        places: For each member, the columns that it plays.
        curves: For the controls whose samples are not free, each with the columns that it fills.
        formulas: The last of the curves, if there is any `Formula`.
        differing: The names of the controls for which the members play different pulses.
        given: Each control's guess as it was sampled, before any projection on a bandwidth.
        lost: For each control with a bandwidth, the part of its guess's power that did not fit.
    """

    def __init__(
        self, controls: list[Term], tlist: Array, subsystems: tuple[int, ...], drift: Sparse
    ) -> None:
        self.names = names_of(controls)
        for name in self.names:
            if self.names.count(name) > 1:
                raise ValueError(
                    f"controls must have different names, but {name!r} came more than once. For "
                    "one pulse on several operators, give their sum to one control."
                )
        self.tlist, self._drift = tlist, drift
        labels = [f"the guess of {name!r}" for name in self.names]
        guesses = [
            formula.sample(label, term.guess, tlist)
            for term, label in zip(controls, labels, strict=True)
        ]
        self.terms = [
            on_grid(term, tlist, name, subsystems, guess)
            for term, name, guess in zip(controls, self.names, guesses, strict=True)
        ]
        quadratures = [_quadratures(term) for term in self.terms]
        self.operators = tuple(operator for q in quadratures for operator in q)
        self.owners = np.repeat(np.arange(len(controls)), [len(q) for q in quadratures])
        self.bounds = Bounds(np.concatenate([limits(term) for term in self.terms]))
        self.shapes = np.stack([self.terms[owner].shape for owner in self.owners], axis=1)
        self.places, self.differing = [np.arange(len(self.owners))], list[str]()
        self.curves = [
            (curve, self._columns_of(curve.names)) for curve in _curves(self.terms, tlist)
        ]
        self.given = [
            guess.values if guess.formula else term.guess
            for term, guess in zip(self.terms, guesses, strict=True)
        ]
        self.guess, self.lost = self._projected_guess()
        # The two quadratures of a drive share one norm, so that its phase is treated evenly.
        norms = [max(map(spectral_norm, q)) for q in quadratures]
        self.norms = np.array(norms)[self.owners]
        for name, label, guess in zip(self.names, labels, guesses, strict=True):
            if complaint := self._unresolved(name, label, guess, self.guess):
                warn(complaint)

    @property
    def parameters(self) -> Array:
        """Those of the guess, for one curve after another."""
        return frozen(np.concatenate([[], *(curve.start for curve, _ in self.curves)]))

    @property
    def formulas(self) -> Formulas | None:
        return next((curve for curve, _ in self.curves if isinstance(curve, Formulas)), None)

    def require_known(self, argument: str, names: Any) -> None:
        by_name(argument, dict.fromkeys(names), self.names)

    def to_columns(self, pulses: Any, argument: str = "pulses") -> Array:
        """From None for the guess, a dict by name, or the pulse of a lone control."""
        if pulses is None:
            return self.guess
        pulses = pulses_by_name(argument, pulses, self.names)
        columns, sampled = self.guess.copy(), []
        replayed = self._replay(pulses, columns)
        for name, term in zip(self.names, self.terms, strict=True):
            if name in pulses and name not in replayed:
                label, own = f"{argument}[{name!r}]", self._columns_of([name])
                pulse = formula.sample(label, pulses[name], self.tlist)
                sampled.append((name, label, pulse))
                values = as_columns(label, term, pulse.values)
                columns[:, own] = np.tile(values, len(own) // values.shape[1])
        self.warn_if_formulas_are_replaced(argument, [name for name, _, _ in sampled])
        for complaint in filter(None, (self._unresolved(*each, columns) for each in sampled)):
            warn(complaint)
        return columns

    def to_pulses(self, columns: Array, member: int = 0) -> dict[str, Array]:
        own = self.places[member]
        return {
            name: as_pulse(columns[:, own[self.owners[own] == k]])
            for k, name in enumerate(self.names)
        }

    def named_pulses(self, columns: Array, parameters: Array) -> dict[str, Array]:
        """As a user gets them. Given back to `to_columns`, they give the same columns again."""
        pulses, first = self.to_pulses(columns), columns[:, self.places[0]]
        if self.differing or any((columns[:, own] != first).any() for own in self.places[1:]):
            return formula.FormulaPulses(pulses, self.named_parameters(parameters))
        return pulses

    def named_parameters(self, parameters: Array) -> dict[str, Any]:
        """From those of all the curves, one after another."""
        named: dict[str, Any] = {}
        start = 0
        for curve, _ in self.curves:
            named |= curve.named(parameters[start : start + len(curve.start)])
            start += len(curve.start)
        return named

    def with_formulas_at(self, columns: Array, parameters: Array) -> Array:
        """A copy in which the formulas' columns follow from the last of `parameters`."""
        columns = columns.copy()
        if formulas := self.formulas:
            columns[:, self.curves[-1][1]] = formulas.pulses(parameters[-len(formulas.start) :])
        return frozen(columns)

    def warn_if_formulas_are_replaced(self, argument: str, names: Collection[str]) -> None:
        if replaced := [name for name in self.differing if name in names]:
            warn(
                f"The members of this Ensemble have different functions in the Formula of "
                f"{replaced[0]!r}, but {argument} gives one pulse for all of them. Whatever those "
                "functions stand for, such as an uncertain gain or filter, is then left out."
            )

    def changed_formula(self, columns: Array | None = None, parameters: Any = None) -> str:
        """What has happened if a formula's function has changed, or else nothing.

        If `columns` are given, `parameters` must also still give those.
        """
        if not (formulas := self.formulas):
            return ""
        change = formulas.change_since(*formulas.probe)
        if change or columns is None:
            return change
        own = parameters[-len(formulas.start) :]
        return formulas.change_since(own, columns[:, self.curves[-1][1]])

    def require_unchanged_formulas(
        self, columns: Array | None = None, parameters: Any = None
    ) -> None:
        if change := self.changed_formula(columns, parameters):
            raise ValueError(
                f"{change} Give that variable its old value back, or bind it and make the problem "
                "again, as in Formula(functools.partial(function, w=w), ...)."
            )

    def unresolved_formulas(self, columns: Array, parameters: Array) -> list[str]:
        """A warning for each control whose formula is too fast for the grid with these values."""
        is_guess = np.array_equal(parameters, self.parameters)  # It was checked at the start.
        if not (formulas := self.formulas) or is_guess or self.changed_formula():
            return []
        found: dict[str, str] = {}
        present = formulas.at(parameters[-len(formulas.start) :])
        for term, each in zip(formulas.terms, present, strict=True):
            name, label = str(term.name), f"the Formula of {term.name!r} with its new parameters"
            pulse = formula.sample(label, each, self.tlist)
            found[name] = found.get(name) or self._unresolved(name, label, pulse, columns)
        return list(filter(None, found.values()))

    def _replay(self, pulses: Mapping[str, Any], columns: Array) -> list[str]:
        """Fill in the controls whose pulses remember their parameters, and return their names."""
        if not isinstance(pulses, formula.FormulaPulses) or not (formulas := self.formulas):
            return []
        if (parameters := formulas.flat(pulses.parameters)) is None:
            return []
        self.require_unchanged_formulas()
        names = [name for name in formulas.names if name in pulses and pulses.is_unedited(name)]
        own = self._columns_of(names)
        columns[:, own] = self.with_formulas_at(columns, parameters)[:, own]
        return names

    def _columns_of(self, names: list[str]) -> Array:
        return np.flatnonzero(np.isin(self.owners, [self.names.index(name) for name in names]))

    def _projected_guess(self) -> tuple[Array, dict[str, float]]:
        given = np.hstack(
            [as_columns("", *pair) for pair in zip(self.terms, self.given, strict=True)]
        )
        guess, lost = given.copy(), {}
        for curve, columns in self.curves:
            guess[:, columns] = curve.pulses(curve.start)
        for name in (str(term.name) for term in self.terms if term.bandwidth):
            powers = (np.diff(self.tlist) @ pulses**2 for pulses in (guess - given, given))
            missing, whole = (power[self._columns_of([name])].sum() for power in powers)
            lost[name] = float(missing / (whole or 1))
        return frozen(guess), lost

    def _unresolved(self, name: str, label: str, pulse: samples.Sampled, columns: Array) -> str:
        index = self.names.index(name)
        norms = partial(self._norms_of, index, columns[:, self.places[0]])
        is_fixed = not self.terms[index].shape.any()
        return _resolution.complaint(label, pulse, self.tlist, is_fixed, norms)

    def _norms_of(self, index: int, columns: Array) -> tuple[float, float]:
        """The norm of a control's operator, and a bound on its commutator with all of H."""
        peaks = abs(columns).max(axis=0)
        parts = [self._drift, *(A * peak for A, peak in zip(self.operators, peaks, strict=True))]
        own = [A for A, owner in zip(self.operators, self.owners, strict=False) if owner == index]
        commutator = max(sum(spectral_norm(A @ B - B @ A) for B in parts) for A in own)
        return max(map(spectral_norm, own)), float(commutator)


def _quadratures(term: Term) -> list[Sparse]:
    """The Hermitian operator of each column."""
    A = operators.operator("operator", term.operator)
    if not isinstance(term, Drive):
        return [A]
    adjoint = A.conj().T
    return [operators.canonical(A + adjoint), operators.canonical(1j * (A - adjoint))]


def _curves(terms: list[Term], tlist: Array) -> list[Curve]:
    bands = {term.name: Band(term, tlist) for term in terms if term.bandwidth}
    formulas = [term for term in terms if isinstance(term.guess, formula.Formula)]
    curves: list[Curve] = [
        Sines(t, bands[t.name]) for t in terms if t.bandwidth and t not in formulas
    ]
    labels = [repr(term.name) for term in formulas]
    return [*curves, Formulas(formulas, labels, bands, tlist)] if formulas else curves
