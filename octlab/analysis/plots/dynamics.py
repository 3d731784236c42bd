"""Figures of populations and expectation values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from octlab._checks import Array, shown
from octlab._palette import GREY
from octlab.analysis.plots.figure import (
    Plot,
    by_label,
    finish_in_time,
    literal,
    next_style,
    panel,
    time_on,
)
from octlab.analysis.quantities.dynamics import Dynamics, fullest, propagate
from octlab.analysis.quantities.source import Source, resolve_single

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SMOOTH = 200


def plot_populations(
    source: Source | Dynamics,
    initial: Any = None,
    *,
    pulses: Any = None,
    levels: Any = None,
    leakage: bool | None = None,
    total: bool = False,
    ax: Axes | None = None,
    legend: bool = True,
) -> Plot:
    """Draw populations over time.

    Args:
        source: An optimiser, a problem, or what `dynamics` returned.
        initial: The initial state, as in `dynamics`.
        pulses: The pulses to use with a problem; by default its guess.
        levels: A list of labels, in which a dict names sums: `["00", {"int": ["0i", "i0"]}]`.
            By default the logical states, or the eight that fill most.
        leakage: Draw the population outside the logical subspace. By default it is drawn if
            there are such levels, unless `levels` or `total` is given.
        total: Draw the population inside the logical subspace.
        ax: The axes to draw on; by default a new figure.
        legend: Whether to show a legend.
    """
    evolved = _evolved(source, initial, pulses)
    if levels is None:
        curves = {f"|{k}⟩": curve for k, curve in fullest(evolved.logical_populations).items()}
    else:
        curves = _chosen(evolved, levels)
    if leakage is None:
        has_other_levels = len(evolved.logical_populations) < evolved.problem.dimension
        leakage = has_other_levels and levels is None and not total
    plot = panel(ax, 2.8)
    times = evolved.times * time_on(plot.ax, evolved.problem).scale
    for label, curve in curves.items():
        look = next_style(plot.ax)
        look["linewidth"] = 1.2
        plot.ax.plot(times, curve, label=literal(label), **look)
    if total:
        inside = 1 - evolved.leakage
        plot.ax.plot(times, inside, color="black", lw=1, zorder=1.8, label="logical total")
    if leakage:
        plot.ax.plot(times, evolved.leakage, color=GREY, lw=1, zorder=1.8, label="leakage")
    if any(curve.max() > 0.5 for curve in curves.values()):
        plot.ax.set_ylim(-0.03, 1.03)
    finish_in_time(plot.ax, evolved.problem, "population", legend)
    return plot


def plot_expectation(
    source: Source | Dynamics,
    operators: Any,
    initial: Any = None,
    *,
    pulses: Any = None,
    spread: bool = True,
    ax: Axes | None = None,
    legend: bool = True,
) -> Plot:
    """Draw expectation values over time.

    Args:
        source: An optimiser, a problem, or what `dynamics` returned.
        operators: A Hermitian operator, or a dict of them by label.
        initial: The initial state, as in `dynamics`.
        pulses: The pulses to use with a problem; by default its guess.
        spread: Shade one standard deviation on either side.
        ax: The axes to draw on; by default a new figure.
        legend: Whether to show a legend.
    """
    evolved = _evolved(source, initial, pulses)
    named = by_label("operators", operators)
    curves = {label: (evolved.spread(A), evolved.expect(A)) for label, A in named.items()}
    plot = panel(ax, 2.6)
    times = evolved.times * time_on(plot.ax, evolved.problem).scale
    for label, (width, mean) in curves.items():
        look = next_style(plot.ax)
        plot.ax.plot(times, mean, label=literal(label), **look)
        if spread:
            band = {"color": look["color"], "alpha": 0.18, "linewidth": 0}
            plot.ax.fill_between(times, mean - width, mean + width, **band)
    finish_in_time(
        plot.ax, evolved.problem, "mean ± spread" if spread else "expectation value", legend
    )
    return plot


def _evolved(source: Source | Dynamics, initial: Any, pulses: Any) -> Dynamics:
    if not isinstance(source, Dynamics):
        return propagate(*resolve_single(source, pulses), initial, _SMOOTH)
    if initial is not None or pulses is not None:
        raise TypeError(
            "initial and pulses must be left out when source is a Dynamics, which has been "
            "propagated already. Give them to dynamics."
        )
    return source


def _chosen(evolved: Dynamics, levels: Any) -> dict[str, Array]:
    known = evolved.logical_populations | evolved.populations

    def population(label: Any) -> Array:
        if not isinstance(label, str) or label not in known:
            raise ValueError(
                f"levels must use the labels {shown(list(evolved.populations))}, but had "
                f"{shown(label)}. Name a sum of levels with a dict."
            )
        return known[label]

    curves = {}
    for entry in _listed(levels):
        if isinstance(entry, Mapping):
            for name, labels in entry.items():
                curves[name] = sum(map(population, _listed(labels)), np.zeros(len(evolved.times)))
        else:
            curves[f"|{entry}⟩"] = population(entry)
    return curves


def _listed(value: Any) -> list[Any]:
    is_one = isinstance(value, str | Mapping) or not hasattr(value, "__iter__")
    return [value] if is_one else list(value)
