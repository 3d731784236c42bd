"""A widget that works in the background, and keeps in step with the notebook around it."""

from collections.abc import Sequence
from typing import Any

from octlab import _interrupts
from octlab._checks import positive_number
from octlab.optimizers import Optimizer
from octlab.widgets.parts.base import LabWidget
from octlab.widgets.parts.live.presence import LIVE, Presence
from octlab.widgets.parts.live.worker import Job, Worker


class LiveWidget(LabWidget):
    """Leaves to its worker whatever is slow, or may have to wait for an optimiser.

    A control queues its job with `_later` and returns. A public method uses `_now`, which waits
    for the job and raises its exception.
    """

    def __init__(self, question: str, caption: str, optimizers: Sequence[Optimizer] = ()) -> None:
        self._worker = Worker()
        self._request: Job | None = None  # the last that a control made, until it is taken up
        self._cancellation = _interrupts.Cancellation()
        runners = [opt.runner for opt in optimizers]
        self._presence = Presence(
            runners, self._worker, self._is_iterating, self._halt, self._catch_up, self._retire
        )
        super().__init__(question, caption)

    def wait(self, seconds: float | None = None) -> None:
        """Wait until the widget has finished what it is doing. Ctrl-C pauses it.

        Raises:
            TimeoutError: If it is still at work after `seconds`.
        """
        limit = None if seconds is None else positive_number("seconds", seconds)
        try:
            if not self._worker.wait(limit):
                raise TimeoutError(f"{self!r} was still at work after {limit:g} s.")
        except KeyboardInterrupt:
            self._halt()
            raise

    def close(self) -> None:
        """Stop any run, and remove the widget from the notebook."""
        if LIVE.pop(id(self), None) is not None:
            self._retire()
        super().close()

    def _go_live(self) -> None:
        """Join the notebook's other widgets. A subclass calls this once it is built."""
        self._presence.join(self)

    def _halt(self) -> None:
        """Stop running, without waiting."""
        self._worker.repeat(None)
        self._cancel()

    def _cancel(self) -> None:
        """Cut short the jobs that have been made `_cancellable` so far."""
        cancellation, self._cancellation = self._cancellation, _interrupts.Cancellation()
        cancellation.request()

    def _cancellable(self, job: Job) -> Job:
        """The job, now returning whether it was left to finish."""
        cancellation = self._cancellation

        def watched() -> bool:
            with cancellation.watched():
                job()
                return True
            return False

        return watched

    def _wake(self) -> None:
        super()._wake()
        self._catch_up()

    def _review(self) -> None:
        if not self._lifetime.is_over:
            self._catch_up()
        elif self.comm is not None:
            self._later(super()._review, "review")

    def _catch_up(self) -> None:
        if self.comm is not None and not self._lifetime.is_over:
            self._follow()

    def _follow(self) -> None:
        """Called, on any thread, when something else may have moved an optimiser."""

    def _retire(self) -> None:
        self._halt()
        self._let_rest()

    def _let_rest(self) -> None:
        for runner in self._presence.runners:
            self._later(runner.rest, runner)

    @property
    def _is_behind(self) -> bool:
        """Whether the controls say something newer than the widget knows. If so, leave them be."""
        return self._request is not None

    def _is_iterating(self) -> bool:
        return False

    def _later(self, job: Job, key: object = None) -> None:
        def reporting() -> None:
            if self._request is reporting:
                self._request = None
            with self._reporting_errors(control):
                job()

        if (control := self._action.control) and not self._worker.is_current:
            self._request = reporting
        self._worker.submit(reporting, key)

    def _now(self, job: Job) -> Any:
        self._clear_error()
        try:
            return _interrupts.result(self._worker.submit(job))
        except KeyboardInterrupt:
            self._halt()
            raise

    def _keep_doing(self, job: Job) -> None:
        """Repeat `job` until `_halt` or an exception, unless a job is being repeated already."""

        def halting() -> None:
            try:
                job()
            except Exception as error:
                self._show_error(error)
                self._halt()

        self._worker.repeat(self._cancellable(halting))
