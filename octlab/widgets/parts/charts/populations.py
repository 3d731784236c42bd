"""Populations over time from a chosen initial state, for a chosen member of an ensemble."""

from typing import Any

import numpy as np

from octlab._checks import Array, one_of
from octlab.analysis.plots.axes import time_axis
from octlab.analysis.quantities.dynamics import fullest, group_names, logical_labels, propagate
from octlab.problems import Ensemble, GateProblem, Problem
from octlab.problems.ensemble import members_of
from octlab.widgets.parts import colours, controls
from octlab.widgets.parts.charts.plots import Series
from octlab.widgets.parts.charts.pulses import time_plot

_MOST_CURVES = 6
_VISIBLE = 0.005  # A logical state that never holds more than this has no curve.
_SMOOTH_INTERVALS = 200
_OWN, _SUPERPOSITION = "initial", "superposition"


class Populations:
    """A plot, and the `choices` of its initial state and, in an ensemble, of its member."""

    def __init__(self, problem: Problem, height: int) -> None:
        self._members, self._is_ensemble = members_of(problem), isinstance(problem, Ensemble)
        self._system = problem.system
        tooltip = "Whose gate, pulse and populations are drawn, counted as in ensemble.problems"
        options = [(member_name(problem, k), k) for k in range(len(self._members))]
        heaviest = int(problem.system.shares.argmax())
        self._member = controls.dropdown("Member", tooltip, options, value=heaviest)
        self._member.layout.max_width = "13em"
        tooltip = "The initial state of the populations. It does not change the optimisation"
        if isinstance(self._members[0], GateProblem):
            tooltip += ". |+⟩ is the equal superposition of the logical states"
        self._start = controls.dropdown("Start in", tooltip, self._options())
        self._member.observe(lambda _: self._offer_states(), "value")
        self.choices = [*[self._member] * self._is_ensemble, self._start]
        self.plot = time_plot(problem, "Populations", "population", height, y_limits=(0, 1))
        self._time_scale, self._pens = time_axis(problem).scale, colours.Pens(problem)
        # So that the groups have the same colours whichever state is chosen first.
        self._pens.take(group_names(self._members[heaviest])[: len(self._pens)])
        self._drawn_for: tuple[Array | None, tuple[int, str] | None] = None, None

    @property
    def member(self) -> int:
        return self._member.value

    def aside(self, iteration: int | None = None) -> str:
        """Whose curves are on show, and of which `iteration` if they lag."""
        parts = f"of member {self.member}" * self._is_ensemble, f"at iteration {iteration}"
        return " ".join(filter(None, parts[: 1 if iteration is None else 2]))

    def choose(self, initial: str | None) -> None:
        if initial is not None:
            states = _initial_states(self._members[self._member.value])
            self._start.value = one_of("initial", initial, states)

    def shows(self, columns: Array) -> bool:
        return self._drawn_for[0] is columns and self._drawn_for[1] == self._chosen()

    def draw(self, columns: Array) -> None:
        if self.shows(columns):
            return
        member, initial = chosen = self._chosen()
        problem = self._members[member]
        state = _initial_states(problem).get(initial)  # The menu may be changing just now.
        dynamics = propagate(
            problem, self._system.played(columns)[member], state, _SMOOTH_INTERVALS
        )
        curves = dynamics.logical_populations
        occupied = {ket(label): p for label, p in curves.items() if p.max() > _VISIBLE}
        groups = dynamics.group_populations
        if (goal := problem.system.members[0].goal).is_subspace:
            groups = groups | {"target subspace": dynamics.expect(goal.target)}
        groups = fullest(groups, len(self._pens) // 2)
        largest = fullest(occupied, min(_MOST_CURVES, len(self._pens) - len(groups)))
        pens, times = self._pens.take(largest | groups), dynamics.times * self._time_scale
        series = [Series(label, times, p, *pens[label]) for label, p in (largest | groups).items()]
        if others := [curve for label, curve in occupied.items() if label not in largest]:
            series.append(Series("others", times, np.sum(others, axis=0), colours.REFERENCE))
        self.plot.draw(series)
        self._drawn_for = columns, chosen

    def _chosen(self) -> tuple[int, str]:
        return self._member.value, self._start.value

    def _options(self) -> tuple[tuple[str, str], ...]:
        problem = self._members[self._member.value]
        kets = [(ket(label), label) for label in logical_labels(problem)]
        if isinstance(problem, GateProblem):
            return *kets, ("|+⟩", _SUPERPOSITION)
        return ("ρ(0)", _OWN), *kets

    def _offer_states(self) -> None:
        """Members may have other levels."""
        if (options := self._options()) != self._start.options:
            before, self._start.options = self._start.value, options
            values = [value for _, value in options]
            self._start.value = before if before in values else values[0]


def member_name(problem: Problem, index: int) -> str:
    """Its place in `problems`, with its name unless all members have the same."""
    names = [member.name for member in members_of(problem)]
    return f"{index}: {names[index]}" if names[index] and len(set(names)) > 1 else str(index)


def ket(label: str) -> str:
    return label if label.startswith("basis[") else f"|{label}⟩"


def _initial_states(problem: Problem) -> dict[str, Any]:
    states: dict[str, Any] = {label: label for label in logical_labels(problem)}
    if isinstance(problem, GateProblem):
        return states | {_SUPERPOSITION: problem.system.goal.basis.sum(axis=1) / np.sqrt(problem.d)}
    return states | {_OWN: None}
