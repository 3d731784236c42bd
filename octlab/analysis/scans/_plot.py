"""The figures of a scan."""

from __future__ import annotations

import itertools
import math
import numbers
from typing import TYPE_CHECKING, Any

import numpy as np
import qutip

from octlab._checks import Array
from octlab.analysis.plots.figure import Plot, finish, literal, next_style, panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Grid = dict[str, list[Any]]

_LABELS = {"error": "error", "J_T": "$J_T$", "iterations": "iterations", "seconds": "time (s)"}
_MARKERS = "osD^vP"


def value_text(value: Any, spec: str = ".6g") -> str:
    """A parameter's value on one line. With an empty `spec`, nothing is rounded or cut off."""
    if isinstance(value, qutip.Qobj):
        value = np.real_if_close(value.full())
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        text = "[" + ", ".join(value_text(entry, spec) for entry in value) + "]"
        return text[:39] + "…" if spec and len(text) > 40 else text
    if isinstance(value, float | complex):
        return format(value, spec)
    return str(getattr(value, "__name__", value))


def draw_lines(
    grid: Grid, values: Array, x: str | None, y: str, log: bool, ax: Axes | None, legend: bool
) -> Plot:
    x, others, rows = _arranged(grid, values, x)
    plot = panel(ax)
    ax, is_numeric = plot.ax, _is_numeric(grid[x])
    places = np.array(grid[x], dtype=float) if is_numeric else np.arange(len(grid[x]))
    order = np.argsort(places)
    for (label, row), marker in zip(rows, itertools.cycle(_MARKERS)):
        # Nothing lies between two values that are not numbers, so no line joins them.
        look = next_style(ax) | ({"markersize": 4.5} if is_numeric else {"linestyle": "none"})
        ax.plot(places[order], row[order], marker=marker, label=literal(label), **look)
    if not is_numeric:
        _name_ticks(ax, grid[x])
        ax.set_xlim(-0.5, len(places) - 0.5)
    elif _is_geometric(places[order]):
        ax.set_xscale("log")
    ax.set_yscale("log" if log else "linear")
    finish(ax, x, "", legend, others)
    ax.set_ylabel(_LABELS[y])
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
    _name_ticks(ax, grid[x])
    ticks = range(0, len(rows), math.ceil(len(rows) / 12))
    ax.set_yticks(ticks, [literal(rows[tick][0]) for tick in ticks])
    ax.set(xlabel=literal(x), ylabel=literal(others))
    ax.grid(False)
    if legend:
        ax.figure.colorbar(image, ax=ax, label=_LABELS[y])
    return plot


def _arranged(grid: Grid, values: Array, x: str | None) -> tuple[str, str, list[tuple[str, Array]]]:
    """The x parameter, the others' names, and a labelled row for each setting of the others."""
    if x is None:
        x = max(grid, key=lambda k: (len(grid[k]) > 1, _is_numeric(grid[k]), len(grid[k])))
    others = [name for name in grid if name != x]
    settings = itertools.product(*(grid[name] for name in others))
    labels = [", ".join(map(value_text, setting)) for setting in settings]
    rows = np.moveaxis(values, list(grid).index(x), -1).reshape(len(labels), -1)
    return x, ", ".join(others), list(zip(labels, rows, strict=True))


def _name_ticks(ax: Axes, values: list[Any]) -> None:
    ticks = range(0, len(values), math.ceil(len(values) / 12))
    labels = [literal(value_text(values[tick], ".4g")) for tick in ticks]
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
