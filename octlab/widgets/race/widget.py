"""Race: several optimisers on an equal budget."""

import math
from collections.abc import Mapping
from functools import partial

import ipywidgets as ipw

from octlab._checks import one_of, positive_number
from octlab.optimizers import Optimizer
from octlab.widgets.parts import boxes, controls, fields, markup
from octlab.widgets.parts.charts.convergence import error_series, log_limits, signed_series
from octlab.widgets.parts.charts.plots import LinePlot
from octlab.widgets.parts.live.transport import FRAME_SECONDS, RunningWidget, checked_pace
from octlab.widgets.parts.live.worker import Budget, paced
from octlab.widgets.race._racers import Racer, checked_racers, standings

_UNITS = {
    "iterations": "One update of the pulses, whatever it costs",
    "propagations": "One state, propagated once over the whole pulse",
    "seconds": "The time spent in iterations, without drawing and errors",
}
_SHARES = {"frame": 0.15, "error": 0.6}
_DEFAULT_ITERATIONS, _DEFAULT_SECONDS, _MOST_BUDGET = 50, 5, 1e9


class Race(RunningWidget):
    """Which states, or which method, wins? Runs several optimisers on an equal budget.

    The one that has spent least goes next, and none begins an iteration beyond the budget.

    Args:
        optimizers: A dict from label to optimiser. What they have spent already counts.
        budget: How much each may spend. By default 50 iterations, the propagations that those
            cost the dearest state set with all members of its ensemble, or 5 seconds.
        unit: What the budget counts: `"iterations"`, `"propagations"` or `"seconds"`. It is also
            the first x axis.
        pace: The most iterations a second for each, so that a small problem can be watched.
            `None` is full speed.

    Examples:
        >>> import octlab
        >>> problem = octlab.models.qubit()
        >>> racers = {s: octlab.Krotov(problem, states=s, lambda_a=1.0) for s in ("3", "2d")}
        >>> race = octlab.widgets.Race(racers, budget=48)
        >>> race.run()
        >>> race.wait()
        >>> [opt.iteration for opt in race.optimizers.values()]
        [8, 6]
    """

    def __init__(
        self,
        optimizers: Mapping[str, Optimizer],
        *,
        budget: float | None = None,
        unit: str = "propagations",
        pace: float | None = 25,
    ) -> None:
        self._racers, self._pace = checked_racers(optimizers), checked_pace(pace)
        one_of("unit", unit, _UNITS)
        budget = self._default_budget(unit) if budget is None else _checked_budget(budget)
        super().__init__(
            "Which states, or which method, wins?",
            "Guess the winner, press Run, then switch the x axis: does the order change?",
            [racer.opt for racer in self._racers],
        )
        self._limit = controls.float_box("Budget", "What each may spend", budget, _MOST_BUDGET)
        self._limit.layout.flex = "0 0 140px"
        self._unit = controls.dropdown("of", "What the budget counts", list(_UNITS), value=unit)
        choices = [(name, name, tip) for name, tip in _UNITS.items()]
        self._axis = controls.toggles("x axis", "What the curves are drawn against", choices)
        self._axis.value = unit
        self._error_names = {racer.error_name for racer in self._racers}
        self._error_name = self._racers[0].error_name if len(self._error_names) == 1 else "error"
        symbols = sorted({racer.objective.symbol for racer in self._racers})
        self._value_name, self._is_mixed = " or ".join(symbols), len(symbols) > 1
        self._has_penalties = any(racer.objective.penalties for racer in self._racers)
        total = self._value_name + " with penalties" * self._has_penalties
        log_plot = partial(LinePlot, log_y=True, height=230)
        self._errors = log_plot("The error: what counts", unit, self._error_name)
        self._functionals = log_plot(
            f"{total[0].upper()}{total[1:]}: what each minimises", unit, total
        )
        for plot in (self._errors, self._functionals):
            plot.legend.layout.display = "none"
        self._table = ipw.HTML()
        self._show(
            boxes.panel(
                boxes.row(*self._buttons, self._limit, self._unit),
                boxes.row(self._axis),
            ),
            self._status,
            boxes.columns(self._errors, self._functionals),
            self._table,
        )
        self._on_change(self._axis, lambda: self._later(self._draw, "draw"))
        self._on_change(self._limit, self._show_status)
        self._on_change(self._unit, self._change_unit)
        self._budget = Budget(_SHARES)
        self._refresh()
        self._go_live()

    @property
    def optimizers(self) -> dict[str, Optimizer]:
        """The optimisers that were given, by label."""
        return {racer.label: racer.opt for racer in self._racers}

    @property
    def previous(self) -> dict[str, Optimizer]:
        """The runs as they were before the last Reset, by label."""
        return {r.label: r.timeline.previous for r in self._racers if r.timeline.previous}

    def run(self, budget: float | None = None) -> None:
        """Start, and return at once; see `wait`. A budget that is spent already is doubled."""
        if budget is not None:
            self._limit.value = _checked_budget(budget)
        self._now(self._begin if budget is None or self._contenders() else self._draw)

    def show(self, axis: str) -> None:
        """Draw against `"iterations"`, `"propagations"` or `"seconds"`."""
        self._axis.value = one_of("axis", axis, _UNITS)
        self._now(self._draw)

    def _default_budget(self, unit: str) -> float:
        if unit == "propagations":
            states = max(len(r.objective) * len(r.objective.members) for r in self._racers)
            return _DEFAULT_ITERATIONS * 2 * states
        return _DEFAULT_ITERATIONS if unit == "iterations" else _DEFAULT_SECONDS

    def _change_unit(self) -> None:
        self._limit.value = self._default_budget(self._unit.value)
        self._axis.value = self._unit.value

    def _spent(self, racer: Racer) -> float:
        return racer.spent(self._unit.value)

    def _contenders(self) -> list[Racer]:
        return [r for r in self._racers if not r.stop and self._spent(r) < self._limit.value]

    def _prepare(self) -> None:
        self._budget = Budget(_SHARES)
        able = [racer for racer in self._racers if not racer.stop]
        if able and not self._contenders():
            least = min(map(self._spent, able))
            doubled = 2 * self._limit.value
            self._limit.value = doubled if doubled > least else math.ceil(2 * least) or 1

    def _tick(self) -> None:
        budget, contenders = self._budget, self._contenders()
        unmeasured = [r for r in self._racers if math.isnan(r.record.error)]
        if not contenders:
            self._stop()
        elif fresh := [racer for racer in unmeasured if racer.opt.iteration == 0]:
            fresh[0].measure(record=True)
        elif unmeasured and budget.allows("error"):
            with budget.spending("error", rest=1e-6):
                max(unmeasured, key=lambda racer: racer.staleness).measure(record=True)
        elif budget.allows("frame"):
            with budget.spending("frame", rest=FRAME_SECONDS):
                self._draw()
                self._presence.tell_peers()
        else:
            pace = self._pace if self._unit.value != "seconds" else None
            with budget.working(), paced(pace and pace * len(contenders)):
                min(contenders, key=self._spent).step()

    def _advance(self) -> None:
        for racer in self._racers:
            racer.measure(record=True)
            racer.step()

    def _rewind(self) -> None:
        for racer in self._racers:
            racer.timeline.restart_from(0)
            racer.measured_at = -1

    def _complete(self, *, record: bool) -> None:
        self._seen = [racer.opt.runner.present for racer in self._racers]
        for racer in self._racers:
            racer.measure(record=record)

    def _draw(self) -> None:
        axis, errors, functionals, rows = self._axis.value, [], [], []
        for racer in self._racers:
            history = racer.opt.history
            x = history.iteration if axis == "iterations" else getattr(history, axis)
            known = history.error.copy()
            known[-1] = racer.error
            errors += error_series(racer.label, x, known, racer.colour)
            functionals += signed_series(racer.label, x, history.total, racer.colour)
            latest = errors[-1].y[-1:]
            figures = [
                str(len(history) - 1),
                str(history.propagations[-1]),
                f"{history.seconds[-1]:.2f}",
                markup.number(history.J_T[-1]),
                *[markup.number(history.total[-1])] * self._has_penalties,
                markup.number(latest[0] if len(latest) else math.nan),
            ]
            rows.append((racer, [*figures, self._remarks(racer)]))
        ends = [float(curve.x[-1]) for curve in functionals]
        end = max(*ends, self._limit.value * (axis == self._unit.value and not any(ends))) or None
        for plot, series in ((self._errors, errors), (self._functionals, functionals)):
            plot.x.whole, plot.x.limits = axis != "seconds", (0, end)
            plot.y.limits = log_limits(series)
            plot.relabel(x=axis)
            plot.draw(series)
        values = [self._value_name, *["with penalties"] * self._has_penalties, self._error_name]
        is_mirrored = len(functionals) > len(self._racers)
        self._table.value = standings(["", *_UNITS, *values, ""], rows) + is_mirrored * markup.note(
            "A dotted curve is negative, and is drawn without its sign."
        )
        self._show_status()

    def _remarks(self, racer: Racer) -> str:
        """With what the columns mean for this one, where they do not mean the same for all."""
        remarks = [
            "own functional" * (self._is_mixed and racer.objective.functional is not None),
            racer.error_name * (len(self._error_names) > 1),
            racer.remark,
        ]
        return ", ".join(filter(None, remarks))

    def _describe(self) -> tuple[str, markup.Tone]:
        furthest = max(racer.opt.iteration for racer in self._racers)
        spent = min(max(map(self._spent, self._racers)), self._limit.value)
        used = f"{round(spent, 1):,g} of {self._limit.value:,g} {self._unit.value}"
        line = f"Iteration {furthest} · {used} · "
        if self.running or self._contenders():
            return line + self._activity(furthest), "info"
        line += "Finished"
        if len(self._error_names) > 1:
            line += ". The errors are of different kinds, so they name no winner."
        elif not any(math.isnan(racer.error) for racer in self._racers):
            best = min(self._racers, key=lambda racer: racer.error)
            line += (
                f". “{best.label}” has the lowest {self._error_name}, {markup.number(best.error)}."
            )
            line += " The error leaves out the penalties." * self._has_penalties
        faults = [
            f"{racer.label}: {stop.message}"
            for racer in self._racers
            if (stop := racer.stop) and stop.reason != "converged"
        ]
        return "\n".join([line, *faults]), "warning" if faults else "good"


def _checked_budget(budget: float) -> float:
    if positive_number("budget", budget) > _MOST_BUDGET:
        raise ValueError(f"budget must be at most {_MOST_BUDGET:g}, but was {budget:g}.")
    return budget
