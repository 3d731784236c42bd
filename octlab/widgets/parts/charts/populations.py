"""Populations over time from a chosen initial state, and the name of a problem's error."""

from typing import Any

import numpy as np

from octlab._checks import Array, one_of
from octlab._palette import GREY
from octlab.analysis.quantities.dynamics import fullest, logical_labels, propagate
from octlab.problems import GateProblem, Problem
from octlab.widgets.parts import controls
from octlab.widgets.parts.charts.plots import Series
from octlab.widgets.parts.charts.pulses import time_plot

_MOST_CURVES = 6
_SMOOTH_INTERVALS = 200
_OWN, _SUPERPOSITION = "initial", "superposition"


def error_name(problem: Problem) -> str:
    return "gate error" if isinstance(problem, GateProblem) else "state error"


class Populations:
    """A plot, and the `choice` of its initial state."""

    def __init__(self, problem: Problem, height: int) -> None:
        self._problem = problem
        labels = logical_labels(problem)
        self._states: dict[str, Any] = {label: label for label in labels}
        options = [(ket(label), label) for label in labels]
        tooltip = "The initial state of the populations. It does not change the optimisation"
        if isinstance(problem, GateProblem):
            basis = problem.system.goal.basis
            self._states[_SUPERPOSITION] = basis.sum(axis=1) / np.sqrt(problem.d)
            options.append(("|+⟩", _SUPERPOSITION))
            tooltip += ". |+⟩ is the equal superposition of the logical states"
        else:
            self._states[_OWN] = None
            options.insert(0, ("ρ(0)", _OWN))
        self.choice = controls.dropdown("Start in", tooltip, options)
        self.plot = time_plot(problem, "Populations", "population", height, y_limits=(0, 1))
        self._drawn_for: tuple[Array | None, str] = None, ""

    def choose(self, initial: str | None) -> None:
        if initial is not None:
            self.choice.value = one_of("initial", initial, self._states)

    def shows(self, columns: Array) -> bool:
        return self._drawn_for[0] is columns and self._drawn_for[1] == self.choice.value

    def draw(self, columns: Array) -> None:
        if self.shows(columns):
            return
        initial, problem = self.choice.value, self._problem
        dynamics = propagate(problem, columns, self._states[initial], _SMOOTH_INTERVALS)
        curves, times = dynamics.logical_populations, dynamics.times
        largest = fullest(curves, _MOST_CURVES)
        series = [Series(ket(label), times, curve) for label, curve in largest.items()]
        if others := [curve for label, curve in curves.items() if label not in largest]:
            series.append(Series("others", times, np.sum(others, axis=0), GREY, "dotted"))
        if len(curves) < problem.dimension:
            series.append(Series("leakage", times, dynamics.leakage, GREY, "dashed"))
        self.plot.draw(series)
        self._drawn_for = columns, initial


def ket(label: str) -> str:
    return label if label.startswith("basis[") else f"|{label}⟩"
