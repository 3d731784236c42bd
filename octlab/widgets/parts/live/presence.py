"""What the notebook and the other widgets know of a live widget."""

import weakref
from collections.abc import Callable
from concurrent import futures
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from IPython import get_ipython

from octlab.optimizers.runner import Runner
from octlab.widgets.parts.live.worker import Worker

_LONGEST_TAKEOVER = 10


def running_cell() -> str | None:
    request = getattr(get_ipython(), "parent_header", None) or {}
    return request.get("metadata", {}).get("cellId")


@dataclass(eq=False)
class Presence:
    runners: list[Runner]
    worker: Worker
    is_iterating: Callable[[], bool]
    halt: Callable[[], None]
    follow: Callable[[], None]
    retire: Callable[[], None]
    cells: set[str | None] = field(default_factory=lambda: {running_cell()})

    def join(self, widget: object) -> None:
        LIVE[id(widget)] = self
        _watch_cells()

    def busy_peers(self) -> list["Presence"]:
        return [peer for peer in self._peers() if peer.is_iterating()]

    def take_over(self) -> None:
        """Stop the runs of other widgets on the same optimisers. It waits, so it is for jobs."""
        for peer in self.busy_peers():
            peer.halt()
            # With a limit, in case that widget is waiting for this one.
            futures.wait([peer.worker.submit(lambda: None)], _LONGEST_TAKEOVER)

    def tell_peers(self) -> None:
        for peer in self._peers():
            peer.follow()

    def _peers(self) -> list["Presence"]:
        own = set(self.runners)
        return [other for other in _all() if other is not self and own.intersection(other.runners)]


# By the id of the widget.
LIVE: weakref.WeakValueDictionary[int, Presence] = weakref.WeakValueDictionary()


def _all() -> list[Presence]:
    return [each for reference in LIVE.valuerefs() if (each := reference()) is not None]


@cache
def _watch_cells() -> None:
    if shell := get_ipython():
        shell.events.register("pre_run_cell", _before_cell)
        shell.events.register("post_run_cell", _after_cell)


def _before_cell(info: Any) -> None:
    for each in _all():
        if info.cell_id is not None and info.cell_id in each.cells:
            each.retire()


def _after_cell(result: Any) -> None:
    for each in _all():
        each.follow()
