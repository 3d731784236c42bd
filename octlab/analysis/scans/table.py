"""The result of a scan."""

from __future__ import annotations

import itertools
import math
import numbers
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from octlab._checks import Array, one_of
from octlab._csv import write_table
from octlab._summary import Summarised
from octlab.analysis.plots.axes import functional_label, functional_name
from octlab.analysis.plots.figure import Plot
from octlab.analysis.scans._plot import draw_lines, draw_map
from octlab.analysis.scans._values import Grid, Point, index_of, point_text, value_texts
from octlab.analysis.scans._workers import Outcome
from octlab.optimizers import Optimizer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = {"error": ".3e", "J_T": ".3e", "total": ".3e", "iterations": ".0f", "seconds": ""}
_MOST_ROWS = 40


class Scan(Summarised):
    """The table that `scan` returns.

    Its lists have one entry a point, with the last parameter changing fastest. Its arrays have
    one axis a parameter, and NaN where there is no result.
    """

    def __init__(self, grid: Grid, points: list[Point], outcomes: list[Outcome]) -> None:
        self._grid, self._points, self._outcomes = grid, points, outcomes
        self._trouble = trouble(points, outcomes)
        # Copied now, so that the table stays as it is when an optimiser is run further.
        rows = np.array([_figures(outcome) for outcome in outcomes])
        shape = [len(values) for values in grid.values()]
        self._columns = dict(zip(_COLUMNS, rows.T.reshape(-1, *shape), strict=True))
        finished = [outcome.optimizer for outcome in outcomes if outcome.optimizer is not None]
        self._functional = functional_label(map(functional_name, finished))
        has_penalties = any(opt.runner.present.objective.penalties for opt in finished)
        self._shown = [name for name in _COLUMNS if name != "total" or has_penalties]

    def __len__(self) -> int:
        return len(self._points)

    @property
    def points(self) -> list[dict[str, Any]]:
        """The parameters of each point."""
        return [dict(point) for point in self._points]

    @property
    def optimizers(self) -> list[Optimizer | None]:
        """The optimiser of each point, or None where the point failed or was not run."""
        return [outcome.optimizer for outcome in self._outcomes]

    @property
    def reasons(self) -> list[str]:
        """Why each point ended: a `Stop.reason`, `"failed"` or `"not run"`."""
        return [outcome.reason for outcome in self._outcomes]

    @property
    def failures(self) -> dict[int, str]:
        """The traceback of each failed point, by its index in `points`."""
        return {n: o.traceback or o.failure for n, o in enumerate(self._outcomes) if o.failure}

    @property
    def error(self) -> Array:
        """The final error."""
        return self._columns["error"].copy()

    @property
    def J_T(self) -> Array:
        """The final J_T, or a user's functional, without any penalties."""
        return self._columns["J_T"].copy()

    @property
    def iterations(self) -> Array:
        """The number of iterations done."""
        return self._columns["iterations"].copy()

    @property
    def seconds(self) -> Array:
        """The time that the run took."""
        return self._columns["seconds"].copy()

    @property
    def best(self) -> Optimizer:
        """The optimiser with the smallest error."""
        if np.isnan(self.error).all():
            raise LookupError(f"No point has finished. {self._trouble}")
        return self._optimizer_at(int(np.nanargmin(self.error)))

    def optimizer(self, /, **point: Any) -> Optimizer:
        """The optimiser of one point, such as `table.optimizer(duration=50)`."""
        if set(point) != set(self._grid):
            raise TypeError(
                f"The point must give {', '.join(self._grid)}, but gave "
                f"{', '.join(point) or 'nothing'}."
            )
        place = [index_of(name, point[name], values) for name, values in self._grid.items()]
        return self._optimizer_at(int(np.ravel_multi_index(place, self.error.shape)))

    def plot(
        self,
        y: str = "error",
        *,
        x: str | None = None,
        kind: str = "lines",
        log: bool | None = None,
        ax: Axes | None = None,
        legend: bool = True,
    ) -> Plot:
        """Draw one column against one parameter. Points without a result are left out.

        Args:
            y: `"error"`, `"J_T"`, `"total"` for J_T plus penalties, `"iterations"` or
                `"seconds"`.
            x: The parameter along the x axis; by default the numeric one with the most values.
            kind: `"lines"`, one for each setting of the other parameters, or a colour `"map"`.
            log: Whether `y` has a logarithmic scale; by default, if it is positive and spans
                more than a factor of 10.
            ax: The axes to draw on; by default a new figure.
            legend: Whether to show a legend.
        """
        values = self._columns[one_of("y", y, _COLUMNS)]
        draw = draw_map if one_of("kind", kind, ("lines", "map")) == "map" else draw_lines
        if x is not None:
            one_of("x", x, self._grid)
        if np.isnan(values).all():
            raise ValueError(f"No point has a value of {y} to plot. {self._trouble}")
        low, high = np.nanmin(values), np.nanmax(values)
        if log and low <= 0:
            raise ValueError(f"log must be False when {y} is not positive, but {y} was {low:.3g}.")
        is_log = bool(0 < 10 * low < high) if log is None else log
        labels = {"J_T": self._functional, "total": f"{self._functional} with penalties"}
        label = (labels | {"seconds": "time (s)"}).get(y, y)
        return draw(self._grid, values, x, label, is_log, ax, legend)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write one row a point: its parameters, the four columns, the reason and any failure.

        If any point has penalties, the column `total` has their sum with J_T.
        """
        axes = (
            [
                v if isinstance(v, numbers.Real) else text
                for v, text in zip(values, value_texts(values, ""), strict=True)
            ]
            for values in self._grid.values()
        )
        rows = []
        for n, cells in enumerate(itertools.product(*axes)):
            figures = {name: self._columns[name].flat[n] for name in self._shown}
            count, outcome = figures["iterations"], self._outcomes[n]
            figures["iterations"] = None if math.isnan(count) else int(count)
            rows.append([*cells, *figures.values(), outcome.reason, outcome.failure])
        write_table(path, [*self._grid, *self._shown, "reason", "failure"], rows)

    def _optimizer_at(self, index: int) -> Optimizer:
        outcome = self._outcomes[index]
        if outcome.optimizer is None:
            why = f"failed. {outcome.failure}" if outcome.failure else "was not run."
            raise LookupError(f"The point {point_text(self._points[index])} {why}")
        return outcome.optimizer

    def _summary(self) -> tuple[str, list[list[str]], Sequence[str]]:
        # Timings are left out, so that a stored notebook comes out the same each time.
        formats = {name: _COLUMNS[name] for name in self._shown if _COLUMNS[name]}
        titles = {"J_T": self._functional, "total": "with penalties"}
        header = [*self._grid, *(titles.get(name, name) for name in formats), "reason"]
        points = list(itertools.product(*map(value_texts, self._grid.values())))

        def row(n: int) -> list[str]:
            outcome = self._outcomes[n]
            figures = ((self._columns[name].flat[n], spec) for name, spec in formats.items())
            failure = " ".join(outcome.failure.split())
            failure = failure if len(failure) <= 100 else failure[:99] + "…"
            return [
                *points[n],
                *("" if math.isnan(figure) else format(figure, spec) for figure, spec in figures),
                f"failed: {failure}" if failure else outcome.reason,
            ]

        if len(self) <= _MOST_ROWS:
            rows = [row(n) for n in range(len(self))]
        else:
            half = _MOST_ROWS // 2
            rows = [*map(row, range(half)), ["…"] * len(header), *map(row, range(-half, 0))]
        return f"Scan of {len(self)} point{'s' * (len(self) > 1)}", rows, header


def trouble(points: list[Point], outcomes: list[Outcome]) -> str:
    sentences = []
    if failed := [n for n, outcome in enumerate(outcomes) if outcome.failure]:
        sentences.append(
            f"{len(failed)} of {len(points)} points failed; see .failures. The first was "
            f"{point_text(points[failed[0]])}. {outcomes[failed[0]].failure}"
        )
    if left := sum(outcome.reason in ("interrupted", "not run") for outcome in outcomes):
        sentences.append(f"The scan was interrupted with {left} of {len(points)} points to go.")
    return "\n".join(sentences)


def _figures(outcome: Outcome) -> list[float]:
    if (opt := outcome.optimizer) is None:
        return [math.nan] * len(_COLUMNS)
    history = opt.history
    return [history.error[-1], opt.J_T, history.total[-1], opt.iteration, outcome.seconds]
