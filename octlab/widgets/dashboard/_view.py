"""The Dashboard's controls and plots, and how they are arranged."""

import math

import ipywidgets as ipw
import numpy as np

from octlab.optimizers import Optimizer
from octlab.optimizers.snapshot import Snapshot
from octlab.widgets.dashboard._details import Details
from octlab.widgets.dashboard._settings import Settings
from octlab.widgets.parts import controls, markup, naming
from octlab.widgets.parts.charts.convergence import Convergence, cautions
from octlab.widgets.parts.charts.populations import Populations
from octlab.widgets.parts.charts.pulses import PulsePlots

MOST_ITERATIONS = 1_000_000


class DashboardView:
    """`draw` is quick. The two `evaluate` methods propagate states, and are called less often.

    Attributes:
        cautions: The warnings that apply to what was last drawn.
    """

    def __init__(self, opt: Optimizer, iterations: int) -> None:
        self._opt, problem = opt, opt.problem
        self.settings = Settings(opt)
        self._error_name, self.details = naming.error_name(problem), Details(opt)
        self.convergence = Convergence(opt.runner.present.objective, self._error_name, height=150)
        self.populations = Populations(problem, height=150)
        self.pulses = PulsePlots(problem, height=130)
        tooltip = "The most iterations that one press of Run does"
        self.limit = controls.int_box("Limit", tooltip, iterations, 1, MOST_ITERATIONS)
        self.limit.layout.flex = "0 0 112px"
        self.scrubber = controls.int_slider(
            "History", "Slide back to an earlier iteration. Run goes on from there", 0, 0, 0
        )
        self.name = controls.text_box("File name", "No file is ever replaced", "run")
        self.save = controls.button("Save run", "Write the whole run to a file", icon="save")
        self.export = controls.button(
            "Export pulse",
            "Write the pulses on show as CSV, a file a control, in the problem's units. A drive's "
            "Re and Im are I and Q in H = I(A + A†) + Q·i(A − A†). For A = a/2 that is "
            "(Iσx − Qσy)/2, and the laboratory signal is I cos ωt − Q sin ωt",
            icon="download",
        )
        self.saved = ipw.HTML()
        self.cautions: list[str] = []
        self._warned: tuple[object, list[str]] = None, []
        self._last_error: tuple[int, float] | None = None
        self._populations_at = 0
        self._chosen: float | None = None

    def arranged(self, buttons: list[ipw.Widget], status: ipw.Widget) -> list[ipw.Widget]:
        return [
            controls.panel(
                controls.row(*buttons, self.limit, self.scrubber),
                controls.row(*self.settings.changes, *self.populations.choices),
            ),
            status,
            self.details,
            controls.columns(self.convergence.plot, self.populations.plot),
            self.pulses,
            self.convergence.notes,
            controls.row(self.name, self.save, self.export, self.saved),
        ]

    def evaluate_error(self, state: Snapshot, *, record: bool) -> None:
        try:
            self._opt.runner.error(state, record=record)
            self.details.evaluate(state)
        except MemoryError as error:
            # A gate too large for its error to be computed can still be optimised.
            self.warn(state, [str(error)])

    def evaluate_populations(self, state: Snapshot) -> None:
        self.populations.draw(state.pulses)
        self._populations_at = state.iteration

    def warn(self, state: Snapshot, warnings: list[str]) -> None:
        """Show warnings for as long as the states and weights of `state` are in use."""
        if warnings:
            self._warned = state.objective.logical, warnings

    def draw(self, state: Snapshot, previous: Optimizer | None, running: bool) -> None:
        runner, history = self._opt.runner, self._opt.history
        last = len(history) - 1
        shown = min(state.iteration, last)
        self.scrubber.max = last
        if shown == last:
            self.scrubber.value = last
        self.settings.show(state)
        # A slider that moved by itself during a run could not be taken hold of.
        chosen = self.settings.show_chosen(runner.record(state).lambda_a, slide=not running)
        self._chosen = chosen if running else None
        # Merely looking does not enter an error in the optimiser's record.
        errors = history.error.copy()
        errors[shown] = runner.known_error(state)
        before = previous.history if previous else None
        self.convergence.draw(history, errors, before, cursor=shown if shown < last else None)
        self.pulses.draw(state.pulses)
        self.details.draw(state)
        is_behind = not self.populations.shows(state.pulses)
        self.populations.plot.relabel(
            title=self.populations.title + f" at iteration {self._populations_at}" * is_behind
        )
        known = np.flatnonzero(np.isfinite(history.error[: shown + 1]))
        self._last_error = (known[-1], history.error[known[-1]]) if len(known) else None
        warned = self._warned[1] if self._warned[0] is state.objective.logical else []
        rises = runner.faulty_rises(max(history.changes, default=0))
        self.cautions = warned + (
            cautions(state.objective, history, rises) if shown == last else []
        )

    def figures(self, state: Snapshot) -> str:
        value = f"{state.objective.value_name} = {markup.number(state.J_T)}"
        parts = [f"Iteration {state.iteration}", value]
        if state.objective.penalties:
            parts.append(f"with penalties = {markup.number(state.score.total)}")
        name, error = self._error_name, self._opt.runner.known_error(state)
        if not math.isnan(error):
            parts.append(f"{name} = {markup.number(error)}")
        elif self._last_error:
            at, error = self._last_error
            parts.append(f"{name} = {markup.number(error)} (iteration {at})")
        if self._chosen:
            parts.append(f"λₐ = {markup.number(self._chosen)}")
        return " · ".join(parts)
