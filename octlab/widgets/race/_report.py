"""A Race's standings in words, and as a table."""

import math
from collections.abc import Sequence

import numpy as np

from octlab.widgets.parts import markup
from octlab.widgets.race._racers import UNITS, Racer, spending
from octlab.widgets.race._standings import Lane, Standings

_MOST_NAMED = 3


class Names:
    """What the racers' figures are called, which is vaguer where they are not all alike."""

    def __init__(self, racers: Sequence[Racer]) -> None:
        errors = {racer.error_name for racer in racers}
        self.error = racers[0].error_name if len(errors) == 1 else "error"
        symbols = sorted({racer.objective.symbol for racer in racers})
        self.value, self.is_mixed = " or ".join(symbols), len(symbols) > 1
        self.has_penalties = any(racer.objective.penalties for racer in racers)
        self.total = self.value + " with penalties" * self.has_penalties


def amount(value: float, unit: str) -> str:
    return markup.number(value) if unit == "seconds" else f"{value:.0f}"


def written(goal: float) -> str:
    """With all the digits that were given."""
    return markup.number(goal, next((n for n in range(3, 9) if float(f"{goal:.{n}g}") == goal), 9))


def verdict(standings: Standings, names: Names, unit: str, is_searching: bool) -> str:
    """Of a race that has finished."""
    if not standings.is_comparable:
        return "The errors are of different kinds, so they name no winner."
    if not (leaders := standings.leaders):
        return ""
    error = markup.number(min(lane.error for lane in leaders))
    verb = "has" if len(leaders) == 1 else "tie for"
    sentences = [f"{_listed(leaders, standings)} {verb} the lowest {names.error}, {error}."]
    if standings.goal is not None:
        sentences.append(_about_goal(standings, written(standings.goal), unit, is_searching))
    return " ".join(sentences + ["The error leaves out the penalties."] * names.has_penalties)


def table(standings: Standings, names: Names, unit: str) -> str:
    """It is the plots' legend as well. The best figures are bold."""
    goal = "the goal" if standings.goal is None else written(standings.goal)
    values = [names.value, *["with penalties"] * names.has_penalties, names.error]
    is_cut = any(lane.listed < len(lane.history) - 1 for lane in standings.lanes)
    is_within = all(lane.listed == lane.last for lane in standings.lanes)
    headings = [
        "within the budget" * (is_cut and is_within),
        *UNITS,
        *values,
        f"{unit} to\N{NO-BREAK SPACE}{goal}",
        "",
    ]
    lines = ["".join(f"<th>{markup.text(title)}</th>" for title in headings)]
    has_begun = any(len(lane.history) > 1 for lane in standings.lanes)
    leaders, quickest = standings.leaders * has_begun, standings.quickest(unit)
    for lane in standings.lanes:
        history, n = lane.history, lane.listed
        known = lane.errors[: n + 1][np.isfinite(lane.errors[: n + 1])]
        cells = [
            markup.legend([(lane.racer.label, lane.racer.colour, "solid")]),
            *(amount(spending(history, each)[n], each) for each in UNITS),
            markup.number(history.J_T[n]),
            *[markup.number(history.total[n])] * names.has_penalties,
            _bold(markup.number(known[-1] if known.size else math.nan), lane in leaders),
            _bold(_to_goal(standings, lane, unit), lane in quickest),
            markup.text(_remarks(standings, lane, names)),
        ]
        lines.append("".join(f"<td>{cell}</td>" for cell in cells))
    return f'<table class="octlab-table"><tr>{"</tr><tr>".join(lines)}</tr></table>'


def _about_goal(standings: Standings, goal: str, unit: str, is_searching: bool) -> str:
    goal += ("", " (the level of the best)", " (the level of the best two)")[
        standings.goal_shared_by
    ]
    if not standings.is_exact and is_searching:
        return f"Finding when each first reached {goal}…"
    if not standings.is_exact:
        return f"Not every iteration was checked against {goal}: ≤ marks an upper limit."
    costs, first = standings.arrivals(unit), standings.quickest(unit)
    if not first:
        return f"None reached {goal} within the budget."
    spent = [amount(cost, unit) for cost in costs.values()]
    who, least = _listed(first, standings), f"{spent[0]} {unit[:-1] if spent[0] == '1' else unit}"
    if len(first) > 1:
        return f"{who} reached {goal} together, in {least}."
    if len(costs) == 1:
        return (
            f"{who} reached {goal} in {least}{', and no other did' * (len(standings.lanes) > 1)}."
        )
    return f"{who} reached {goal} first, in {least} against {spent[1]}."


def _listed(lanes: Sequence[Lane], standings: Standings) -> str:
    if len(lanes) > _MOST_NAMED:
        return f"All {len(lanes)}" if len(lanes) == len(standings.lanes) else f"{len(lanes)} (bold)"
    *others, last = (f"“{lane.racer.label}”" for lane in lanes)
    return f"{', '.join(others)} and {last}" if others else last


def _to_goal(standings: Standings, lane: Lane, unit: str) -> str:
    _, _, cost, is_exact = standings.results[lane]
    if standings.goal is None:
        return "–"
    if cost is None:
        return "not reached" if is_exact else "not seen"
    is_late = is_exact and cost.iterations > lane.last
    return "≤ " * (not is_exact) + amount(getattr(cost, unit), unit) + ", too late" * is_late


def _remarks(standings: Standings, lane: Lane, names: Names) -> str:
    """With what the columns mean for this one, where they do not mean the same for all."""
    racer = lane.racer
    remarks = [
        "own functional" * (names.is_mixed and racer.objective.functional is not None),
        racer.error_name * (not standings.is_comparable),
        racer.remark,
        f"{markup.number(lane.error)} within the budget" * (lane.listed > lane.judged == lane.last),
    ]
    return ", ".join(filter(None, remarks))


def _bold(figure: str, is_best: bool) -> str:
    return f"<b>{figure}</b>" if is_best else figure
