"""A thread that does a widget's slow work, so that the kernel stays free."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from octlab import _interrupts

Job = Callable[[], Any]


class Worker:
    """Does jobs one at a time and in order. While none waits, it calls `repeated` over and over.

    The thread exists only while there is work, and needs no event loop.
    """

    def __init__(self) -> None:
        self.repeated: Job | None = None
        self._waiting: dict[object, tuple[Job, Future[Any]]] = {}
        self._lock, self._idle = threading.RLock(), threading.Event()
        self._idle.set()
        self._thread: threading.Thread | None = None

    @property
    def is_current(self) -> bool:
        """Whether the caller is one of its jobs."""
        return threading.current_thread() is self._thread

    def submit(self, job: Job, key: object = None) -> "Future[Any]":
        """Queue a job. It takes over from a waiting one with the same `key`."""
        key = object() if key is None else key
        with self._lock:
            future = self._waiting.pop(key)[1] if key in self._waiting else Future()
            self._waiting[key] = job, future
            self._wake()
        return future

    def repeat(self, job: Job | None) -> bool:
        """Start or stop repeating, and return whether that was a change. `job` must not raise."""
        with self._lock:
            if (job is None) == (self.repeated is None):
                return False
            self.repeated = job
            self._wake()
        return True

    def wait(self, seconds: float | None = None) -> bool:
        """Return whether the work ended in time."""
        return _interrupts.wait(self._idle.wait, seconds)

    def _wake(self) -> None:
        if self._idle.is_set():
            self._idle.clear()
            self._thread = threading.Thread(target=self._work, name="octlab widget", daemon=True)
            self._thread.start()

    def _work(self) -> None:
        while True:
            with self._lock:
                if self._waiting:
                    job, future = self._waiting.pop(next(iter(self._waiting)))
                elif self.repeated:
                    job, future = self.repeated, Future()
                else:
                    self._idle.set()
                    return
            try:
                future.set_result(job())
            except BaseException as error:
                future.set_exception(error)


class Budget:
    """Rations chores, such as drawing, to their shares of the time spent on the real work."""

    def __init__(
        self, shares: Mapping[str, float], clock: Callable[[], float] = time.perf_counter
    ) -> None:
        self._clock, self._shares = clock, shares
        self._owed = dict.fromkeys(shares, 0.0)

    def allows(self, chore: str) -> bool:
        return self._owed[chore] <= 0

    @contextmanager
    def working(self) -> Iterator[None]:
        start = self._clock()
        yield
        spent = self._clock() - start
        self._owed = {chore: owed - spent for chore, owed in self._owed.items()}

    @contextmanager
    def spending(self, chore: str, *, rest: float = 0.0) -> Iterator[None]:
        """The chore is next allowed once it has been earned, and after `rest` seconds at least."""
        start = self._clock()
        yield
        self._owed[chore] = max((self._clock() - start) / self._shares[chore], rest)


@contextmanager
def paced(per_second: float | None) -> Iterator[None]:
    """Make a block last long enough to be watched."""
    start = time.perf_counter()
    yield
    left = 1 / per_second - (time.perf_counter() - start) if per_second else 0.0
    # Always sleep a little: locks are not fair, and a cell may be waiting for the optimiser's.
    time.sleep(max(left, 1e-4))
