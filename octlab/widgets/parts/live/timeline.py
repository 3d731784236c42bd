"""An optimiser's run as the Dashboard moves through it: scrubbed back, branched or reset."""

import contextlib
import copy
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from octlab.optimizers import OptimizationWarning, Optimizer
from octlab.optimizers.snapshot import Snapshot


def is_bolder(state: Snapshot, used: Sequence[float]) -> bool:
    """Whether the λₐ that is set is less than that which an iteration used."""
    given = list(state.lambda_a.values()) if isinstance(state.lambda_a, Mapping) else state.lambda_a
    return given is not None and bool(used) and np.max(given) < np.max(used)


class Timeline:
    """Looking back changes nothing, and neither do settings chosen there, until `resume`.

    Attributes:
        attempts: A copy of the optimiser from each time that iterations were discarded.
    """

    def __init__(self, opt: Optimizer) -> None:
        self._opt = opt
        # The snapshot on show, with the present that it was seen from.
        self._past: tuple[Snapshot, Snapshot] | None = None
        self.attempts: list[Optimizer] = []

    @property
    def previous(self) -> Optimizer | None:
        return self.attempts[-1] if self.attempts else None

    @property
    def state(self) -> Snapshot:
        """The state on show. It is the present again as soon as the optimiser moves."""
        past, present = self._past, self._opt.runner.present
        return past[0] if past and past[1] is present else present

    @property
    def last_remedy(self) -> int:
        """The last change of settings that may have cured a rise of J_T. A smaller λₐ does not."""
        history, present = self._opt.history, self._opt.runner.present
        for n in sorted(history.changes, reverse=True):
            if not is_bolder(present, [used[n] for used in history.lambda_a.values()]):
                return n
        return 0

    def look_at(self, iteration: int) -> None:
        present = self._opt.runner.present
        past = self._opt.runner.at(iteration)
        self._past = None if past is present else (past, present)

    def configure(self, changes: dict[str, Any]) -> list[str]:
        """Change the settings of the state on show, and return the warnings."""
        runner = self._opt.runner
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", OptimizationWarning)
            if (past := self._past) and past[1] is runner.present:
                self._past = runner.configured(past[0], **changes), past[1]
            else:
                runner.configure(**changes)
        return [str(w.message) for w in caught if issubclass(w.category, OptimizationWarning)]

    def resume(self) -> None:
        """Make the state on show the optimiser's own."""
        if self.state is not self._opt.runner.present:
            self.restart_from(self.state.iteration)
        self._past = None

    def restart_from(self, iteration: int) -> None:
        """Rewind, but keep the settings on show."""
        opt, shown = self._opt, self.state
        if iteration < opt.iteration:
            # An attempt is judged by its error, unless that is too large to be computed.
            with contextlib.suppress(MemoryError):
                opt.runner.error(opt.runner.present)
            self.attempts.append(copy.copy(opt))
            opt.rewind(iteration)
        self._past = None
        states, weights = shown.objective.states, shown.objective.weights
        self.configure({"states": states, "weights": weights, "lambda_a": shown.lambda_a})
