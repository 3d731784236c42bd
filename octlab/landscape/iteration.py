"""The iteration under way, so that every sweep that it causes is counted for it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from octlab.landscape.objective import Objective
from octlab.landscape.walk import Walk


@dataclass(eq=False)
class Iteration:
    """
    Attributes:
        landscape: The optimiser's own.
        walk: What that and any equal landscape evaluate on meanwhile.
        elsewhere: The propagations of one state by other landscapes and other optimisers.
    """

    landscape: object
    walk: Walk
    elsewhere: int = 0

    @property
    def is_on_this_thread(self) -> bool:
        return _of_this_thread.get() is self

    def count(self, propagations: int) -> None:
        with _counting:
            self.elsewhere += propagations


_of_this_thread: ContextVar[Iteration | None] = ContextVar("iteration", default=None)
_open_to_pools: list[Iteration] = []
_counting = threading.Lock()


@contextmanager
def under_way(iteration: Iteration, *, may_use_a_pool: bool) -> Iterator[Iteration]:
    token = _of_this_thread.set(iteration)
    try:
        if may_use_a_pool:
            _open_to_pools.append(iteration)
        yield iteration
    finally:
        _of_this_thread.reset(token)
        if iteration in _open_to_pools:
            _open_to_pools.remove(iteration)


def served_by(landscape: object, objective: Objective) -> Iteration | None:
    """The iteration that a call of this landscape belongs to, if any.

    The threads of a pool cannot say who gave them their task, so they are taken to work for the
    most closely related iteration of a user's method. The main thread is no such thread: it runs
    the user's cells while a widget iterates.
    """
    if (own := _of_this_thread.get()) or threading.current_thread() is threading.main_thread():
        return own

    def closeness(each: Iteration) -> tuple[bool, bool]:
        return each.landscape is landscape, each.walk.point.objective.system is objective.system

    return max(_open_to_pools[:], key=closeness, default=None)


def count_for_any_outer_iteration(propagations: int) -> None:
    """A user's `advance` may run another optimiser."""
    if outer := _of_this_thread.get():
        outer.count(propagations)
