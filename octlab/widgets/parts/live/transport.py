"""What the Dashboard and the Race share: Run, Pause, Step and Reset, and a status line."""

import threading
import time
from collections.abc import Sequence

from octlab import _interrupts
from octlab._checks import positive_number, shown
from octlab.optimizers import Optimizer
from octlab.optimizers.snapshot import Snapshot
from octlab.widgets.parts import controls, markup
from octlab.widgets.parts.live.widget import LiveWidget
from octlab.widgets.parts.live.worker import Job

# At most ten frames a second: a browser falls behind with more.
FRAME_SECONDS = 0.1

_LONGEST_PAUSE = 0.8


def checked_optimizer(name: str, opt: object) -> Optimizer:
    if not isinstance(opt, Optimizer):
        raise TypeError(
            f"{name} must be an optimiser, such as octlab.Krotov(problem), but was {shown(opt)}."
        )
    return opt


def checked_pace(pace: float | None) -> float | None:
    return None if pace is None else positive_number("pace", pace)


class RunningWidget(LiveWidget):
    """Runs optimisers. A subclass supplies the jobs, which all run in the worker."""

    def __init__(self, question: str, caption: str, optimizers: Sequence[Optimizer]) -> None:
        super().__init__(question, caption, optimizers)
        self._buttons = [
            self._button("Run", "Go on in the background", "play", self._start),
            self._button("Pause", "Stop at the last whole iteration", "pause", self._halt),
            self._button(
                "Step", "Do one iteration", "step-forward", lambda: self._later(self._one_step())
            ),
            self._button("Reset", "Go back to the guess", "undo", self._ask_to_start_over),
        ]
        self._status = controls.Status()
        self._status_lock = threading.Lock()
        self._is_pausing = False
        self._seen: list[Snapshot] = []  # one an optimiser, as `_complete` last found them

    @property
    def running(self) -> bool:
        """Whether a run is under way."""
        return self._worker.repeated is not None

    def pause(self) -> None:
        """Stop the run, and wait until it has stopped.

        If the error and the populations are slow to compute, they follow in the background.
        """
        start = time.monotonic()
        self._halt()
        _interrupts.result(self._stopping)
        self._worker.wait(max(start + _LONGEST_PAUSE - time.monotonic(), 0))

    def step(self) -> None:
        """Stop any run, and do one iteration."""
        self._now(self._one_step())

    def reset(self) -> None:
        """Stop any run, and go back to the guess with the present settings."""
        self._cancel()
        self._now(self._start_over)

    def _is_iterating(self) -> bool:
        return self.running

    def _activity(self, iteration: int) -> str:
        if self.running:
            return "Running"
        return "Pausing" if self._is_pausing else "Paused" if iteration else "Ready"

    def _start(self) -> None:
        if not self.running:
            self._worker.submit(self._begin)

    def _begin(self) -> None:
        if not self.running:
            with self._reporting_errors(self._buttons[0]):
                self._presence.take_over()
                self._prepare()
                self._keep_doing(self._tick)
                self._show_status()

    def _halt(self) -> None:
        # Queued as well, for a run that has been asked for and has not begun yet.
        self._stopping = self._worker.submit(self._stop)
        self._stop()
        self._cancel()

    def _stop(self) -> None:
        if self._worker.repeat(None):
            self._is_pausing = True
            self._show_status()
            self._later(self._settle, "settle")
            self._let_rest()

    def _one_step(self) -> Job:
        advance = self._cancellable(self._advance)

        def step() -> None:
            self._worker.repeat(None)
            self._presence.take_over()
            if advance():
                self._settle()
            else:
                self._later(self._settle, "settle")

        return step

    def _ask_to_start_over(self) -> None:
        self._cancel()
        self._later(self._start_over)

    def _start_over(self) -> None:
        self._worker.repeat(None)
        self._presence.take_over()
        self._rewind()
        self._settle()

    def _settle(self) -> None:
        """Come to rest: draw at once, then work out what is slow, and draw that too."""
        self._is_pausing = False
        self._draw()
        self._complete(record=True)
        self._draw()
        self._presence.tell_peers()

    def _follow(self) -> None:
        if self._seen != [runner.present for runner in self._presence.runners] and not self.running:
            # While another widget runs the optimiser, the slow parts would only hold it up.
            busy = self._presence.busy_peers()
            self._later(self._draw if busy else self._refresh, "refresh")

    def _refresh(self) -> None:
        self._complete(record=False)
        self._draw()

    def _show_status(self) -> None:
        with self._status_lock:
            self._status.say(*self._describe())
            controls.show_activity(self._buttons[0], self._buttons[1], self.running)

    def _prepare(self) -> None:
        """Get ready to run."""
        raise NotImplementedError

    def _tick(self) -> None:
        """Do one short piece of a run, so that Pause never waits long."""
        raise NotImplementedError

    def _advance(self) -> None:
        """Do what Step does."""
        raise NotImplementedError

    def _rewind(self) -> None:
        """Do what Reset does."""
        raise NotImplementedError

    def _complete(self, *, record: bool) -> None:
        """Evaluate what a run leaves out. Without `record`, no optimiser is touched."""
        raise NotImplementedError

    def _draw(self) -> None:
        raise NotImplementedError

    def _describe(self) -> tuple[str, markup.Tone]:
        raise NotImplementedError
