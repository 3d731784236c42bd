"""The Dashboard's controls and plots, and how they are arranged."""

import math
from typing import NamedTuple

import ipywidgets as ipw
import numpy as np

from octlab.analysis.quantities.assessment import Assessment, assess
from octlab.optimizers import Optimizer
from octlab.optimizers.snapshot import Snapshot
from octlab.problems import Ensemble
from octlab.widgets.dashboard._attempts import Attempts
from octlab.widgets.dashboard._details import details
from octlab.widgets.dashboard._settings import Settings
from octlab.widgets.parts import boxes, colours, fields, markup, naming
from octlab.widgets.parts.charts.convergence import Convergence, cautions
from octlab.widgets.parts.charts.gallery import Gallery
from octlab.widgets.parts.charts.gate import GateView
from octlab.widgets.parts.charts.plots import BarChart
from octlab.widgets.parts.charts.populations import Populations
from octlab.widgets.parts.charts.pulses import PulsePlots
from octlab.widgets.parts.live.timeline import Timeline

MOST_ITERATIONS = 1_000_000
_LEAST_HEIGHT = 105


class _Assessed(NamedTuple):
    state: Snapshot
    found: Assessment


class DashboardView:
    """`draw` is quick. The two `evaluate` methods propagate states, and are called less often.

    Attributes:
        cautions: The warnings that apply to what was last drawn.
    """

    def __init__(self, opt: Optimizer, iterations: int) -> None:
        self._opt, problem = opt, opt.problem
        self.settings, self._error_name = Settings(opt), naming.error_name(problem)
        self.error, self.details = ipw.HTML().add_class("octlab-error-figure"), ipw.HTML()
        self.convergence = Convergence(opt.runner.present.objective, _LEAST_HEIGHT)
        self.populations = Populations(problem, _LEAST_HEIGHT)
        self.pulses, self.gate = PulsePlots(problem, _LEAST_HEIGHT), GateView(problem)
        self.members = BarChart("Members", "member", "error", height=_LEAST_HEIGHT)
        self.attempts = Attempts(opt, self._error_name)
        self.gallery = self._gallery()
        tooltip = "The most iterations that one press of Run does"
        self.limit = fields.Number("Limit", tooltip, iterations, 1, MOST_ITERATIONS, whole=True)
        tooltip = "Slide back to an earlier iteration. Run goes on from there"
        self.scrubber = fields.Slider("History", tooltip, 0, 0, 0, 1)
        self.cautions: list[str] = []
        self._warned: tuple[object, list[str]] = None, []
        self._assessed: _Assessed | None = None
        self._populations_at, self._is_held = 0, False

    def arranged(self, buttons: list[ipw.Widget], status: ipw.Widget) -> list[ipw.Widget]:
        return [
            boxes.panel(
                boxes.row(*buttons, self.limit, self.scrubber, self.attempts.menu),
                boxes.row(*self.settings.changes, *self.populations.choices),
            ),
            boxes.row(self.error, status),
            self.details,
            self.gallery,
        ]

    def evaluate_error(self, state: Snapshot, *, record: bool) -> None:
        try:
            if not (self._assessed and self._assessed.state.pulses is state.pulses):
                self._assessed = _Assessed(state, assess(self._opt.problem, state.pulses))
            self._opt.runner.error(state, record=record, found=self._assessed.found.error)
        except MemoryError as error:
            # A gate too large for its error to be computed can still be optimised.
            self.warn(state, [str(error)])

    def evaluate_populations(self, state: Snapshot) -> None:
        if "Populations" in self.gallery.shown:
            self.populations.draw(state.pulses)
            self._populations_at = state.iteration

    def warn(self, state: Snapshot, warnings: list[str]) -> None:
        """Show warnings for as long as the states and weights of `state` are in use."""
        if warnings:
            self._warned = state.objective.logical, warnings

    def set_controls(self, state: Snapshot) -> None:
        last = self._opt.iteration
        self.scrubber.limits = 0, last
        self.scrubber.show(min(state.iteration, last))
        self.scrubber.set_ends(0, last)
        self.settings.show(state, self._opt.runner.record(state).lambda_a)

    def draw(self, timeline: Timeline) -> None:
        state, runner, history = timeline.state, self._opt.runner, self._opt.history
        last = len(history) - 1
        shown = min(state.iteration, last)
        self.attempts.update(timeline.attempts)
        self._hold_scales(shown < last or bool(self.attempts.menu.value), timeline.attempts)
        if "Convergence" in self.gallery.shown:
            # Merely looking does not enter an error in the optimiser's record.
            errors = history.error.copy()
            errors[shown] = runner.known_error(state)
            cursor = shown if shown < last else None
            self.convergence.draw(history, errors, self.attempts.curves(), cursor)
        member = self.populations.member
        self.pulses.draw(state.pulses, self.attempts.compared(), self.gallery.shown, member)
        lag = None if self.populations.shows(state.pulses) else self._populations_at
        self.populations.plot.relabel(aside=self.populations.aside(lag))
        self._draw_assessment(state)
        found = self._assessed.found if self._assessed else None
        self.details.value = details(self._opt.problem, state, history, found)
        warned = self._warned[1] if self._warned[0] is state.objective.logical else []
        rises = runner.faulty_rises(timeline.last_remedy)
        self.cautions = warned + state.unresolved_formulas
        if shown == last:
            self.cautions += cautions(state.objective, history, rises)

    def figures(self, state: Snapshot) -> str:
        value = f"{state.objective.value_name} = {markup.number(state.J_T)}"
        parts = [f"Iteration {state.iteration}", value]
        if state.objective.penalties:
            parts.append(f"with penalties = {markup.number(state.score.total)}")
        return " · ".join(parts)

    def _gallery(self) -> Gallery:
        views = {
            self.gate.name: self.gate,
            "Convergence": self.convergence.plot,
            **self.pulses.plots,
            "Populations": self.populations.plot,
        }
        if isinstance(self._opt.problem, Ensemble):
            views["Members"] = self.members
        views["Attempts"] = self.attempts.sheet
        first = {"Members": 5} if "Members" in views else {self.gate.name: 4}
        return Gallery(views, [first | {"Convergence": 5}, {"Pulse": 1, "Populations": 1}], [4, 5])

    def _draw_assessment(self, state: Snapshot) -> None:
        if self._assessed is None:
            self.error.value = markup.large(math.nan, self._error_name)
            return
        at, found = self._assessed
        lag = None if at.pulses is state.pulses else at.iteration
        remark = "" if lag is None else f"at iteration {lag}"
        self.error.value = markup.large(found.error, self._error_name, remark)
        if self.gate.name in self.gallery.shown:
            self.gate.draw(found, self.populations.member, self.populations.aside(lag))
        if "Members" in self.gallery.shown:
            errors = np.array([member.error for member in found.members])
            names = [str(k) for k in range(len(errors))]
            self.members.draw(names, {"": errors}, colours=[colours.ERROR])
            self.members.relabel(aside=remark)

    def _hold_scales(self, wanted: bool, attempts: list[Optimizer]) -> None:
        """Whoever scrubs or compares should see the pulses change, and not the axes."""
        if wanted == self._is_held:
            return
        self._is_held = self.convergence.plot.y.is_held = self.members.y.is_held = wanted
        every = None
        if wanted:
            every = [snapshot.pulses for snapshot in self._opt.runner.kept().snapshots]
            every += [attempt.runner.present.pulses for attempt in attempts]
        self.pulses.hold(every)
