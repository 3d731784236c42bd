"""The PulseEditor's controls and plots, and how they are arranged."""

import math

import ipywidgets as ipw

from octlab._checks import Array
from octlab.analysis.quantities.assessment import Assessment
from octlab.problems import Ensemble, Problem
from octlab.widgets.parts import boxes, colours, controls, fields, naming
from octlab.widgets.parts.charts.gallery import Gallery
from octlab.widgets.parts.charts.gate import GateView
from octlab.widgets.parts.charts.plots import BarChart
from octlab.widgets.parts.charts.populations import Populations
from octlab.widgets.parts.charts.pulses import PulsePlots, quadratures
from octlab.widgets.pulse_editor._drawing import Shape
from octlab.widgets.pulse_editor._knots import Knots
from octlab.widgets.pulse_editor._plot import KnotPlot
from octlab.widgets.pulse_editor._scoreboard import Scoreboard

_LEAST_HEIGHT = 105
_MOST_TOGGLES = 4


class EditorView:
    """`draw_shape` is quick. `draw_outcome` propagates states, and is for the worker."""

    def __init__(self, problem: Problem, knots: Knots) -> None:
        self._problem, self._knots = problem, knots
        self.pulse = KnotPlot(problem, knots, _LEAST_HEIGHT)
        self.populations, self.gate = Populations(problem, _LEAST_HEIGHT), GateView(problem)
        self.members = BarChart("Members", "member", "error", height=_LEAST_HEIGHT)
        self._others = PulsePlots(problem, _LEAST_HEIGHT)
        self.scoreboard = Scoreboard(naming.error_name(problem), problem.error())
        self.gallery, self.curve = self._gallery(), self._curve_choice()
        last = len(knots.times) - 1
        self.knot = fields.Slider("Knot", "The dot that Value moves", last // 2, 0, last, 1)
        tooltip = "The height of the chosen dot, in the units of the axis"
        self.value = fields.Slider("Value", tooltip, 0.0, -1.0, 1.0, self.pulse.step(0))
        self.value.add_class("octlab-knot-value")

    def arranged(self, buttons: list[ipw.Widget]) -> list[ipw.Widget]:
        others = [self.knot, self.value, *self.populations.choices]
        if len(self.curve.options) > 1:
            rows = [boxes.row(*buttons, self.curve), boxes.row(*others)]
        else:
            rows = [boxes.row(*buttons, *others)]
        scores = boxes.row(self.scoreboard.figure, self.scoreboard.tiles)
        return [boxes.panel(*rows), scores, self.gallery]

    def draw_shape(self, shape: Shape, *, is_held: bool = False, is_slid: bool = False) -> None:
        """While a dot `is_held` the axis stays, and while Value `is_slid` so do its ends."""
        column, knot, scale = self.curve.value, self.knot.value, self.pulse.scale
        if not is_held:
            self.pulse.rescale(shape.values, column)
        self.pulse.draw(shape, column, knot)
        low, high = (float(ends[knot]) * scale for ends in self._knots.room(shape.values, column))
        self.value.limits = low, high
        self.value.show(float(shape.values[knot, column]) * scale)
        if not (is_held or is_slid):
            least, most = (end * scale for end in self._knots.reach(shape.values, column))
            step = self.pulse.step(column)
            # The steps count from the left end, and should be round numbers.
            self.value.set_ends(math.ceil(max(least, low) / step) * step, min(most, high), step)

    def draw_outcome(self, columns: Array, found: Assessment) -> None:
        shown, populations = self.gallery.shown, self.populations
        if self.gate.name in shown:
            self.gate.draw(found, populations.member, populations.aside())
        if "Members" in shown:
            errors = [member.error for member in found.members]
            names = [str(k) for k in range(len(errors))]
            self.members.draw(names, {"": errors}, colours=[colours.ERROR])
        self._others.draw(columns, ("guess", self._problem.system.controls.guess), shown)
        if "Populations" in shown:
            populations.draw(columns)
            populations.plot.relabel(aside=populations.aside())

    def _gallery(self) -> Gallery:
        views = {
            "Your pulse": self.pulse.plot,
            self.gate.name: self.gate,
            "Populations": self.populations.plot,
            **{name: plot for name, plot in self._others.plots.items() if name != "Pulse"},
        }
        if is_ensemble := isinstance(self._problem, Ensemble):
            views["Members"] = self.members
        beside = {self.gate.name: 4, "Members" if is_ensemble else "Populations": 5}
        return Gallery(views, [{"Your pulse": 1}, beside], [5, 4])

    def _curve_choice(self) -> ipw.Widget:
        labels = [part.label for part in quadratures(self._problem)]
        tooltip = "The curve that has the dots"
        if len(labels) > _MOST_TOGGLES:
            return controls.dropdown("Curve", tooltip, [(name, k) for k, name in enumerate(labels)])
        options = [(name, k, f"Put the dots on {name}") for k, name in enumerate(labels)]
        return controls.toggles("Curve", tooltip, options)
