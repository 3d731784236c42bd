"""A Race's plots. A colour is a racer, grey is an earlier race, and the goal is dashed."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from octlab.analysis.plots import axes
from octlab.optimizers import Optimizer
from octlab.problems import Problem
from octlab.widgets.parts import markup
from octlab.widgets.parts.charts.convergence import error_series, log_limits, signed_series
from octlab.widgets.parts.charts.gallery import Gallery
from octlab.widgets.parts.charts.plots import LinePlot, Series
from octlab.widgets.parts.charts.pulses import on_intervals, quadratures, time_plot
from octlab.widgets.parts.colours import ERROR, REFERENCE
from octlab.widgets.race._attempts import Attempts
from octlab.widgets.race._racers import Racer, spending
from octlab.widgets.race._report import Names
from octlab.widgets.race._standings import Standings

_Curves = tuple[list[Series], list[tuple[str, str, str]]]  # with further entries of the legend

_LEAST_HEIGHT = 100

# In letters, for a plot beside another. A longer legend is left to the table.
_LONGEST_LEGEND, _SWATCH = 46, 5


class _ErrorPlot(LinePlot):
    """A still picture has no table, so this one always names its curves there."""

    def sketch(self, axes: Axes) -> None:
        super().sketch(axes)
        for line, label in zip(axes.lines, self.drawn, strict=True):
            line.set_label(label)
        axes.legend()


class Plots:
    def __init__(self, racers: Sequence[Racer], names: Names, attempts: Attempts) -> None:
        self._racers, self._attempts = racers, attempts
        self.errors = _ErrorPlot("Error", "", names.error, log_y=True, height=_LEAST_HEIGHT)
        self.functionals = LinePlot("Minimised", "", names.total, log_y=True, height=_LEAST_HEIGHT)
        problem = racers[0].opt.problem
        is_alike = all(_pulse_axes(racer.opt.problem) == _pulse_axes(problem) for racer in racers)
        controls = problem.system.controls.names if is_alike else ()
        self._drives = {part.name for part in quadratures(problem) if part.imaginary}
        self._rate = axes.pulse_axis(problem, modulus=True)
        self.pulses = {
            name: time_plot(problem, f"Pulse {name}", self._rate.label, _LEAST_HEIGHT)
            for name in controls
        }
        views = {
            "Error": self.errors,
            "Minimised": self.functionals,
            **{f"Pulse {name}": plot for name, plot in self.pulses.items()},
            "Attempts": attempts.sheet,
        }
        self.gallery = Gallery(views, [{"Error": 1}, {"Minimised": 1}], [6, 5])

    def draw(self, standings: Standings, unit: str) -> None:
        """Against `unit`. If the budget counts that too, the axis holds still up to it."""
        earlier, shown = self._attempts.leaders(), self.gallery.shown
        histories = [lane.history for lane in standings.lanes]
        histories += [run.history for run in earlier.values()]
        budget = standings.budget * (unit == standings.unit)
        end = max(budget, *(float(spending(history, unit)[-1]) for history in histories)) or 1.0
        is_passed = 0 < budget < end
        curves = {
            "Error": (self.errors, self._error_curves(standings, unit, end)),
            "Minimised": (self.functionals, self._functional_curves(standings, unit)),
        }
        for plot, (series, key) in (curves[name] for name in shown if name in curves):
            plot.x.whole, plot.x.limits = unit != "seconds", (0, end)
            plot.y.limits = log_limits(series)
            plot.relabel(x=unit)
            named = [("budget", REFERENCE, "dotted")] * (is_passed and plot is self.functionals)
            plot.draw(series, rules=[(budget, "")] * is_passed, key=key + named)
        for name in self.pulses:
            if f"Pulse {name}" in shown:
                self._draw_pulses(name)

    def _error_curves(self, standings: Standings, unit: str, end: float) -> _Curves:
        series, key = [], []
        for n, run in self._attempts.leaders().items():
            x = spending(run.history, unit)
            line = error_series(f"#{n} {run.label}", x, run.errors, REFERENCE)[0]
            series.append(line._replace(is_listed=False, tag=f"#{n}"))
            key.append((f"#{n}: {markup.number(run.errors[-1])}", REFERENCE, "solid"))
        if (goal := standings.goal) is not None:
            series.append(Series("the goal", [0, end], np.full(2, goal), ERROR, "dashed", False))
            key.append(("goal", ERROR, "dashed"))
        for lane in standings.lanes:
            x, racer = spending(lane.history, unit), lane.racer
            line = error_series(racer.label, x, lane.errors, racer.colour)[0]
            series.append(line._replace(is_listed=self._has_room(len(key))))
            if cost := standings.results[lane].to_goal:
                at = [cost.iterations]
                series.append(Series("", x[at], lane.errors[at], racer.colour, "dots"))
        return series, key

    def _functional_curves(self, standings: Standings, unit: str) -> _Curves:
        series = []
        for lane in standings.lanes:
            x, racer = spending(lane.history, unit), lane.racer
            line, *mirrored = signed_series(racer.label, x, lane.history.total, racer.colour)
            series.append(line._replace(is_listed=self._has_room(0) and self._is_without_errors))
            series += [each._replace(is_listed=False) for each in mirrored]
        return series, [("negative", ERROR, "dotted")] * (len(series) > len(standings.lanes))

    def _draw_pulses(self, name: str) -> None:
        def curve(label: str, opt: Optimizer, colour: str, style: str, is_listed: bool) -> Series:
            pulse = opt.runner.present.named_pulses[name]
            heights = self._rate.scale * (abs(pulse) if name in self._drives else pulse)
            return Series(label, *on_intervals(opt.problem, heights), colour, style, is_listed)

        best = list(self._attempts.leaders().items())[:1]
        series = [curve(f"#{n} {run.label}", run.opt, REFERENCE, "dotted", True) for n, run in best]
        is_listed = self._has_room(len(best)) and self._is_without_errors
        series += [curve(r.label, r.opt, r.colour, "solid", is_listed) for r in self._racers]
        self.pulses[name].draw(series)

    @property
    def _is_without_errors(self) -> bool:
        """One legend of the racers is enough."""
        return "Error" not in self.gallery.shown

    def _has_room(self, other_entries: int) -> bool:
        letters = sum(len(racer.label) + _SWATCH for racer in self._racers)
        return len(self.gallery.shown) == 1 or letters + 12 * other_entries <= _LONGEST_LEGEND


def _pulse_axes(problem: Problem) -> tuple[object, ...]:
    """Pulses share a plot only if these are the same."""
    rate, time = axes.pulse_axis(problem, modulus=True), axes.time_axis(problem)
    return quadratures(problem), rate.label, time.label, problem.tlist[0], problem.tlist[-1]
