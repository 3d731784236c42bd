"""PulseEditor: a pulse shaped by hand, and scored as it is dragged."""

import math
import threading
from collections import deque
from collections.abc import Callable
from functools import partial

import ipywidgets as ipw
import numpy as np

from octlab._checks import Array, finite_number, one_of, shown, whole_number
from octlab.optimizers import Krotov, Optimizer
from octlab.problems import Formula, Problem
from octlab.widgets.dashboard.widget import Dashboard
from octlab.widgets.parts import boxes, controls, fields, markup
from octlab.widgets.parts.charts.populations import Populations
from octlab.widgets.parts.charts.pulses import quadratures
from octlab.widgets.parts.live.presence import LIVE
from octlab.widgets.parts.live.transport import checked_optimizer
from octlab.widgets.parts.live.widget import LiveWidget
from octlab.widgets.parts.naming import error_name
from octlab.widgets.pulse_editor._knots import KnotPlot, Knots

_MOST_KNOTS, _MOST_UNDOS = 41, 500


class PulseEditor(LiveWidget):
    """Can I beat it by hand? Drag the knots of each control, and see the error follow.

    Args:
        problem: A `GateProblem`, a `StateProblem` or an `Ensemble`. The knots start on its guess,
            which must not be a `Formula`. What is drawn is cut to any `bandwidth`.
        knots: The number of knots on each curve, evenly spaced in time.
        initial: The label of the state whose populations are drawn first, such as `"01"`.
        method: What the Optimise button makes of the problem with the drawn pulses as its guess:
            `Krotov`, `Grape`, or any function from a problem to an optimiser. A `bandwidth` rules
            out `Krotov`.

    Examples:
        >>> import octlab
        >>> editor = octlab.widgets.PulseEditor(octlab.models.qubit(bound=0.5))
        >>> editor.move("x", 4, 2.0)
        >>> print(editor.pulses["x"].max().round(2))
        0.5
    """

    def __init__(
        self,
        problem: Problem,
        *,
        knots: int = 9,
        initial: str | None = None,
        method: Callable[[Problem], Optimizer] = Krotov,
    ) -> None:
        _check(problem, method)
        self._problem, self._method = problem, method
        self._knots = Knots(problem, whole_number("knots", knots, 2, _MOST_KNOTS))
        self._populations = Populations(problem, height=250)
        self._populations.choose(initial)
        self._dashboard: Dashboard | None = None
        super().__init__(
            "Can I beat it by hand?",
            "Drag the dots to lower the error. Then press Optimise, and see what was left to gain.",
        )
        self._editing = threading.RLock()
        self._values = self._knots.of_guess
        self._columns = self._knots.pulses(self._values)
        self._undone: deque[Array] = deque(maxlen=_MOST_UNDOS)
        self._gesture: object = None  # the last edit's; an edit by the same one is no new step
        self._drag, self._is_dragging = object(), False
        self._guess_error = problem.error()
        self._scored, self._best = (self._values, math.nan), (self._values, math.inf)
        self._handed: list[Optimizer] = []
        self._slider_column = 0
        self._build()
        self._draw()
        self._score()
        self._go_live()

    @property
    def pulses(self) -> dict[str, Array]:
        """The drawn pulses: for each control's name, one value an interval."""
        return self._problem.system.controls.to_pulses(self._columns)

    @property
    def error(self) -> float:
        """The error of the drawn pulses."""
        return self._worker.submit(self._score).result()

    @property
    def best_pulses(self) -> dict[str, Array]:
        """The drawn pulses with the lowest error so far."""
        self.wait()
        return self._problem.system.controls.to_pulses(self._knots.pulses(self._best[0]))

    @property
    def best_error(self) -> float:
        """The lowest error so far."""
        self.wait()
        return self._best[1]

    @property
    def optimizers(self) -> list[Optimizer]:
        """One optimiser for each press of Optimise, the latest last."""
        return list(self._handed)

    def move(self, control: str, knot: int, value: complex) -> None:
        """Set a knot, counted from 0, in the problem's units, or as near as the bound allows."""
        one_of("control", control, self._problem.system.controls.names)
        knot = whole_number("knot", knot, 0, len(self._values) - 1)
        columns = [k for k, part in enumerate(self._parts) if part.name == control]
        is_pair = len(columns) == 2 and isinstance(value, complex)
        parts = [value.real, value.imag] if is_pair else [value, 0.0][: len(columns)]
        values = np.array(self._values)
        values[knot, columns] = [finite_number("value", part) for part in parts]
        self._edit(self._problem.system.controls.bounds.clip(values), object())
        self._now(self._score)

    def undo(self) -> None:
        """Take back the last change."""
        with self._editing:
            if self._undone:
                self._gesture, self._is_dragging = None, False
                self._adopt(self._undone.pop())

    def restore_best(self) -> None:
        """Go back to the best pulses so far. This can be undone."""
        self._edit(self._best[0], object())

    def reset(self) -> None:
        """Put the knots back on the guess. This can be undone, and the best score stays."""
        self._edit(self._knots.of_guess, object())

    def optimize(self) -> Optimizer:
        """Make an optimiser with the drawn pulses as its guess, and show its Dashboard below."""
        return self._now(self._hand_over)

    def _build(self) -> None:
        self._parts = quadratures(self._problem)
        self._plot = KnotPlot(self._problem, self._knots, height=250)
        choices = [(p.label, k, f"Put the dots on {p.label}") for k, p in enumerate(self._parts)]
        self._curve = controls.toggles("Curve", "The curve that has the dots", choices)
        last = len(self._values) - 1
        self._knot = controls.int_slider("Knot", "The dot that Value moves", last // 2, 0, last)
        self._value = fields.Slider(
            "Value", "Moves that dot, also by the arrow keys", 0, -1, 1, 0.01, readout_format=".4g"
        )
        queue = partial(self._later, self._hand_over, "hand over")
        buttons = [
            self._button("Undo", "Take back the last change", "undo", self.undo),
            self._button("Best", "Go back to the best pulse so far", "trophy", self.restore_best),
            self._button("Reset", "Put the dots back on the guess", "eraser", self.reset),
            self._button("Optimise", "Give this pulse to an optimiser as its guess", "play", queue),
        ]
        self._scores, self._below = ipw.HTML().add_class("octlab-scores"), boxes.stack()
        self._knot.layout.flex, self._value.layout.flex = "1 1 150px", "3 1 220px"
        curve = [self._curve] if len(self._parts) > 1 else []
        self._show(
            self._scores,
            boxes.columns(self._plot.plot, self._populations.plot, widths=[440, 320]),
            boxes.panel(
                boxes.row(*curve, self._knot, self._value),
                boxes.row(*buttons, *self._populations.choices),
            ),
            self._below.add_class("octlab-below"),
        )
        self._plot.handles.on_drag_start(lambda *_: self._begin_drag())
        self._plot.handles.on_drag_end(lambda *_: self._respond(self._end_drag))
        self._on_change(self._plot.handles, self._dragged, "y")
        self._on_change(self._curve, self._draw)
        self._on_change(self._knot, self._draw)
        self._on_change(self._value, self._slid)
        for choice in self._populations.choices:
            self._on_change(choice, lambda: self._later(self._score, "score"))

    def _begin_drag(self) -> None:
        self._drag, self._is_dragging = object(), True

    def _dragged(self) -> None:
        column, wanted = self._curve.value, self._plot.dragged
        change = abs(wanted - self._values[:, column])
        # The other knots come back from the screen's units with rounding errors.
        wanted = np.where(change > 1e-12 * abs(wanted).max(), wanted, self._values[:, column])
        with self._quietly():
            self._knot.value = int(change.argmax())
        self._edit(self._knots.moved(self._values, column, wanted), self._drag)

    def _end_drag(self) -> None:
        self._is_dragging = False
        self._draw()

    def _slid(self) -> None:
        column, knot = self._curve.value, self._knot.value
        wanted = self._values[:, column].copy()
        wanted[knot] = self._value.value / self._plot.axis.scale
        self._edit(self._knots.moved(self._values, column, wanted), (column, knot))

    def _edit(self, values: Array, gesture: object) -> None:
        with self._editing:
            self._is_dragging &= gesture is self._drag
            if np.array_equal(values, self._values):
                self._draw()
                return
            if gesture != self._gesture:
                self._undone.append(self._values)
            self._gesture = gesture
            self._adopt(values)

    def _adopt(self, values: Array) -> None:
        self._values, self._columns = values, self._knots.pulses(values)
        self._draw()
        self._later(self._score, "score")

    def _draw(self) -> None:
        column, knot, slider = self._curve.value, self._knot.value, self._value
        with self._editing, self._quietly():
            if not self._is_dragging:
                self._plot.place_handles(self._values, column)
                with slider.hold_sync(), slider.hold_trait_notifications():
                    # A range that grew while the slider was held would run away under it.
                    if self._gesture != (column, knot) or self._slider_column != column:
                        slider.min, slider.max = self._plot.plot.y.limits
                        slider.step = 10 ** math.floor(math.log10((slider.max - slider.min) / 100))
                    slider.value = self._values[knot, column] * self._plot.axis.scale
                self._slider_column = column
            self._plot.draw(self._values, self._columns, column)

    def _score(self) -> float:
        with self._editing:
            values, columns = self._values, self._columns
        if self._scored[0] is not values or math.isnan(self._scored[1]):
            self._scored = values, self._problem.system.error(columns)
            self._best = min(self._best, self._scored, key=lambda scored: scored[1])
            name = error_name(self._problem)
            self._scores.value = markup.readouts(
                {name: self._scored[1], "your best": self._best[1], "the guess": self._guess_error}
            )
        self._populations.draw(columns)
        self._populations.plot.relabel(title=self._populations.title)
        return self._scored[1]

    def _hand_over(self) -> Optimizer:
        made = self._method(self._problem.replace(guess=self.pulses))
        self._handed.append(checked_optimizer("the result of method", made))
        earlier, self._dashboard = self._dashboard, Dashboard(made)
        LIVE[id(self._dashboard)].cells = self._presence.cells
        self._below.children = [self._dashboard]
        if earlier:
            earlier.close()
        return made

    def _retire(self) -> None:
        if below := LIVE.get(id(self._dashboard)):
            below.retire()


def _check(problem: Problem, method: Callable[[Problem], Optimizer]) -> None:
    if not isinstance(problem, Problem):
        raise TypeError(
            "problem must be a GateProblem, a StateProblem or an Ensemble, but was "
            f"{shown(problem)}."
        )
    if not callable(method):
        raise TypeError(f"method must be Krotov, Grape or a function, but was {shown(method)}.")
    terms, kind = (
        problem.system.controls.terms,
        method.func if isinstance(method, partial) else method,
    )
    if names := [term.name for term in terms if isinstance(term.guess, Formula)]:
        raise ValueError(
            "problem must have no Formula, since a curve through the knots would not keep to it, "
            f"but had one for {names[0]!r}. To shape its samples freely, use "
            "PulseEditor(problem.replace(guess=problem.guess))."
        )
    names = [term.name for term in terms if term.bandwidth]
    if names and isinstance(kind, type) and issubclass(kind, Krotov):
        raise ValueError(
            f"method must be able to keep to the bandwidth of {names[0]!r}, but was Krotov, which "
            "changes one interval at a time. Use PulseEditor(problem, method=octlab.Grape)."
        )
