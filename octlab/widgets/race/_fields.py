"""The boxes for a Race's budget and goal, and the checks of the same from Python."""

from octlab._checks import positive_number
from octlab.widgets.parts.fields import Number

_MOST_BUDGET = 1e9


class BudgetField(Number):
    def __init__(self, budget: float) -> None:
        super().__init__("Budget", "What each may spend", budget, 0.001, _MOST_BUDGET)

    def _written(self) -> str:
        return f"{self.value:.10g}"


class GoalField(Number):
    """Left empty, its value is 0, which lets the race choose."""

    def __init__(self, goal: float | None) -> None:
        tooltip = "The error to reach. Leave it empty for the level of the best two"
        super().__init__("Goal", tooltip, goal or 0.0, 1e-15, 1)
        self.box.placeholder = "auto"

    def _written(self) -> str:
        return f"{self.value:.10g}" if self.value else ""

    def _checked(self, typed: str) -> float:
        return 0.0 if typed.strip() in ("", "auto") else super()._checked(typed)


def checked_budget(budget: float) -> float:
    return _at_most("budget", budget, _MOST_BUDGET)


def checked_goal(goal: float | None) -> float | None:
    return None if goal is None else _at_most("goal", goal, 1)


def _at_most(name: str, value: float, most: float) -> float:
    if (checked := positive_number(name, value)) > most:
        raise ValueError(f"{name} must be at most {most:g}, but was {checked:g}.")
    return checked
