"""The search for the iteration at which each racer first reached the goal."""

import time
from collections import deque

from octlab import _interrupts
from octlab.widgets.race._standings import Standings

# It may take this many times as long as the race did, and a few seconds in any case.
_SHARE, _LEAST_SECONDS = 2.0, 10.0

_SPELL_SECONDS = 0.25


class Search:
    """It goes in short spells, so that the controls never wait long, and racers take turns."""

    def __init__(self, standings: Standings, goal: float) -> None:
        lanes = standings.lanes
        self._turns = deque(lane.racer.errors.search(lane.history, goal) for lane in lanes)
        self._left = max(_SHARE * sum(lane.history.seconds[-1] for lane in lanes), _LEAST_SECONDS)

    @property
    def is_over(self) -> bool:
        return not self._turns or self._left <= 0

    def go_on(self) -> None:
        start = time.perf_counter()
        while self._turns and time.perf_counter() - start < min(_SPELL_SECONDS, self._left):
            _interrupts.check_cancellation()
            if next(turn := self._turns.popleft(), None) is not None:
                self._turns.append(turn)
        self._left -= time.perf_counter() - start
