"""The Dashboard's convergence plot, and what it says about a run in words."""

import string

import ipywidgets as ipw
import numpy as np

from octlab._checks import Array
from octlab._palette import BLUE, GREEN, GREY, VERMILION
from octlab.landscape.objective import Objective
from octlab.optimizers import History
from octlab.optimizers.stops import PERFECT, describe_rises
from octlab.widgets.parts import markup
from octlab.widgets.parts.charts.plots import LinePlot, Series

_MOST_LISTED = 4
_SHORTEST_AXIS = 5
_MOST_DOTS = 25


class Convergence:
    """J_T, its sum with any penalties, and the error, on a log axis.

    `notes` lists the changes of settings marked on `plot`.
    """

    def __init__(self, objective: Objective, error_name: str, height: int) -> None:
        self._value_name, self._error_name = objective.value_name, error_name
        self._total_name, label = objective.total_name, f"{objective.symbol}, error"
        self.plot = LinePlot("Convergence", "iteration", label, log_y=True, height=height)
        self.plot.x.whole = True
        self.notes = ipw.HTML()

    def draw(
        self, history: History, errors: Array, previous: History | None, cursor: int | None
    ) -> None:
        series = signed_series(self._value_name, history.iteration, history.J_T, BLUE)
        colour, before = BLUE, f"{self._value_name} before"
        if self._total_name != self._value_name:
            colour, before = GREEN, "sum before"
            series = (
                signed_series(self._total_name, history.iteration, history.total, colour) + series
            )
        series += error_series(self._error_name, history.iteration, errors, VERMILION)
        if previous is not None:
            series.insert(0, Series(before, previous.iteration, previous.total, GREY, "dashed"))
        changes = [
            (n, string.ascii_lowercase[k % 26], text)
            for k, (n, text) in enumerate(sorted(history.changes.items()))
        ]
        rules = [(float(n), letter) for n, letter, _ in changes]
        if cursor is not None:
            series.append(Series("", [cursor], [abs(history.total[cursor])], colour, "dots"))
            rules.append((cursor, ""))
        end = max(_SHORTEST_AXIS, len(history) - 1, len(previous or ()) - 1)
        self.plot.x.limits, self.plot.y.limits = (0, end), log_limits(series)
        self.plot.draw(series, rules=rules)
        lines = [f"({letter}) from iteration {n}: {text}" for n, letter, text in changes]
        self.notes.value = markup.note(". ".join(lines[-_MOST_LISTED:])) if lines else ""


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
