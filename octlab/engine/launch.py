"""Starting compiled sweeps, so that they can be interrupted and can share the cores."""

import functools
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Generic, NamedTuple, TypeVar

from octlab import _interrupts
from octlab._checks import Array
from octlab.engine import _table
from octlab.engine.update import Update

T = TypeVar("T")

# Costs are counted in products of two matrix entries. Sweeps that cost less than this end before
# anyone would notice.
_SHORT_SWEEP = 2e8

# A thread takes as long to start as a fraction of this, and each job waits for the interpreter.
_WORTH_THREADS, _SMALLEST_SHARE = 1e7, 2e5

_has_one_core = ContextVar("has_one_core", default=False)


class Job(NamedTuple):
    """A call of a kernel. Its last argument has the flag `stop`."""

    kernel: Callable[..., Any]
    arguments: tuple[Any, ...]
    cost: float


class Pending(NamedTuple, Generic[T]):
    """Jobs that are independent of each other, and what to make of their return values."""

    jobs: list[Job]
    result: Callable[[list[Any]], T]

    def finish(self) -> T:
        return finish([self])[0]


def finish(sweeps: Iterable[Pending[T]]) -> list[T]:
    pending = list(sweeps)
    returned = iter(_run([job for each in pending for job in each.jobs]))
    return [each.result([next(returned) for _ in each.jobs]) for each in pending]


def threads() -> int:
    """How many may work at once."""
    asked = re.match(r"\s*0*([1-9]\d*)", os.environ.get("OMP_NUM_THREADS", ""))
    if _has_one_core.get() or (asked and asked[1] == "1"):
        return 1
    return min(_cores(), int(asked[1])) if asked else _cores()


def shares(cost: float) -> int:
    """Into how many jobs to cut work of this cost."""
    return min(threads(), int(2 * cost / _WORTH_THREADS)) if cost >= _WORTH_THREADS else 1


@contextmanager
def one_core() -> Iterator[None]:
    """For work that shares the machine with others like it."""
    token = _has_one_core.set(True)
    try:
        yield
    finally:
        _has_one_core.reset(token)


def abreast(forward: Any, loads: Sequence[Any], pulses: Array, update: Update) -> Job:
    """The kernel `forward` for several systems, which cross each interval together."""
    first, table = loads[0], _table.empty(len(loads))
    for row in range(1, len(loads)):
        # A sweep puts its first load into the table, even if it has no interval to cross.
        forward(loads[row], table[row : row + 1], pulses[:0], update, first.work)

    def kernel(*arguments: Any, _keep_alive: Any = loads) -> int:
        return forward(*arguments)

    return Job(kernel, (first, table, pulses, update, first.work), sum(x.cost for x in loads))


@functools.cache
def _cores() -> int:
    """Within the affinity of this process, and the quota of its container."""
    from joblib import cpu_count

    return int(cpu_count())


def _run(jobs: list[Job]) -> list[Any]:
    _interrupts.check_cancellation()
    cost = sum(job.cost for job in jobs)
    is_worth_sharing = len(jobs) > 1 and cost >= max(_WORTH_THREADS, _SMALLEST_SHARE * len(jobs))
    workers = min(len(jobs), threads()) if is_worth_sharing else 1
    if workers == 1 and cost < _SHORT_SWEEP:
        return [job.kernel(*job.arguments) for job in jobs]
    calls = [functools.partial(job.kernel, *job.arguments) for job in jobs]
    return _interrupts.run_aside(
        calls, workers, lambda: [j.arguments[-1].stop.fill(1) for j in jobs]
    )
