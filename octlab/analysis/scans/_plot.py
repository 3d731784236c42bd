"""Figures over a grid of parameters."""

from __future__ import annotations

import itertools
import math
import numbers
from typing import TYPE_CHECKING, Any

import numpy as np

from octlab._checks import Array
from octlab.analysis.plots.figure import Plot, finish, literal, next_style, panel, typeset
from octlab.analysis.scans._values import Grid, value_texts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = "osD^vP"


class Places:
    """Where a parameter's values lie on an axis: numbers in order, and anything else in a row."""

    def __init__(self, values: list[Any]) -> None:
        self.values, self.is_numeric = values, _is_numeric(values)
        places = np.array(values, dtype=float) if self.is_numeric else np.arange(len(values))
        self.order = np.argsort(places)
        self.places = places[self.order]
        self.is_log = self.is_numeric and _is_geometric(self.places)

    def edges(self) -> Array:
        """Of a cell around each place."""
        places = np.log(self.places) if self.is_log else self.places
        if not np.ptp(places):
            return places[0] + np.linspace(-0.5, 0.5, len(places) + 1) * (abs(places[0]) or 1)
        around = np.pad(places, 1, mode="reflect", reflect_type="odd")
        middles = (around[1:] + around[:-1]) / 2
        return np.exp(middles) if self.is_log else middles

    def label(self, ax: Axes, side: str) -> None:
        """Give the side "x" or "y" its scale and its ticks."""
        if not self.is_numeric:
            _name_ticks(ax, side, self.values)
            ax.set(**{f"{side}lim": (-0.5, len(self.values) - 0.5)})
        elif self.is_log:
            ax.set(**{f"{side}scale": "log"})
        elif side == "x" and ax.get_xscale() == "linear":
            ax.locator_params(axis="x", nbins=6)


def draw_lines(
    grid: Grid, values: Array, x: str | None, y: str, log: bool, ax: Axes | None, legend: bool
) -> Plot:
    x, others, rows = _arranged(grid, values, x)
    plot = panel(ax)
    ax, along = plot.ax, Places(grid[x])
    for (label, row), marker in zip(rows, itertools.cycle(_MARKERS)):
        # Nothing lies between two values that are not numbers, so no line joins them.
        look = next_style(ax) | ({"markersize": 4.5} if along.is_numeric else {"linestyle": "none"})
        ax.plot(along.places, row[along.order], marker=marker, label=literal(label), **look)
    along.label(ax, "x")
    ax.set_yscale("log" if log else "linear")
    finish(ax, x, "", legend, others)
    ax.set_ylabel(typeset(y))
    return plot


def draw_map(
    grid: Grid, values: Array, x: str | None, y: str, log: bool, ax: Axes | None, legend: bool
) -> Plot:
    x, others, rows = _arranged(grid, values, x)
    plot = panel(ax, 3.2, 5.6)
    ax, norm = plot.ax, "log" if log else "linear"
    cells = np.array([row for _, row in rows])
    image = ax.imshow(
        cells, cmap="viridis", norm=norm, origin="lower", aspect="auto", interpolation="nearest"
    )
    _name_ticks(ax, "x", grid[x])
    ticks = range(0, len(rows), math.ceil(len(rows) / 12))
    ax.set_yticks(ticks, [literal(rows[tick][0]) for tick in ticks])
    ax.set(xlabel=literal(x), ylabel=literal(others))
    ax.grid(False)
    if legend:
        ax.figure.colorbar(image, ax=ax, label=typeset(y))
    return plot


def _arranged(grid: Grid, values: Array, x: str | None) -> tuple[str, str, list[tuple[str, Array]]]:
    """The x parameter, the others' names, and a labelled row for each setting of the others."""
    if x is None:
        x = max(grid, key=lambda k: (len(grid[k]) > 1, _is_numeric(grid[k]), len(grid[k])))
    others = [name for name in grid if name != x]
    settings = itertools.product(*(value_texts(grid[name]) for name in others))
    labels = [", ".join(setting) for setting in settings]
    rows = np.moveaxis(values, list(grid).index(x), -1).reshape(len(labels), -1)
    return x, ", ".join(others), list(zip(labels, rows, strict=True))


def _name_ticks(ax: Axes, side: str, values: list[Any]) -> None:
    ticks = range(0, len(values), math.ceil(len(values) / 12))
    labels = [literal(text) for text in value_texts(values, ".4g")[:: ticks.step]]
    if side == "y":
        ax.set_yticks(ticks, labels)
        return
    is_crowded = len(labels) * max(map(len, labels)) > 45
    ax.set_xticks(ticks, labels, rotation=30 * is_crowded, ha="right" if is_crowded else "center")


def _is_numeric(values: list[Any]) -> bool:
    return all(
        isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)
        for value in values
    )


def _is_geometric(places: Array) -> bool:
    """Whether sorted values are spread more evenly on a logarithmic axis."""
    if len(places) < 3 or places[0] <= 0 or places[-1] < 20 * places[0]:
        return False
    on_log, on_linear = (np.diff(axis).max() / np.ptp(axis) for axis in (np.log(places), places))
    return bool(on_log < on_linear)
