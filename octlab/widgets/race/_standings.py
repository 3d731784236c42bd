"""Who leads a Race within its budget, and what each spent to reach the goal."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from octlab.widgets.race._racers import Racer, spending

# Errors tie within this factor, which covers any two that print alike. So do all below the floor.
_TIE, _FLOOR = 1.01, 1e-8

# The clock is noisy.
_TIE_OF_SECONDS = 1.1


class Cost(NamedTuple):
    """What an optimiser had spent by one of its iterations."""

    iterations: int
    propagations: int
    seconds: float


class Result(NamedTuple):
    """How one optimiser has done in a race.

    Attributes:
        error: That of its last iteration within the budget.
        spent: What it had spent by then.
        to_goal: What it had spent when its error was first at or below the goal, or `None`.
        is_exact: False if some iterations were not checked. `to_goal` is then an upper limit.
    """

    error: float
    spent: Cost
    to_goal: Cost | None
    is_exact: bool


class Lane:
    """One racer's run as it stands.

    Attributes:
        last: Its last iteration within the budget.
        judged: The same, or the latest before it whose error is known.
        listed: The iteration for the table: the present one, unless that overshot the budget.
    """

    def __init__(self, racer: Racer, unit: str, budget: float) -> None:
        self.racer, self.history = racer, racer.opt.history
        self.errors = racer.errors.known(self.history)
        spent = spending(self.history, unit)
        self.last = int(np.searchsorted(spent, budget, "right")) - 1
        has_overshot = self.last == len(spent) - 2 and spent[self.last] < budget
        self.listed = self.last if has_overshot else len(spent) - 1
        self.judged = int(np.flatnonzero(np.isfinite(self.errors[: self.last + 1])).max(initial=0))
        self.error = float(self.errors[self.judged])
        self.is_awaited = racer.errors.is_awaited(self.history, self.last)

    def result(self, goal: float | None) -> Result:
        if goal is None:
            return Result(self.error, self._cost(self.judged), None, True)
        first, doubtful = self.racer.errors.first_at(self.history, goal)
        to_goal = None if first is None else self._cost(first)
        return Result(self.error, self._cost(self.judged), to_goal, not doubtful.size)

    def _cost(self, n: int) -> Cost:
        return Cost(n, int(self.history.propagations[n]), float(self.history.seconds[n]))


class Standings:
    """A moment of a race. It evaluates nothing, and goes by the errors that are known.

    Attributes:
        goal: The one given. Without one, a race at rest has the level that its best two reach.
        leaders: Those with the lowest error. None while errors are awaited, or of different kinds.
    """

    def __init__(
        self, racers: Sequence[Racer], unit: str, budget: float, goal: float | None, at_rest: bool
    ) -> None:
        self.unit, self.budget = unit, budget
        self.lanes = [Lane(racer, unit, budget) for racer in racers]
        self.is_comparable = len({racer.error_name for racer in racers}) == 1
        is_decided = at_rest and self.is_comparable and not any(x.is_awaited for x in self.lanes)
        ranked = [lane for lane in self.lanes if is_decided and math.isfinite(lane.error)]
        level = max(_TIE * min((lane.error for lane in ranked), default=0), _FLOOR)
        self.leaders = [lane for lane in ranked if lane.error <= level]
        improved = sorted(lane.error for lane in ranked if _TIE * lane.error < lane.errors[0])[:2]
        self.goal, self.goal_shared_by = goal, 0
        if goal is None and improved:
            self.goal = _rounded_up(max(_TIE * improved[-1], _FLOOR))
            self.goal_shared_by = len(improved)
        self.results = {lane: lane.result(self.goal) for lane in self.lanes}

    @property
    def is_exact(self) -> bool:
        return all(result.is_exact for result in self.results.values())

    def arrivals(self, unit: str) -> dict[Lane, float]:
        """What those spent who reached the goal within the budget, the least first."""
        costs = [
            (lane, getattr(result.to_goal, unit))
            for lane, result in self.results.items()
            if result.to_goal and result.to_goal.iterations <= lane.last
        ]
        return dict(sorted(costs, key=lambda pair: pair[1]))

    def quickest(self, unit: str) -> list[Lane]:
        """Those who spent least to reach the goal. None while that is in doubt."""
        costs = self.arrivals(unit) if self.is_exact and self.is_comparable else {}
        level = min(costs.values(), default=0) * (_TIE_OF_SECONDS if unit == "seconds" else 1)
        return [lane for lane, cost in costs.items() if cost <= level]


def _rounded_up(value: float) -> float:
    """To the three digits that are shown, so that typing it as the goal changes nothing."""
    exponent = math.floor(math.log10(value)) - 2
    return float(f"{math.ceil(round(value / 10**exponent, 9))}e{exponent}")
