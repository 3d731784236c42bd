"""What the other widgets on the same optimisers know of a live widget."""

import weakref
from collections.abc import Callable
from concurrent import futures
from dataclasses import dataclass

from octlab.optimizers.runner import Runner
from octlab.widgets.parts.live.worker import Worker

_LONGEST_TAKEOVER = 10


@dataclass(eq=False)
class Presence:
    runners: list[Runner]
    worker: Worker
    is_iterating: Callable[[], bool]
    halt: Callable[[], None]
    follow: Callable[[], None]
    retire: Callable[[], None]

    def join(self, widget: object) -> None:
        LIVE[id(widget)] = self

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
