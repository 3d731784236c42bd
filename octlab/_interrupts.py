"""Lets Ctrl-C and Pause end long work promptly, on every platform."""

import math
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

# A blocked thread sees no Ctrl-C on Windows, and nowhere an interrupt from `interrupt_main`.
_SPELL = 0.05

# Work that is nearly done may finish.
_GRACE = 0.2


class Cancelled(BaseException):
    """Ends work whose `Cancellation` is due. Like KeyboardInterrupt, it is not an error."""


class Cancellation:
    """One thread's way to end what another does within `watched`."""

    def __init__(self) -> None:
        self._due = math.inf

    def request(self) -> None:
        self._due = min(self._due, time.monotonic() + _GRACE)

    def check(self) -> None:
        if time.monotonic() >= self._due:
            raise Cancelled

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Once it is due, the block's next sweep, or the one under way, ends the block."""
        token = _cancellation.set(self)
        try:
            yield
        except Cancelled:
            pass
        finally:
            _cancellation.reset(token)


_cancellation: ContextVar[Cancellation | None] = ContextVar("cancellation", default=None)
_is_passing_on = ContextVar("is_passing_on", default=False)


def check_cancellation() -> None:
    if cancellation := _cancellation.get():
        cancellation.check()


def wait(is_done_within: Callable[[float], object], seconds: float | None = None) -> bool:
    """Wait in short spells, and return whether it was done in time."""
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    while not is_done_within(min(_SPELL, max(deadline - time.monotonic(), 0))):
        if time.monotonic() >= deadline:
            return False
        check_cancellation()
    return True


def result(future: "futures.Future[T]") -> T:
    wait(lambda spell: futures.wait([future], spell).done)
    return future.result()


def run_aside(jobs: Sequence[Callable[[], T]], threads: int, stop: Callable[[], object]) -> list[T]:
    """Run compiled code, which is deaf to Ctrl-C, in threads. `stop` must make it return soon."""
    promised: list[futures.Future[T]] = [futures.Future() for _ in jobs]
    waiting = deque(zip(jobs, promised, strict=True))

    def work() -> None:
        with suppress(IndexError):
            while True:
                job, future = waiting.popleft()
                if future.set_running_or_notify_cancel():
                    try:
                        future.set_result(job())
                    except BaseException as error:
                        future.set_exception(error)

    try:
        for _ in range(threads):
            threading.Thread(target=work, name="octlab sweep", daemon=True).start()
        # Waiting for the last first spares the workers a fight for the interpreter after each job.
        return [result(future) for future in reversed(promised)][::-1]
    except BaseException:
        stop()
        # No job may write to buffers that its caller goes on to reuse.
        futures.wait([future for future in promised if not future.cancel()])
        raise


@contextmanager
def deferred() -> Iterator[Callable[[], None]]:
    """Hold Ctrl-C back until the function given is called, or the block ends.

    It is for code with callbacks from C, in which Python would drop the KeyboardInterrupt.
    """
    held: list[Callable[[], object]] = []

    def release() -> None:
        if held:
            deliver, held[:] = held[0], []
            deliver()

    with _intercepted(held.append):
        yield release
    release()


@contextmanager
def passed_on() -> Iterator[None]:
    """One Ctrl-C ends the whole block, even if a run or a user's code inside it catches it."""
    seen: list[object] = []

    def note(deliver: Callable[[], object]) -> None:
        try:
            deliver()
        except KeyboardInterrupt as interrupt:
            seen.append(interrupt)
            raise

    token = _is_passing_on.set(True)
    try:
        with _intercepted(note):
            yield
    except Exception:
        if not seen:
            raise
    finally:
        _is_passing_on.reset(token)
    if seen:
        raise KeyboardInterrupt


def may_absorb() -> bool:
    """Whether a run or a scan may answer Ctrl-C by returning what it has."""
    return not _is_passing_on.get()


@contextmanager
def _intercepted(handle: Callable[[Callable[[], object]], object]) -> Iterator[None]:
    """On Ctrl-C, `handle` is given a function that does what Ctrl-C would have done."""
    previous: Any = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return
    signal.signal(signal.SIGINT, lambda *details: handle(lambda: previous(*details)))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
