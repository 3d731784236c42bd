"""The score to beat: what the optimiser makes of the same guess, worked out in the background."""

import copy
import threading
import time
from collections.abc import Callable
from functools import partial

from octlab import _interrupts, _warnings
from octlab._checks import described
from octlab.optimizers import Optimizer
from octlab.problems import Problem
from octlab.widgets.parts.live.transport import checked_optimizer
from octlab.widgets.parts.live.worker import Budget, Worker, paced
from octlab.widgets.pulse_editor._scoreboard import Score, after

ITERATIONS = 100

_SCORING_SHARE, _SCORING_REST, _GIVING_WAY = 0.1, 0.25, 0.05


class Rival:
    """It has a thread of its own, and begins no iteration while `must_give_way()`."""

    def __init__(
        self,
        problem: Problem,
        method: Callable[[Problem], Optimizer],
        report: Callable[[Score], None],
        must_give_way: Callable[[], bool],
    ) -> None:
        self._problem, self._method = problem, method
        self._report, self._must_give_way = report, must_give_way
        self.worker, self._budget = Worker(), Budget({"score": _SCORING_SHARE})
        self._lock, self._cancellation = threading.Lock(), _interrupts.Cancellation()
        self._opt: Optimizer | None = None
        self._has_finished = False

    def start(self) -> None:
        """Begin, or go on from where it was stopped."""
        with self._lock:
            if not (self._has_finished or self.worker.repeated):
                self._cancellation = _interrupts.Cancellation()
                self.worker.repeat(partial(self._tick, self._cancellation))

    def stop(self) -> None:
        with self._lock:
            self.worker.repeat(None)
            self._cancellation.request()

    def _tick(self, cancellation: _interrupts.Cancellation) -> None:
        if self._must_give_way():
            time.sleep(_GIVING_WAY)
            return
        # A warning would appear under some other cell. Optimise gives the same ones.
        with cancellation.watched(), _warnings.silenced():
            try:
                self._advance()
            except Exception as error:
                self._finish(Score(remark="the method failed", failure=described(error)))

    def _advance(self) -> None:
        if self._opt is None:
            self._report(Score(remark="starting", is_final=False))
            made = checked_optimizer("the result of method", self._method(self._problem))
            # A user's function may keep what it returns, and must not find that moved.
            self._opt = copy.copy(made)
        opt, name = self._opt, type(self._opt).__name__
        with self._budget.working(), paced(None):
            stop = opt.iteration < ITERATIONS and opt.runner.step()
        if stop or opt.iteration >= ITERATIONS:
            self._finish(Score(self._problem.error(opt.pulses), after(name, opt.iteration)))
        elif self._budget.allows("score"):
            with self._budget.spending("score", rest=_SCORING_REST):
                remark = f"{name}, at {opt.iteration} of {ITERATIONS} iterations"
                self._report(Score(self._problem.error(opt.pulses), remark, is_final=False))

    def _finish(self, score: Score) -> None:
        with self._lock:
            self._has_finished, self._opt = True, None
            self.worker.repeat(None)
        self._report(score)
