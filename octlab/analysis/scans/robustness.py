"""The error of fixed pulses over a grid of a model's parameters."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from octlab._checks import Array, positive_number, shown
from octlab._palette import GREY
from octlab._warnings import warn
from octlab.analysis.plots import figure
from octlab.analysis.plots.figure import Plot, by_label, literal
from octlab.analysis.scans._plot import Places
from octlab.analysis.scans._values import Point, check_make, checked_grid, point_text, points_of
from octlab.optimizers import Optimizer
from octlab.problems import Problem
from octlab.problems.formula import FormulaPulses

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Smaller errors are rounding, or of no interest, and would squeeze all the others together.
_LOWEST_FLOOR = 1e-8
_FEW_POINTS, _MOST_COLUMNS = 15, 3


def plot_robustness(
    make: Callable[..., Problem],
    grid: Mapping[str, Iterable[Any]],
    pulses: Any = None,
    *,
    labels: Mapping[str, str] | None = None,
    floor: float | None = None,
    ax: Axes | None = None,
    legend: bool = True,
) -> Plot:
    """Draw `make(**point).error(pulses)` against one parameter, or as a map against two.

    Nothing is optimised. Several sets of pulses get a curve each, or a map each on one scale.

    If the function of a `Formula` depends on the point, as with a gain inside it, each problem
    plays its own function with the parameters of the optimiser or problem given as `pulses`.

    Args:
        make: Takes the parameters as keywords, and returns a problem.
        grid: For the name of one parameter or of two, its values. The first lies along x.
        pulses: An optimiser, for its present pulses; a problem, for its guess; pulses as
            `problem.error` takes them; or a dict of these by label. By default, the guess of
            each problem that `make` returns.
        labels: For a parameter's name, the label of its axis, such as `"detuning (MHz)"`.
        floor: The end of the logarithmic scale. Lower errors, such as 0, show as triangles along
            the bottom, or in the lowest colour. By default it lies below all errors above 1e-8.
        ax: The axes to draw on, for curves or for one map; by default a new figure.
        legend: Whether to show a legend or a colour bar.

    Examples:
        >>> import numpy as np, qutip, octlab
        >>> X = qutip.sigmax()
        >>> def flip(gain):
        ...     return octlab.GateProblem(0, [octlab.Control(gain * X / 2, np.pi)], [0, 1], X)
        >>> plot = octlab.analysis.plot_robustness(flip, {"gain": [0.9, 1.2]})
        >>> plot.ax.lines[0].get_ydata().round(4).tolist()
        [0.0163, 0.0637]
    """
    axes = checked_grid(grid)
    if len(axes) > 2:
        raise ValueError(
            f"grid must have one parameter or two, but had {len(axes)}: {', '.join(axes)}. Fix "
            "the others inside make."
        )
    points, titles = points_of(axes), _titles(labels, list(axes))
    check_make(make, points[0], "a problem")
    floor = None if floor is None else positive_number("floor", floor)
    ends = [_made(make, point) for point in (points[0], points[-1])]
    varies = _formulas_vary(ends[0], (_made(make, point) for point in _along_each_axis(axes)))
    entries = _by_label(pulses, ends[0]).items()
    sets = {label: _Fixed(label, entry, ends, varies) for label, entry in entries}
    if ax is not None:
        figure.panel(ax)  # refuses a wrong one before the long part
        if len(axes) == 2 and len(sets) > 1:
            raise ValueError(
                f"ax must be left out for {len(sets)} maps, which need a panel each, but was given."
            )

    problems = (_made(make, point) for point in points)
    table = np.array([[each.error(problem) for each in sets.values()] for problem in problems])
    places = [Places(values) for values in axes.values()]
    cells = table.T.reshape(len(sets), *map(len, axes.values()))
    errors = {
        label: cell[np.ix_(*(along.order for along in places))]
        for label, cell in zip(sets, cells, strict=True)
    }
    draw = _draw_curves if len(axes) == 1 else _draw_maps
    return draw(errors, places, titles, floor or _floor(table), ax, legend)


class _Fixed:
    """One set of pulses. `ends` are the problems at the first and the last point."""

    def __init__(self, label: str, entry: Any, ends: list[Problem], formulas_vary: bool) -> None:
        self.name = f"pulses[{label!r}]" if label else "pulses"
        self.pulses, self.tlist, parameters = entry, None, {}
        if isinstance(entry, Optimizer):
            self.pulses, self.tlist, parameters = (
                entry.pulses,
                entry.problem.tlist,
                entry.parameters,
            )
        elif isinstance(entry, Problem):
            self.pulses, self.tlist, controls = entry.guess, entry.tlist, entry.system.controls
            parameters = controls.named_parameters(controls.parameters)
        if formulas_vary and parameters:
            self.pulses = FormulaPulses(self.pulses, parameters)
        elif formulas_vary and not isinstance(entry, FormulaPulses | None):
            warn(
                f"The function of a Formula depends on the point of the grid, but {self.name} is "
                "played as it stands at every point. To play each point's own function, give the "
                "optimiser itself."
            )
        # Where the duration is itself the parameter, the samples are meant to stretch.
        self.may_stretch = not math.isclose(np.ptp(ends[0].tlist), np.ptp(ends[1].tlist))

    def error(self, problem: Problem) -> float:
        if self.tlist is not None and not self._fits(self.tlist, problem.tlist):
            grids = [f"{len(t)} points over {np.ptp(t):g}" for t in (problem.tlist, self.tlist)]
            found = "other spacings" if grids[0] == grids[1] else grids[1]
            raise ValueError(
                f"{self.name} must have the tlist of the problems from make, {grids[0]}, but had "
                f"{found}. Give it a make of its own, in another call with ax=."
            )
        return problem.system.error(problem.system.controls.to_columns(self.pulses, self.name))

    def _fits(self, own: Array, other: Array) -> bool:
        stretch = np.ptp(other) / np.ptp(own) if self.may_stretch else 1
        return len(own) == len(other) and np.allclose(
            np.diff(own) * stretch, np.diff(other), rtol=1e-6, atol=0
        )


def _along_each_axis(axes: Mapping[str, Sequence[Any]]) -> Iterator[Point]:
    """The middle and the end of each axis. Its two ends alone may be mirror images."""
    first = {name: values[0] for name, values in axes.items()}
    for name, values in axes.items():
        yield from (first | {name: values[k]} for k in (len(values) // 2, -1))


def _formulas_vary(first: Problem, others: Iterable[Problem]) -> bool:
    """Whether any other on the same grid makes other pulses from the same parameters."""
    if not (formulas := first.system.controls.formulas):
        return False
    values, pulses = formulas.named(formulas.probe[0]), formulas.probe[1]
    for other in others:
        if (own := other.system.controls.formulas) and np.array_equal(other.tlist, first.tlist):
            parameters = own.flat(values)
            if parameters is not None and not np.array_equal(own.pulses(parameters), pulses):
                return True
    return False


def _by_label(pulses: Any, problem: Problem) -> dict[str, Any]:
    """A dict by the controls' names is one set of pulses, and any other dict holds several."""
    if isinstance(pulses, list | tuple) and any(isinstance(p, Optimizer | Problem) for p in pulses):
        raise TypeError(
            "pulses must be a dict by label to compare several optimisers or problems, but was a "
            f"{type(pulses).__name__}."
        )
    is_one = (
        isinstance(pulses, Mapping)
        and any(name in pulses for name in problem.system.controls.names)
        and not any(isinstance(v, Optimizer | Problem | Mapping) for v in pulses.values())
    )
    return {"": pulses} if is_one else by_label("pulses", pulses)


