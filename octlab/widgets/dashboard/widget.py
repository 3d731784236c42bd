"""Dashboard: an optimiser, driven by hand and drawn live."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from octlab._checks import Array, whole_number
from octlab.optimizers import Optimizer, Stop
from octlab.optimizers.snapshot import Snapshot
from octlab.optimizers.stops import DIVERGED
from octlab.widgets.dashboard import _saving
from octlab.widgets.dashboard._view import MOST_ITERATIONS, DashboardView
from octlab.widgets.parts import markup
from octlab.widgets.parts.live.timeline import Timeline, is_bolder
from octlab.widgets.parts.live.transport import (
    FRAME_SECONDS,
    RunningWidget,
    checked_optimizer,
    checked_pace,
)
from octlab.widgets.parts.live.worker import Budget, paced

# Of the time spent iterating. Together they slow a long run by a ninth.
_SHARES = {"frame": 0.045, "error": 0.055, "populations": 0.025}

# A small problem is soon done anyway, so it is followed more closely. Size is levels³ × intervals.
_SMALL, _SMALL_SHARES = 1e7, {"frame": 0.3, "error": 0.4, "populations": 0.3}


class Dashboard(RunningWidget):
    """What is the optimiser doing? Runs it in the background, and draws it live.

    The optimiser is the one that was given, so other cells see its progress and may move it too.

    Args:
        opt: `Krotov`, `Grape`, or an optimiser of your own.
        iterations: The most iterations that one press of Run does.
        initial: The label of the state whose populations are drawn first, such as `"01"`.
        pace: The most iterations a second, so that a small problem can be watched. `None` is
            full speed.
        view: A view from the menus to show at first, such as `"Spectrum"`.

    Examples:
        >>> import octlab
        >>> opt = octlab.Krotov(octlab.models.qubit(), states="3", lambda_a=1.0)
        >>> dashboard = octlab.widgets.Dashboard(opt)
        >>> dashboard.run(5)
        >>> dashboard.wait()
        >>> opt.iteration, round(opt.J_T, 4)
        (5, 0.0547)
    """

    def __init__(
        self,
        opt: Optimizer,
        *,
        iterations: int = 500,
        initial: str | None = None,
        pace: float | None = 50,
        view: str | None = None,
    ) -> None:
        self._opt, self._pace = checked_optimizer("opt", opt), checked_pace(pace)
        parts = DashboardView(opt, whole_number("iterations", iterations, 1, MOST_ITERATIONS))
        parts.populations.choose(initial)
        if view is not None:
            parts.gallery.bring(view)
        super().__init__(
            "What is the optimiser doing?",
            "",
            [opt],
        )
        self._view, self._timeline, self._budget = parts, Timeline(opt), Budget(_SHARES)
        self._done = 0
        self._notice: tuple[Snapshot | None, str, markup.Tone] = None, "", "info"
        self._tools = _saving.Tools()
        self._show(*parts.arranged(self._buttons, self._status), self._tools.box)
        self._connect(parts)
        self._refresh()
        self._go_live()

    @property
    def optimizer(self) -> Optimizer:
        """The optimiser that was given."""
        return self._opt

    @property
    def previous(self) -> Optimizer | None:
        """The run as it was before the last Reset, or before going on from an earlier iteration."""
        return self._timeline.previous

    @property
    def attempts(self) -> list[Optimizer]:
        """Every run that has been `previous`, in order. The widget numbers them from 1."""
        return list(self._timeline.attempts)

    @property
    def pulses(self) -> dict[str, Array]:
        """The pulses on show, which are an earlier iteration's after sliding back."""
        return self._timeline.state.named_pulses

    def run(self, iterations: int | None = None) -> None:
        """Start a run from the iteration on show, and return at once; see `wait`."""
        if iterations is not None:
            self._view.limit.value = whole_number("iterations", iterations, 1, MOST_ITERATIONS)
        self._now(self._begin)

    def show(self, iteration: int | None = None) -> None:
        """Stop any run and show an iteration, by default the last. Nothing is discarded."""
        self._now(partial(self._look_at, iteration))
        self._now(self._refresh)

    def save(self, name: _saving.Name = "run") -> Path:
        """Save the run as `name.npz`, or under the next free name, and return the path."""
        return self._now(partial(self._save, name))

    def export(self, name: _saving.Name = "run") -> list[Path]:
        """Write the pulses on show as `name-control.csv`, or under the next free names.

        They are in the problem's units. A `Drive`'s columns Re and Im are I and Q in
        H = I(A + A†) + Q·i(A − A†). For A = a/2 that is (Iσx − Qσy)/2, and the laboratory signal
        is I cos ωt − Q sin ωt.
        """
        return self._now(partial(self._export, name))

    def _connect(self, view: DashboardView) -> None:
        for control, changes in view.settings.changes.items():
            self._on_change(control, partial(self._change, changes))
        self._on_change(view.scrubber, lambda: self._scrub(view.scrubber.value))
        view.convergence.plot.on_click(
            "Click to go there",
            lambda x: self._respond(partial(self._scrub, round(x)), view.scrubber),
        )
        self._on_change(view.gallery, lambda: self._later(self._repopulate, "choice"), "shown")
        self._on_change(view.attempts.menu, lambda: self._later(self._draw, "draw"))
        for choice in view.populations.choices:
            self._on_change(choice, lambda: self._later(self._repopulate, "choice"))
        tools = self._tools
        self._on_click(tools.save, lambda: self._later(partial(self._save, tools.name.value)))
        self._on_click(tools.export, lambda: self._later(partial(self._export, tools.name.value)))
        self._on_click(tools.download, lambda: self._companion.download(tools.files))

    def _change(self, changes: Callable[[], dict[str, Any]]) -> None:
        self._later(partial(self._configure, changes()))

    def _configure(self, changes: dict[str, Any]) -> None:
        before = self._timeline.state
        try:
            warned = self._timeline.configure(changes)
            self._view.warn(state := self._timeline.state, warned)
            has_diverged = self._notice[0] is before and before.obstacle == DIVERGED
            if has_diverged and is_bolder(state, self._opt.runner.record(state).lambda_a):
                self._notice = state, *self._notice[1:]
        finally:
            self._view.settings.forget()
            self._draw()
        if self._action.control is self._view.settings.states and np.ptp(before.objective.weights):
            self._tell(f"The weights are equal again. They were for {before.objective.describe()}.")
        self._presence.tell_peers()

    def _scrub(self, wanted: int) -> None:
        self._later(lambda: self._look_at(min(wanted, self._opt.iteration)), "scrub")
        self._later(self._refresh, "refresh")

    def _look_at(self, iteration: int | None) -> None:
        self._worker.repeat(None)
        self._presence.take_over()
        self._timeline.look_at(self._opt.iteration if iteration is None else iteration)
        self._draw()

    def _repopulate(self) -> None:
        self._view.evaluate_populations(self._timeline.state)
        self._draw()

    def _save(self, name: _saving.Name) -> Path:
        path = _saving.save_run(self._opt, name)
        call = _saving.call_to_load(self._opt, path)
        self._tools.offer([path])
        self._tell(f"Saved. Open it with {call}.", "good")
        return path

    def _export(self, name: _saving.Name) -> list[Path]:
        paths = _saving.export_pulses(self._opt.problem, self.pulses, name)
        self._tools.offer(paths)
        self._tell(f"Wrote {', '.join(map(str, paths))}.", "good")
        return paths

    def _prepare(self) -> None:
        self._timeline.resume()
        system = self._opt.problem.system
        size = sum(member.levels**3 for member in system.members) * len(system.dt)
        is_watched = self._pace and size < _SMALL
        self._done, self._budget = 0, Budget(_SMALL_SHARES if is_watched else _SHARES)

    def _tick(self) -> None:
        budget = self._budget
        if budget.allows("error"):
            with budget.spending("error", rest=1e-6):
                self._view.evaluate_error(self._opt.runner.present, record=True)
        elif budget.allows("populations"):
            with budget.spending("populations", rest=FRAME_SECONDS):
                self._view.evaluate_populations(self._opt.runner.present)
        elif budget.allows("frame"):
            with budget.spending("frame", rest=FRAME_SECONDS):
                self._draw()
                self._presence.tell_peers()
        else:
            with budget.working(), paced(self._pace):
                stop = self._iterate()
            self._done += 1
            if stop is None and self._done >= self._view.limit.value:
                text = "That was the limit. Press Run for more."
                self._notice = self._opt.runner.present, text, "info"
            if self._notice[0] is self._opt.runner.present:
                self._stop()

    def _advance(self) -> None:
        self._timeline.resume()
        self._view.evaluate_error(self._opt.runner.present, record=True)
        self._iterate()

    def _iterate(self) -> Stop | None:
        if stop := self._opt.runner.step():
            tone: markup.Tone = "good" if stop.reason == "converged" else "warning"
            self._notice = self._opt.runner.present, stop.message, tone
        return stop

    def _rewind(self) -> None:
        self._timeline.restart_from(0)
        self._notice = None, "", "info"

    def _complete(self, *, record: bool) -> None:
        state = self._timeline.state
        self._view.evaluate_error(state, record=record)
        self._view.evaluate_populations(state)
        self._seen = [state]

    def _draw(self) -> None:
        with self._quietly():
            if not self._is_behind:
                self._view.set_controls(self._timeline.state)
            self._view.draw(self._timeline)
        self._show_status()

    def _describe(self) -> tuple[str, markup.Tone]:
        state = self._timeline.state
        at, notice, tone = self._notice
        activity = "Stopped" if at is state else self._activity(state.iteration)
        if state is not self._opt.runner.present and not self.running:
            activity = f"Run goes on from here, in place of the run to {self._opt.iteration}."
        elif activity == "Ready":
            activity += ". Press Run, and change a setting on the way."
        lines = [f"{self._view.figures(state)} · {activity}"]
        if at is state and tone == "info":
            lines[0] += f". {notice}"
        elif at is state:
            lines.append(notice)
        cautions = self._view.cautions
        text = "\n".join([lines[0], *map(_as_controls, lines[1:] + cautions)])
        return text, "warning" if cautions else tone if at is state else "info"


def _as_controls(advice: str) -> str:
    """Advice that was written for code, in the words on the Dashboard's controls."""
    return re.sub(r"(lambda_a=)?None(?= to have)", "tick auto", advice).replace("lambda_a", "λₐ")
