"""The Dashboard's convergence plot, and what it says about a run in words."""

import string

import ipywidgets as ipw
import numpy as np

from octlab._checks import Array
from octlab._palette import BLUE, GREY, VERMILION
from octlab.optimizers import History
from octlab.optimizers.stops import PERFECT, describe_rises
from octlab.widgets.parts import markup
from octlab.widgets.parts.charts.plots import LinePlot, Series

_MOST_LISTED = 4
_SHORTEST_AXIS = 5
_MOST_DOTS = 25


class Convergence:
    """J_T and the error on a log axis. `notes` lists the changes of settings marked on `plot`."""

    def __init__(self, error_name: str, height: int) -> None:
        self._error_name = error_name
        self.plot = LinePlot("Convergence", "iteration", "J_T, error", log_y=True, height=height)
        self.plot.x.whole = True
        self.notes = ipw.HTML()

    def draw(
        self, history: History, errors: Array, previous: History | None, cursor: int | None
    ) -> None:
        series = [Series("J_T", history.iteration, history.J_T, BLUE)]
        if (history.J_T < -PERFECT).any():
            series.append(Series("−J_T", history.iteration, -history.J_T, BLUE, "dotted"))
        series += error_series(self._error_name, history.iteration, errors, VERMILION)
        if previous is not None:
            series.insert(0, Series("J_T before", previous.iteration, previous.J_T, GREY, "dashed"))
        changes = [
            (n, string.ascii_lowercase[k % 26], text)
            for k, (n, text) in enumerate(sorted(history.changes.items()))
        ]
        rules = [(float(n), letter) for n, letter, _ in changes]
        if cursor is not None:
            series.append(Series("", [cursor], [abs(history.J_T[cursor])], BLUE, "dots"))
            rules.append((cursor, ""))
        end = max(_SHORTEST_AXIS, len(history) - 1, len(previous or ()) - 1)
        self.plot.x.limits, self.plot.y.limits = (0, end), log_limits(series)
        self.plot.draw(series, rules=rules)
        lines = [f"({letter}) from iteration {n}: {text}" for n, letter, text in changes]
        self.notes.value = markup.note(". ".join(lines[-_MOST_LISTED:])) if lines else ""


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


def cautions(history: History, rises: list[int]) -> list[str]:
    """What is amiss under the present settings."""
    found = [describe_rises(rises)] if rises else []
    if history.J_T[-1] < -PERFECT:
        found.append(
            "J_T is below zero, so the log axis shows −J_T, dotted. Purifying a mixed state can "
            "do that, and is no better than the target: go by the error."
        )
    elif history.J_T[-1] <= 0:
        found.append("J_T is zero within rounding, which a log axis cannot show.")
    return found
