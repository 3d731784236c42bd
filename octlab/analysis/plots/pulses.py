"""Figures of pulses: amplitude, phase and spectrum."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from octlab._checks import Array, positive_number, shown
from octlab._palette import BLUE, GREEN, GREY, SERIES, VERMILION
from octlab.analysis.plots import axes, figure
from octlab.analysis.plots.figure import Plot, by_label, finish, literal, panel, style
from octlab.analysis.quantities.pulses import checked_frequencies, spectrum
from octlab.analysis.quantities.source import Source, resolve_pulses
from octlab.problems import Problem

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A laser called "red" must not be drawn in blue.
_NAMED_COLOURS = {"red": VERMILION, "blue": BLUE, "green": GREEN}
_GUESS: dict[str, Any] = {"color": "0.2", "linestyle": ":", "linewidth": 1.2}
_OTHER_MEMBERS: dict[str, Any] = {"linewidth": 0.7, "alpha": 0.5}
_BAND: dict[str, Any] = {"linestyle": "-", "linewidth": 3, "alpha": 0.45, "zorder": 1.4}
# Below this fraction of the peak, a pulse's phase is not drawn.
_FAINT = 1e-4


def plot_pulses(
    source: Source,
    *,
    pulses: Any = None,
    controls: Any = None,
    guess: bool = True,
    unwrap: bool = False,
    marks: Any = None,
    frequency_range: Any = None,
    ceiling: float | None = None,
) -> Plot:
    """Draw the panels of `plot_amplitude`, `plot_phase` and `plot_spectrum`, with their arguments.

    The phase is left out if no control is a `Drive`.
    """
    drawn = _Drawing(source, pulses, controls, guess)
    spectra = _Spectra(drawn, marks, frequency_range, ceiling)
    rows, height = (3, 5.6) if drawn.is_complex else (2, 4.2)
    plot = figure.panels(rows, 1, (figure.WIDTH, height))
    drawn.amplitudes(plot.ax, legend=True)
    if drawn.is_complex:
        plot.axes[1].sharex(plot.ax)
        drawn.phases(plot.axes[1], unwrap, legend=False)
    spectra.draw(plot.axes[-1], legend=any([*spectra.marks, *spectra.bands]), name_curves=False)
    plot.figure.align_ylabels()
    return plot


def plot_amplitude(
    source: Source,
    *,
    pulses: Any = None,
    controls: Any = None,
    guess: bool = True,
    ax: Axes | None = None,
    legend: bool = True,
) -> Plot:
    """Draw |Ω(t)| of each `Drive`, and ε(t) with its sign of each `Control`.

    If the members of an `Ensemble` play different formulas, all but the first get thin lines.

    Args:
        source: An optimiser, for its present pulses, or a problem.
        pulses: The pulses to use with a problem; by default its guess.
        controls: The name of a control, or a list of names; by default all.
        guess: Draw the guess as a dotted line, where it differs from the pulse.
        ax: The axes to draw on; by default a new figure.
        legend: Whether to show a legend.
    """
    drawn = _Drawing(source, pulses, controls, guess)
    plot = panel(ax, 2.6)
    drawn.amplitudes(plot.ax, legend)
    return plot


def plot_phase(
    source: Source,
    *,
    pulses: Any = None,
    controls: Any = None,
    guess: bool = True,
    unwrap: bool = False,
    ax: Axes | None = None,
    legend: bool = True,
) -> Plot:
    """Draw `phase` in units of π, except where the pulse is below 1e-4 of its peak.

    `unwrap` makes the phase continuous. The other arguments are those of `plot_amplitude`.
    """
    drawn = _Drawing(source, pulses, controls, guess)
    plot = panel(ax, 2.6)
    drawn.phases(plot.ax, unwrap, legend)
    return plot


def plot_spectrum(
    source: Source,
    *,
    pulses: Any = None,
    controls: Any = None,
    guess: bool = True,
    marks: Any = None,
    frequency_range: Any = None,
    ceiling: float | None = None,
    ax: Axes | None = None,
    legend: bool = True,
) -> Plot:
    """Draw `spectrum`, with a broad vertical line at each control's bandwidth.

    Frequencies are given in the problem's units, such as `100 * units.MHz`.

    Args:
        source: An optimiser, for its present pulses, or a problem.
        pulses: The pulses to use with a problem; by default its guess.
        controls: The name of a control, or a list of names; by default all.
        guess: Draw the guess as a dotted line, where it differs from the pulse.
        marks: Frequencies to mark with vertical lines: a list, or a dict of them by label.
        frequency_range: (low, high); by default all the marks and bandwidths, and 99.9 % of each
            pulse's power.
        ceiling: Cut the peaks off at this height, to show the small ones.
        ax: The axes to draw on; by default a new figure.
        legend: Whether to show a legend.
    """
    spectra = _Spectra(_Drawing(source, pulses, controls, guess), marks, frequency_range, ceiling)
    plot = panel(ax, 2.6)
    spectra.draw(plot.ax, legend, name_curves=True)
    return plot


def control_colours(problem: Problem) -> dict[str, str]:
    names = problem.system.controls.names
    free = [colour for colour in SERIES if colour not in map(_NAMED_COLOURS.get, names)]
    return {name: _NAMED_COLOURS.get(name, free[k % len(free)]) for k, name in enumerate(names)}


class _Drawing:
    """The chosen pulses and their guesses. All input is checked before a figure is opened."""

    def __init__(self, source: Source, pulses: Any, controls: Any, guess: bool) -> None:
        self.problem, columns = resolve_pulses(source, pulses)
        known = self.problem.system.controls
        names = known.names if controls is None else controls
        self.names = list(names) if isinstance(names, list | tuple) and names else [names]
        known.require_known("controls", self.names)
        self.pulses, self.guesses = known.to_pulses(columns), self.problem.guess
        self.shows_guess = guess
        members = range(1, len(known.places) if columns.shape[1] > len(known.places[0]) else 0)
        self._others = [known.to_pulses(columns, member) for member in members]
        self.is_complex = any(np.iscomplexobj(self.pulses[name]) for name in self.names)

    def curves(self) -> Iterator[tuple[str, Array, dict[str, Any]]]:
        """Each pulse and then each guess, with its control's name and its line's keywords."""
        every, colours = self.problem.system.controls.names, control_colours(self.problem)
        for name in self.names:
            look = style(every.index(name)) | {"color": colours[name]}
            yield name, self.pulses[name], look | {"label": literal(name), "linewidth": 1.2}
            for other in self._others:
                if not np.array_equal(other[name], self.pulses[name]):
                    label = literal(f"{name}, other members")
                    yield name, other[name], look | _OTHER_MEMBERS | {"label": label}
        for name in self.names if self.shows_guess else ():
            if not np.array_equal(self.guesses[name], self.pulses[name]):
                yield name, self.guesses[name], _GUESS | {"label": "guess"}

    def bands(self) -> dict[str, tuple[float, str]]:
        """Each different bandwidth with its colour, by its label."""
        owners: dict[float, list[str]] = {}
        for term in self.problem.system.controls.terms:
            if term.bandwidth and term.name in self.names:
                owners.setdefault(term.bandwidth, []).append(str(term.name))
        bands, colours = {}, control_colours(self.problem)
        for width, names in owners.items():
            if len(names) == len(self.names):
                bands["bandwidth"] = width, GREY
            else:
                bands[f"bandwidth of {', '.join(names)}"] = width, colours[names[0]]
        return bands

    def amplitudes(self, ax: Axes, legend: bool) -> None:
        axis = axes.pulse_axis(self.problem, self.names, modulus=True)
        axis = figure.settled(ax, self.problem, "pulse", axis)
        for _, pulse, look in self.curves():
            heights = abs(pulse) if np.iscomplexobj(pulse) else pulse
            ax.plot(*self._in_time(ax, heights * axis.scale), **look)
        # Around a constant amplitude, the axis would zoom in on rounding errors.
        if ax.dataLim.height < 1e-9 * abs(ax.dataLim.y1):
            ax.update_datalim([(ax.dataLim.x0, 0)])
        figure.finish_in_time(ax, self.problem, axis.label, legend)

    def phases(self, ax: Axes, unwrap: bool, legend: bool) -> None:
        for _, pulse, look in self.curves():
            angles, visible = np.full(len(pulse), np.nan), abs(pulse) > _FAINT * abs(pulse).max()
            wrapped = np.angle(pulse[visible] + 0j)
            angles[visible] = np.unwrap(wrapped) if unwrap else wrapped
            times, heights = self._in_time(ax, angles * axes.PHASE.scale)
            # Where the phase wraps round, the line breaks.
            cuts = np.flatnonzero(abs(np.diff(heights)) > 1 + 1e-9) + 1
            ax.plot(np.insert(times, cuts, np.nan), np.insert(heights, cuts, np.nan), **look)
        figure.finish_in_time(ax, self.problem, axes.PHASE.label, legend)

    def _in_time(self, ax: Axes, values: Array) -> tuple[Array, Array]:
        """Steps where they are wide enough to see, and otherwise a line through the midpoints."""
        scale = figure.time_on(ax, self.problem).scale
        tlist = self.problem.tlist * scale
        if np.diff(tlist).max() < np.ptp(tlist) / 150:
            return self.problem.midpoints * scale, values
        return np.repeat(tlist, 2)[1:-1], np.repeat(values, 2)


class _Spectra:
    def __init__(self, drawn: _Drawing, marks: Any, limits: Any, ceiling: float | None) -> None:
        self.drawn = drawn
        self.ceiling = None if ceiling is None else positive_number("ceiling", ceiling)
        groups = {} if marks is None else by_label("marks", marks)
        self.marks = {label: checked_frequencies("marks", group) for label, group in groups.items()}
        self.bands = drawn.bands()
        ends = self._limits() if limits is None else checked_frequencies("frequency_range", limits)
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise ValueError(
                f"frequency_range must be (low, high) with low < high, but was {shown(limits)}."
            )
        # Peaks are 2π/T wide. Each gets eight points.
        count = 8 * (ends[1] - ends[0]) * np.ptp(drawn.problem.tlist) / (2 * math.pi)
        self.omega = np.linspace(ends[0], ends[1], 2 * int(np.clip(count / 2, 300, 20_000)) + 1)

    def draw(self, ax: Axes, legend: bool, name_curves: bool) -> None:
        problem = self.drawn.problem
        axis, highest = figure.settled(ax, problem, "frequency", axes.frequency_axis(problem)), 0.0
        for name, pulse, look in self.drawn.curves():
            heights = spectrum(problem, self.omega, pulses={name: pulse}).magnitudes[name]
            highest = max(highest, heights.max())
            if look["linestyle"] == _GUESS["linestyle"]:  # its many side lobes would hide the pulse
                look |= {"zorder": 1.8, "linewidth": 1.0}
            if not name_curves:
                del look["label"]
            ax.plot(self.omega * axis.scale, heights, **look)
        for label, (width, colour) in self.bands.items():
            for edge in (-width, width):
                ax.axvline(edge * axis.scale, color=colour, label=literal(label), **_BAND)
        first_free = len(problem.system.controls.names)
        for index, (label, group) in enumerate(self.marks.items(), first_free):
            look = style(index) | {"linewidth": 1.0, "zorder": 1.5, "label": literal(label)}
            for omega in group:
                ax.axvline(omega * axis.scale, **look)
        ax.set_xlim(*self.omega[[0, -1]] * axis.scale)
        ax.set_ylim(0, self.ceiling or 1.05 * highest or 1)
        finish(ax, axis.label, axes.SPECTRUM.label, legend)

    def _limits(self) -> Array:
        omega, magnitudes = spectrum(self.drawn.problem, pulses=self.drawn.pulses)
        reach = [8 * math.pi / np.ptp(self.drawn.problem.tlist)]
        for name in self.drawn.names:
            if (power := np.cumsum(magnitudes[name] ** 2))[-1]:
                reach += list(abs(omega[np.searchsorted(power / power[-1], [5e-4, 1 - 5e-4])]))
        reach += [abs(mark) for group in self.marks.values() for mark in group]
        reach += [width for width, _ in self.bands.values()]
        is_two_sided = self.drawn.is_complex or any((g < 0).any() for g in self.marks.values())
        return 1.15 * max(reach) * np.array([-1.0 if is_two_sided else 0.0, 1.0])
