"""The Dashboard's convergence plot, and what it says about a run in words."""

import string

import numpy as np

from octlab._checks import Array
from octlab.landscape.objective import Objective
from octlab.optimizers import History
from octlab.optimizers.stops import PERFECT, describe_rises
from octlab.widgets.parts.charts.plots import LinePlot, Series
from octlab.widgets.parts.colours import ERROR, MINIMISED, REFERENCE

_SHORTEST_AXIS = 5
_MOST_DOTS = 25


class Convergence:
    """J_T, its sum with any penalties, and the error, also of earlier attempts."""

    def __init__(self, objective: Objective, height: int) -> None:
        self._value_name, self._total_name = objective.value_name, objective.total_name
        label = f"{objective.symbol}, error"
        self.plot = LinePlot("Convergence", "iteration", label, log_y=True, height=height)
        self.plot.x.whole = True

    def draw(
        self, history: History, errors: Array, attempts: dict[int, History], cursor: int | None
    ) -> None:
        series = signed_series(self._value_name, history.iteration, history.J_T, MINIMISED)
        if self._total_name != self._value_name:
            total = signed_series(self._total_name, history.iteration, history.total, MINIMISED)
            series = [*total, series[0]._replace(style="dashed"), *series[1:]]
        series += error_series("error", history.iteration, errors, ERROR)
        earlier = [
            error_series(f"attempt {n}", each.iteration, each.error, REFERENCE)[0]._replace(
                is_listed=False, tag=f"#{n}"
            )
            for n, each in attempts.items()
        ]
        rules = [(float(n), letter) for n, letter, _ in lettered_changes(history)]
        if cursor is not None:
            series.append(Series("", [cursor], [errors[cursor]], ERROR, "dots"))
            rules.append((cursor, ""))
        end = max(_SHORTEST_AXIS, *(len(each) - 1 for each in (history, *attempts.values())))
        self.plot.x.limits, self.plot.y.limits = (0, end), log_limits(series + earlier)
        key = [("earlier", REFERENCE, "solid")] * bool(earlier)
        self.plot.draw(earlier + series, rules=rules, key=key)


def lettered_changes(history: History) -> list[tuple[int, str, str]]:
    """The iteration, the letter and the words of each change of settings."""
    return [
        (n, string.ascii_lowercase[k % 26], text)
        for k, (n, text) in enumerate(sorted(history.changes.items()))
    ]


def signed_series(label: str, x: Array, values: Array, colour: str) -> list[Series]:
    """For a log axis, on which what is negative is drawn mirrored and dotted."""
    series = [Series(label, x, values, colour)]
    if (values < -PERFECT).any():
        series.append(
            Series(f"−({label})" if " " in label else f"−{label}", x, -values, colour, "dotted")
        )
    return series


def error_series(label: str, x: Array, errors: Array, colour: str) -> list[Series]:
    """Where errors are few and far between, dots show which points of the line are known."""
    known = np.isfinite(errors)
    line = Series(label, x[known], errors[known], colour)
    is_sparse = known.sum() < min(_MOST_DOTS, len(known))
    return [line, *[line._replace(label="", style="dots")] * bool(is_sparse)]


def log_limits(series: list[Series]) -> tuple[float | None, None]:
    """A factor of two at least, so that a curve that has hardly moved looks like one."""
    values = np.concatenate([curve.y for curve in series])
    values = values[values > 0]
    is_flat = len(values) and values.min() > values.max() / 2
    return values.max() / 2 if is_flat else None, None


def cautions(objective: Objective, history: History, rises: list[int]) -> list[str]:
    """What is amiss under the present settings."""
    found = [describe_rises(objective, rises)] if rises else []
    if objective.functional:  # It may have any sign.
        return found
    if history.J_T[-1] < -PERFECT:
        found.append(
            "J_T is below zero, so the log axis shows −J_T, dotted. Purifying a mixed state can "
            "do that, and is no better than the target: go by the error."
        )
    elif history.J_T[-1] <= 0:
        found.append("J_T is zero within rounding, which a log axis cannot show.")
    return found