def _titles(labels: Any, names: list[str]) -> list[str]:
    labels = {} if labels is None else labels
    if not isinstance(labels, Mapping) or not set(labels) <= set(names):
        raise (ValueError if isinstance(labels, Mapping) else TypeError)(
            f"labels must be a dict whose keys are among the names in grid, {', '.join(names)}, "
            f"but was {shown(labels)}."
        )
    return [str(labels.get(name, name)) for name in names]


def _made(make: Callable[..., Problem], point: Point) -> Problem:
    try:
        problem = make(**point)
    except Exception as error:
        error.add_note(f"That came from make, at {point_text(point)}.")
        raise
    if not isinstance(problem, Problem):
        found = "an optimiser" if isinstance(problem, Optimizer) else shown(problem)
        raise TypeError(f"make must return a problem, but returned {found}.")
    return problem


def _floor(errors: Array) -> float:
    """A power of ten, with a decade to spare so that 0 stands apart from the least other error."""
    counted = errors[errors > _LOWEST_FLOOR]
    if not len(counted):
        return _LOWEST_FLOOR
    spare = len(counted) < errors.size
    return max(10.0 ** (math.floor(math.log10(counted.min())) - spare), _LOWEST_FLOOR)


def _draw_curves(
    errors: dict[str, Array],
    places: list[Places],
    titles: list[str],
    floor: float,
    ax: Axes | None,
    legend: bool,
) -> Plot:
    plot, along = figure.panel(ax), places[0]
    ax = plot.ax
    ax.set_yscale("log")
    for label, curve in errors.items():
        look, is_low = figure.next_style(ax), curve < floor
        if not along.is_numeric:
            look["linestyle"] = "none"
        if len(curve) <= _FEW_POINTS or not along.is_numeric:
            look |= {"marker": "o", "markersize": 3.5, "markevery": (~is_low).tolist()}
        ax.plot(along.places, np.maximum(curve, floor), label=literal(label), **look)
        if is_low.any():
            ax.plot(along.places[is_low], [floor] * is_low.sum(), "v", color=look["color"])
    if any((curve < floor).any() for curve in errors.values()):
        ax.plot([], [], "v", color=GREY, label=f"below {floor:.3g}")
    along.label(ax, "x")
    figure.finish(ax, titles[0], "error", legend)
    return plot


