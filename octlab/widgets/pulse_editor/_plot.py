"""The plot on which the knots are dragged."""

import math

import numpy as np

from octlab._checks import Array
from octlab.analysis.plots.axes import pulse_axis, time_axis
from octlab.problems import Problem
from octlab.widgets.parts import colours, markup
from octlab.widgets.parts.charts.plots import Series
from octlab.widgets.parts.charts.pulses import on_intervals, quadratures, time_plot
from octlab.widgets.pulse_editor._drawing import Shape
from octlab.widgets.pulse_editor._handles import Handles
from octlab.widgets.pulse_editor._knots import Knots

_BEYOND_THE_BOUND = 0.04  # of the range


class KnotPlot:
    """Every curve, with dots on the chosen one.

    Attributes:
        scale: What turns the problem's units into those of the axis.
    """

    def __init__(self, problem: Problem, knots: Knots, height: int) -> None:
        self._problem, self._knots = problem, knots
        self._quadratures, self._colours = quadratures(problem), colours.of_controls(problem)
        axis = pulse_axis(problem)
        self.scale, self._unit = axis.scale, axis.unit if problem.time_unit else ""
        self.plot = time_plot(problem, "Your pulse", axis.label, height)
        self.plot.y.intervals = 6
        # The first dot sits on the axis, and would cover a tick's label.
        self.plot.y.axis.tick_style = {"translate": "-0.75em 0"}
        self.plot.figure.fig_margin = self.plot.figure.fig_margin | {"left": 52}
        self.handles = Handles(self.plot.figure)
        self.plot.children += (self.handles,)

    def step(self, column: int) -> float:
        """What an arrow key adds: a round number in the units of the axis."""
        low, high = self._knots.reach(self._knots.of_guess, column)
        most = (high - low) * self.scale / 100 or 1.0
        power = 10.0 ** math.floor(math.log10(most))
        return power * max(factor for factor in (1, 2, 5) if factor == 1 or factor * power <= most)

    def rescale(self, values: Array, column: int) -> None:
        """This must not happen under the mouse."""
        (low, high), bounds = self._knots.reach(values, column), self._knots.limits(column)
        more = _BEYOND_THE_BOUND * (high - low)
        low, high = low - more * (low == bounds[0]), high + more * (high == bounds[1])
        self.plot.y.limits = low * self.scale, high * self.scale

    def draw(self, shape: Shape, column: int, knot: int) -> None:
        self.plot.draw([*self._references(shape, column), *self._curves(shape, column)])
        low, high = self._knots.room(shape.values, column)
        part = self._quadratures[column]
        self.handles.place(
            column=column,
            chosen=knot,
            values=self._listed(shape.values[:, column]),
            low=self._listed(low),
            high=self._listed(high),
            bounds=self._listed(np.array(self._knots.limits(column))),
            step=self.step(column),
            colour=self._colours[part.name],
            name=part.label,
            unit=self._unit,
        )

    def _listed(self, values: Array) -> list[float | None]:
        """JSON has no infinity."""
        return [each if math.isfinite(each) else None for each in (values * self.scale).tolist()]

    def _curves(self, shape: Shape, column: int) -> list[Series]:
        series = [
            Series(
                part.label,
                *on_intervals(self._problem, pulse * self.scale),
                self._colours[part.name],
                "dashed" if part.imaginary else "solid",
            )
            for part, pulse in zip(self._quadratures, shape.columns.T, strict=True)
        ]
        # Once more on top, since the curves of several controls often coincide.
        return [*series, series[column]._replace(label="")]

    def _references(self, shape: Shape, column: int) -> list[Series]:
        problem, controls, grey = self._problem, self._problem.system.controls, colours.REFERENCE
        guess = on_intervals(problem, controls.guess[:, column] * self.scale)
        series = [Series("guess", *guess, grey, "dotted")]
        if bounds := [end * self.scale for end in self._knots.limits(column) if np.isfinite(end)]:
            x = np.tile(self._knots.times[[0, -1, -1]], len(bounds)) * time_axis(problem).scale
            y = np.outer(bounds, [1, 1, np.nan]).ravel()
            low, high = np.array(self.plot.y.limits, dtype=float)
            far = ", ".join(markup.number(end) for end in bounds if not low <= end <= high)
            series.append(Series(f"bound ({far})" if far else "bound", x, y, grey, "dashed"))
        if controls.terms[controls.owners[column]].bandwidth:
            drawn = on_intervals(problem, self._knots.curves(shape.values)[:, column] * self.scale)
            colour = self._colours[self._quadratures[column].name]
            series.append(Series("before the bandwidth", *drawn, colour, "dotted"))
        return series
