"""What Optimise opens: a Dashboard that lives as long as the editor, and reports back to it."""

import math
from collections.abc import Callable

import numpy as np

from octlab.optimizers import Optimizer
from octlab.widgets.dashboard.widget import Dashboard
from octlab.widgets.parts.live.presence import LIVE
from octlab.widgets.parts.live.worker import Worker
from octlab.widgets.parts.page import lifetime
from octlab.widgets.pulse_editor._scoreboard import Score, after

_LONGEST_WAIT = 10


class Handover:
    """`is_same_problem` is false if a user's method has put another in place of the editor's."""

    def __init__(
        self, opt: Optimizer, is_same_problem: bool, report: Callable[[Score], None]
    ) -> None:
        with lifetime.nested():
            self.dashboard = Dashboard(opt)
        self._opt, self._presence = opt, LIVE[id(self.dashboard)]
        self._report, self._caveat = report, "" if is_same_problem else ", on its own problem"
        self.worker = Worker()

    def follow(self) -> None:
        """Report the optimiser's error soon. Any thread may call this, and none has to wait."""
        self.worker.submit(self._score, "score")

    def retire(self) -> None:
        self._presence.retire()

    def settle(self) -> None:
        """Wait for the last drawing after `retire`, which could leave new models behind."""
        self._presence.worker.wait(_LONGEST_WAIT)
        self.worker.wait(_LONGEST_WAIT)

    def close(self) -> None:
        self.retire()
        self.settle()
        self.dashboard.close()

    def _score(self) -> None:
        runner = self._opt.runner
        present = runner.present
        error, iteration = runner.known_error(present), present.iteration
        if math.isnan(error) and self.dashboard.running:
            # A run rations its errors, so take the last that it has found.
            errors = runner.history().error
            iteration = int(np.flatnonzero(np.isfinite(errors)).max(initial=0))
            error = float(errors[iteration])
        elif math.isnan(error):
            error = runner.error(present, record=False)
        self._report(Score(error, after(type(self._opt).__name__, iteration) + self._caveat))