def _draw_maps(
    errors: dict[str, Array],
    places: list[Places],
    titles: list[str],
    floor: float,
    ax: Axes | None,
    legend: bool,
) -> Plot:
    from matplotlib.colors import LogNorm

    plot, every = _panels(len(errors), ax), np.array(list(errors.values()))
    # With a decade or more, the colour bar has a labelled tick.
    norm = LogNorm(floor, max(every.max(), 10 * floor))
    x, y = places
    for panel, (label, cells) in zip(plot.axes, errors.items(), strict=True):
        heights = np.maximum(cells, floor).T
        mesh = panel.pcolormesh(
            x.edges(), y.edges(), heights, cmap="viridis", norm=norm, rasterized=True
        )
        x.label(panel, "x")
        y.label(panel, "y")
        panel.set_title(literal(label), fontsize="medium")
        panel.set_xlabel(literal(titles[0]))
        if ax is not None or panel.yaxis.get_tick_params()["labelleft"]:
            panel.set_ylabel(literal(titles[1]))
        panel.grid(False)
    if legend:
        extend = "min" if every.min() < floor else "neither"
        plot.ax.figure.colorbar(mesh, ax=plot.axes, label="error", extend=extend)
    return plot


def _panels(count: int, ax: Axes | None) -> Plot:
    if count == 1:
        return figure.panel(ax, 3.4, 4.8)
    rows = math.ceil(count / _MOST_COLUMNS)
    columns = math.ceil(count / rows)
    size = 1.5 + 2.5 * columns, 2.9 * rows
    panels = figure.panels(rows, columns, size, sharey=True, gridspec_kw={"wspace": 0.06}).axes
    for spare in panels[count:]:
        spare.remove()
    return Plot(panels[:count], is_own=True)
