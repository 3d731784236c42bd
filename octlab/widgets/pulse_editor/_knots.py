"""Pulses drawn through a few knots, and the plot on which those are dragged."""

import bqplot as bq
import numpy as np
from scipy.interpolate import PchipInterpolator

from octlab._checks import Array, frozen
from octlab._palette import GREY
from octlab.analysis.plots.axes import pulse_axis
from octlab.analysis.plots.pulses import control_colours
from octlab.problems import Problem
from octlab.problems.ensemble import members_of
from octlab.widgets.parts.charts.plots import Series
from octlab.widgets.parts.charts.pulses import on_intervals, quadratures, time_plot


class Knots:
    """Evenly spaced knots. Their values are an array of shape (knots, columns)."""

    def __init__(self, problem: Problem, count: int) -> None:
        self._problem, self._controls = problem, problem.system.controls
        self.times = np.linspace(problem.tlist[0], problem.tlist[-1], count)
        guess = [np.interp(self.times, problem.midpoints, c) for c in self._controls.guess.T]
        self.of_guess = frozen(self._controls.bounds.clip(np.transpose(guess)))

    def limits(self, column: int) -> tuple[float, float]:
        """The bounds on one column, infinite where there are none."""
        low, high, _ = self._controls.bounds.limits[column]
        radius = self._controls.bounds.limits[self._siblings(column), 2].min()
        return max(low, -radius), min(high, radius)

    def moved(self, values: Array, column: int, wanted: Array) -> Array:
        """With one column as near to `wanted` as the bounds allow, and the others as they are."""
        low, high = self.limits(column)
        moved = np.array(values)
        moved[:, column] = 0
        if len(siblings := self._siblings(column)) > 1:
            room = np.sqrt(np.maximum(high**2 - (moved[:, siblings] ** 2).sum(axis=1), 0))
            moved[:, column] = np.clip(wanted, -room, room)
        else:
            moved[:, column] = np.clip(wanted, low, high)
        return frozen(moved)

    def pulses(self, values: Array) -> Array:
        """The columns of the pulses: the curves, cut to any bandwidth as a guess would be."""
        curves = self.curves(values)
        if not self._controls.curves:
            return curves
        drawn = members_of(self._problem)[0].replace(guess=self._controls.to_pulses(curves))
        return drawn.system.controls.guess

    def curves(self, values: Array) -> Array:
        """This interpolation is smooth, and never overshoots a knot."""
        with np.errstate(over="ignore"):
            smooth = PchipInterpolator(self.times, values)(self._problem.midpoints)
        return frozen(self._controls.bounds.clip(smooth))

    def reach(self, values: Array, column: int) -> tuple[float, float]:
        """A range to drag in: room above the guess and the knots, and for a whole turn."""
        siblings, duration = self._siblings(column), np.ptp(self.times)
        reach = max(
            2 * abs(self._controls.guess[:, siblings]).max(),
            np.pi / (duration * self._controls.norms[column]),
        )
        while abs(values[:, siblings]).max() > 0.9 * reach:
            reach *= 1.5
        low, high = self.limits(column)
        return max(low, -reach), min(high, reach)

    def _siblings(self, column: int) -> Array:
        return np.flatnonzero(self._controls.owners == self._controls.owners[column])


class KnotPlot:
    """Every curve, with handles on the chosen one. Values here are in the problem's units."""

    def __init__(self, problem: Problem, knots: Knots, height: int) -> None:
        self._problem, self._knots = problem, knots
        self._quadratures, self._colours = quadratures(problem), control_colours(problem)
        self.axis = pulse_axis(problem)
        self.plot = time_plot(problem, "Your pulse", self.axis.label, height)
        self.handles = bq.Scatter(
            x=knots.times.copy(),
            y=np.zeros(len(knots.times)),
            scales=self.plot.scales,
            enable_move=True,
            restrict_y=True,
            update_on_move=True,
            default_size=150,
            stroke="var(--octlab-paper)",
            apply_clip=False,
        )
        self.plot.extra_marks = [self.handles]

    @property
    def dragged(self) -> Array:
        return np.array(self.handles.y, dtype=float) / self.axis.scale

    def place_handles(self, values: Array, column: int) -> None:
        """Also rescales, which must not happen under the mouse."""
        low, high = self._knots.reach(values, column)
        self.plot.y.limits = low * self.axis.scale, high * self.axis.scale
        self.handles.y = values[:, column] * self.axis.scale
        self.handles.colors = [self._colours[self._quadratures[column].name]]

    def draw(self, values: Array, columns: Array, column: int) -> None:
        problem, scale = self._problem, self.axis.scale
        guess = on_intervals(problem, problem.system.controls.guess[:, column] * scale)
        series = [
            Series(
                part.label,
                *on_intervals(problem, pulse * scale),
                self._colours[part.name],
                "dashed" if part.imaginary else "solid",
            )
            for part, pulse in zip(self._quadratures, columns.T, strict=True)
        ]
        # Once more on top, since the curves of several controls often coincide.
        series.append(series[column]._replace(label=""))
        if problem.system.controls.terms[problem.system.controls.owners[column]].bandwidth:
            drawn = on_intervals(problem, self._knots.curves(values)[:, column] * scale)
            series.append(Series("before the bandwidth", *drawn, series[column].colour, "dotted"))
        series.append(Series("guess", *guess, GREY, "dotted"))
        if bounds := [end * scale for end in self._knots.limits(column) if np.isfinite(end)]:
            x = np.tile(self._knots.times[[0, -1, -1]], len(bounds))
            y = np.outer(bounds, [1, 1, np.nan]).ravel()
            series.append(Series("bound", x, y, GREY, "dashed"))
        self.plot.draw(series)
