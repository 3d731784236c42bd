"""PulseEditor: a pulse shaped by hand, and scored as it is dragged."""

import math
import threading
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from octlab._checks import Array, finite_number, one_of, shown, whole_number
from octlab.analysis.quantities.assessment import Assessment, assess
from octlab.optimizers import Krotov, Optimizer
from octlab.problems import Formula, Problem
from octlab.widgets.parts.charts.pulses import quadratures
from octlab.widgets.parts.live.presence import LIVE
from octlab.widgets.parts.live.transport import checked_optimizer
from octlab.widgets.parts.live.widget import LiveWidget
from octlab.widgets.pulse_editor._drawing import Drawing, Shape
from octlab.widgets.pulse_editor._handles import Touch
from octlab.widgets.pulse_editor._handover import Handover
from octlab.widgets.pulse_editor._knots import Knots
from octlab.widgets.pulse_editor._rival import Rival
from octlab.widgets.pulse_editor._scoreboard import Score
from octlab.widgets.pulse_editor._view import EditorView

_MOST_KNOTS = 41
_LULL_SECONDS = 0.3  # after an edit, before the rival goes on


class PulseEditor(LiveWidget):
    """Can I beat it by hand? Drag the knots of each control, and see the error follow.

    Args:
        problem: A `GateProblem`, a `StateProblem` or an `Ensemble`. The knots start on its guess,
            which must not be a `Formula`. What is drawn is cut to any `bandwidth`.
        knots: The number of knots on each curve, evenly spaced in time.
        initial: The label of the state whose populations are drawn first, such as `"01"`.
        method: What the Optimise button makes of the problem with the drawn pulses as its guess:
            `Krotov`, `Grape`, or any function from a problem to an optimiser. A `bandwidth` rules
            out `Krotov`. Once the editor is on a page, it is also called with the problem itself,
            for the score to beat.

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
        self._view = view = EditorView(problem, self._knots)
        view.populations.choose(initial)
        self._drawing, self._editing = Drawing(self._knots), threading.RLock()
        self._edited_at = -math.inf
        self._assessed: tuple[Shape, Assessment] | None = None
        self._best = self._drawing.shape, math.inf
        self._handed: list[Optimizer] = []
        self._handover: Handover | None = None
        self._rival = Rival(
            problem, method, lambda score: view.scoreboard.post(rival=score), self._is_busy
        )
        super().__init__("Can I beat it by hand?", "")
        self.add_class("octlab-editor")
        buttons = [
            self._button(
                "Optimise", "Give this pulse to an optimiser as its guess", "play", self._ask
            ),
            self._button("Undo", "Take back the last change", "undo", self.undo),
            self._button("Best", "Go back to the best pulse so far", "trophy", self.restore_best),
            self._button("Reset", "Put the dots back on the guess", "eraser", self.reset),
        ]
        self._show(*view.arranged(buttons), tools=[view.scoreboard.status])
        view.draw_shape(self._drawing.shape)
        self._score()
        self._connect(view)
        self._go_live()

    @property
    def pulses(self) -> dict[str, Array]:
        """The drawn pulses: for each control's name, one value an interval."""
        return self._problem.system.controls.to_pulses(self._drawing.shape.columns)

    @property
    def error(self) -> float:
        """The error of the drawn pulses."""
        return self._worker.submit(self._score).result()

    @property
    def best_pulses(self) -> dict[str, Array]:
        """The drawn pulses with the lowest error so far."""
        self.wait()
        return self._problem.system.controls.to_pulses(self._best[0].columns)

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
        knot = whole_number("knot", knot, 0, len(self._knots.times) - 1)
        columns = [k for k, part in enumerate(quadratures(self._problem)) if part.name == control]
        is_pair = len(columns) == 2 and isinstance(value, complex)
        parts = [value.real, value.imag] if is_pair else [value, 0.0][: len(columns)]
        with self._editing:
            values = np.array(self._drawing.shape.values)
            values[knot, columns] = [finite_number("value", part) for part in parts]
            self._change(self._problem.system.controls.bounds.clip(values))
        self._now(self._score)

    def undo(self) -> None:
        """Take back the last change."""
        self._cancel()  # A mistyped value can take very long to score.
        with self._editing:
            self._drawing.undo()
            self._draw()

    def restore_best(self) -> None:
        """Go back to the best pulses so far. This can be undone."""
        self._change(self._best[0].values)

    def reset(self) -> None:
        """Put the knots back on the guess. This can be undone, and the best score stays."""
        self._change(self._knots.of_guess)

    def optimize(self) -> Optimizer:
        """Make an optimiser with the drawn pulses as its guess, and show its Dashboard below."""
        return self._now(partial(self._hand_over, self.pulses))

    def close(self) -> None:
        """Stop any run, and remove the widget from the notebook."""
        # The garbage collector calls this too, and must not be made to wait for a thread.
        if id(self) in LIVE and self._handover:
            self._handover.close()
        super().close()

    def _connect(self, view: EditorView) -> None:
        view.pulse.handles.on_touch(self._hear)
        self._on_change(view.curve, self._draw)
        self._on_change(view.knot, self._draw)
        self._on_change(view.value, self._slide)
        self._on_change(view.gallery, self._rescore, "shown")
        for choice in view.populations.choices:
            self._on_change(choice, self._rescore)
        self._companion.on_msg(lambda _, message, __: self._note_views(message["views"]))

    def _note_views(self, count: int) -> None:
        """A script or an export has no use for a score that comes later, so it waits for a page."""
        if count:
            self._rival.start()

    def _hear(self, touch: Touch) -> None:
        # Taking a message away would shift the plot under the mouse, so that waits for the drop.
        if not touch.is_held:
            self._clear_error()
        view, dot = self._view, (touch.column, touch.knot)
        with self._reporting_errors(view.value), self._editing:
            try:
                with self._quietly():
                    view.knot.show(touch.knot)
                if touch.value is not None:
                    self._set(*dot, touch.value, touch.drag or dot)
            finally:
                self._draw(is_held=touch.is_held)
        self._rival.start()

    def _slide(self) -> None:
        view = self._view
        with self._editing:
            dot, wanted = (view.curve.value, view.knot.value), view.value.value
            self._set(*dot, wanted, dot)
            self._draw(is_slid=True)
        if view.value.value != wanted:
            self._tell(f"The bound holds this knot at {view.value.value:.4g}.")

    def _set(self, column: int, knot: int, height: float, gesture: object) -> None:
        values, wanted = self._drawing.shape.values, height / self._view.pulse.scale
        self._drawing.change(self._knots.moved(values, column, knot, wanted), gesture)

    def _change(self, values: Array) -> None:
        with self._editing:
            self._drawing.change(values)
            self._draw()

    def _draw(self, *, is_held: bool = False, is_slid: bool = False) -> None:
        self._edited_at = time.monotonic()
        with self._editing, self._quietly():
            self._view.draw_shape(self._drawing.shape, is_held=is_held, is_slid=is_slid)
        self._rescore()

    def _rescore(self) -> None:
        self._later(self._cancellable(self._score), "score")

    def _score(self) -> float:
        shape, board = self._drawing.shape, self._view.scoreboard
        if self._assessed is None or self._assessed[0] is not shape:
            try:
                found = assess(self._problem, shape.columns)
            except Exception:
                self._assessed = None
                board.post(yours=Score())
                raise
            if self._assessed is None:
                self._clear_error()
            self._assessed = shape, found
        found = self._assessed[1]
        self._best = min(self._best, (shape, found.error), key=lambda scored: scored[1])
        board.post(yours=Score(found.error), best=Score(self._best[1]))
        self._view.draw_outcome(shape.columns, found)
        return found.error

    def _is_busy(self) -> bool:
        handover = self._handover
        return (
            time.monotonic() < self._edited_at + _LULL_SECONDS
            or not self._worker.wait(0)
            or (handover is not None and handover.dashboard.running)
        )

    def _ask(self) -> None:
        self._later(partial(self._hand_over, self.pulses), "hand over")

    def _hand_over(self, pulses: dict[str, Array]) -> Optimizer:
        problem, board = self._problem.replace(guess=pulses), self._view.scoreboard
        made = checked_optimizer("the result of method", self._method(problem))
        new = Handover(made, made.problem is problem, lambda score: board.post(optimised=score))
        self._handed.append(made)
        earlier, self._handover = self._handover, new
        # As a peer of the Dashboard, the editor is told whenever that has drawn.
        self._presence.runners = [made.runner]
        # Outside the editor's own border, where it has the whole width and its own height.
        self.set_trait("children", (self._body, self._companion, new.dashboard))
        if earlier:
            earlier.close()
        new.follow()
        return made

    def _follow(self) -> None:
        if handover := self._handover:
            handover.follow()

    def _retire(self) -> None:
        self._rival.stop()
        if handover := self._handover:
            handover.retire()
            self._later(handover.settle, "settle")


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
