"""Pulses as curves: amplitude, phase and spectrum, or one real quadrature at a time."""

import itertools
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from octlab import analysis
from octlab._checks import Array
from octlab.analysis.plots import axes
from octlab.problems import Drive, Problem
from octlab.widgets.parts import colours
from octlab.widgets.parts.charts.plots import LinePlot, Series

_Curves = dict[str, tuple[Array, Array]]  # x and y, by the control's name

_MOST_STAIRS = 120
_DECADES = 3
_SPECTRA_SAMPLED = 16

# Parts of the peak below which a phase means nothing, and a spectrum is cropped.
_FAINT_PULSE, _FAINT_SPECTRUM = 0.03, 0.01


class Quadrature(NamedTuple):
    """One real column of the pulses: a `Control`, or half of a `Drive`."""

    label: str
    name: str
    imaginary: bool

    def of(self, pulses: dict[str, Array]) -> Array:
        return pulses[self.name].imag if self.imaginary else pulses[self.name].real


def quadratures(problem: Problem) -> list[Quadrature]:
    found, control_set = [], problem.system.controls
    for name, term in zip(control_set.names, control_set.terms, strict=True):
        if isinstance(term, Drive):
            found += [Quadrature(f"Re {name}", name, False), Quadrature(f"Im {name}", name, True)]
        else:
            found.append(Quadrature(name, name, False))
    return found


def on_intervals(problem: Problem, values: Array) -> tuple[Array, Array]:
    """The x and y of one value an interval: a staircase, unless its steps are too fine to see.

    x is in the unit of a `time_plot`.
    """
    tlist, scale = problem.tlist, axes.time_axis(problem).scale
    if np.diff(tlist).max() > np.ptp(tlist) / _MOST_STAIRS:
        return scale * np.repeat(tlist, 2)[1:-1], np.repeat(values, 2)
    return scale * problem.midpoints, values


def time_plot(problem: Problem, title: str, y_label: str, height: int, **more: Any) -> LinePlot:
    axis = axes.time_axis(problem)
    span = float(axis.scale * problem.tlist[0]), float(axis.scale * problem.tlist[-1])
    return LinePlot(title, axis.label, y_label, x_limits=span, height=height, **more)


class PulsePlots:
    """Amplitude, phase and spectrum against the guess. Real controls keep their sign instead.

    Attributes:
        plots: Those that apply, by name.
    """

    def __init__(self, problem: Problem, height: int) -> None:
        self._problem, self._colours = problem, colours.of_controls(problem)
        self._drives = [part.name for part in quadratures(problem) if part.imaginary]
        self._rate = axes.pulse_axis(problem, modulus=True)
        self._frequency = axes.frequency_axis(problem)
        self.amplitude = time_plot(problem, "Pulse", self._rate.label, height)
        if len(self._drives) == len(self._colours):
            # Or a pulse that stays near its bound would look as if it were switched off and on.
            self.amplitude.y.limits = 0, None
        self.phase = time_plot(problem, "Phase", axes.PHASE.label, height, y_limits=(-1, 1))
        self.spectrum = LinePlot(
            "Spectrum", self._frequency.label, axes.SPECTRUM.label, log_y=True, height=height
        )
        self.plots = {"Pulse": self.amplitude, "Phase": self.phase, "Spectrum": self.spectrum}
        if not self._drives:
            del self.plots["Phase"]
        terms = problem.system.controls.terms
        self._bandwidths = {str(term.name): term.bandwidth for term in terms if term.bandwidth}
        self._drawn_for: dict[str, tuple[Array, Array]] = {}
        self._member = 0

    def draw(
        self, columns: Array, other: tuple[str, Array], names: Collection[str], member: int = 0
    ) -> None:
        """Those plots that are named. `other` is the label and the pulses to compare with."""
        controls = self._problem.system.controls
        if member != self._member:
            self._member, self._drawn_for = member, {}
        for name in set(self.plots).intersection(names):
            before = self._drawn_for.get(name, (None, None))
            if before[0] is not columns or before[1] is not other[1]:
                self._drawn_for[name] = columns, other[1]
                both = [controls.to_pulses(each, member) for each in (columns, other[1])]
                self.plots[name].relabel(aside=f"of member {member}" * bool(controls.differing))
                if name == "Spectrum":
                    self._draw_spectra(both, other[0])
                else:
                    curves = map(self._amplitudes if name == "Pulse" else self._phases, both)
                    self._draw_pair(self.plots[name], list(curves), other[0])

    def hold(self, every: Sequence[Array] | None) -> None:
        """Keep the scales still, with room for all of these pulses. `None` lets them go."""
        scales = self.amplitude.y, self.spectrum.x, self.spectrum.y
        if every is None:
            self._drawn_for = {}
            for axis in scales:
                axis.is_held = False
            return
        controls = self._problem.system.controls
        members = range(len(controls.places) if controls.differing else 1)
        for pulses in itertools.starmap(controls.to_pulses, itertools.product(every, members)):
            heights = [abs(p) if name in self._drives else p for name, p in pulses.items()]
            self.amplitude.y.hold(self._rate.scale * np.array([np.min(heights), np.max(heights)]))
        for columns in every[:: len(every) // _SPECTRA_SAMPLED + 1]:
            x, _, levels = self._spectra([self._problem.system.controls.to_pulses(columns)])
            self.spectrum.x.hold(x[[0, -1]])
            self.spectrum.y.hold(levels)

    def _spectra(
        self, several: list[dict[str, Array]]
    ) -> tuple[Array, list[_Curves], tuple[float, float]]:
        """The frequencies worth showing, the curves, and the floor and the peak of them all."""
        spectra = [analysis.spectrum(self._problem, pulses=pulses) for pulses in several]
        curves = [curve for each in spectra for curve in each.magnitudes.values()]
        shown, peak = self._band(omega := spectra[0][0], curves), float(np.max(curves)) or 1.0
        x = omega[shown] * self._frequency.scale
        cut = [{name: (x, y[shown]) for name, y in each.magnitudes.items()} for each in spectra]
        return x, cut, (10 ** (np.ceil(np.log10(peak)) - _DECADES), peak)

    def _draw_spectra(self, both: list[dict[str, Array]], label: str) -> None:
        _, curves, (floor, peak) = self._spectra(both)
        self.spectrum.y.limits = floor, None
        self._draw_pair(self.spectrum, curves, label, self._edges(floor, peak))

    def _edges(self, floor: float, peak: float) -> list[Series]:
        """Those of each control's band, in its colour."""
        series = []
        for name, width in self._bandwidths.items():
            edges = width * self._frequency.scale * np.array([-1, 1] if self._drives else [1])
            x, y = np.repeat(edges, 3), np.tile([floor, peak, np.nan], len(edges))
            series.append(Series(f"{name} bandwidth", x, y, self._colours[name], "dashed"))
        return series

    def _draw_pair(
        self, plot: LinePlot, both: list[_Curves], label: str, more: Sequence[Series] = ()
    ) -> None:
        grey = colours.REFERENCE
        series = [
            *(Series(f"{k} {label}", *xy, grey, "dotted", False) for k, xy in both[1].items()),
            *(Series(name, *xy, self._colours[name]) for name, xy in both[0].items()),
        ]
        plot.draw([*series, *more], key=[(label, grey, "dotted")])

    def _amplitudes(self, pulses: dict[str, Array]) -> _Curves:
        heights = {name: abs(p) if name in self._drives else p for name, p in pulses.items()}
        return {k: on_intervals(self._problem, self._rate.scale * y) for k, y in heights.items()}

    def _phases(self, pulses: dict[str, Array]) -> _Curves:
        curves = {}
        for name, angle in analysis.phase(self._problem, pulses=pulses).items():
            if name in self._drives:
                size = abs(pulses[name])
                angle = np.where(size >= _FAINT_PULSE * size.max(), angle, np.nan)
                x, y = on_intervals(self._problem, angle * axes.PHASE.scale)
                wraps = np.flatnonzero(abs(np.diff(y)) > 1.5) + 1
                curves[name] = np.insert(x, wraps, x[wraps]), np.insert(y, wraps, np.nan)
        return curves

    def _band(self, omega: Array, curves: list[Array]) -> Array:
        """The frequencies worth showing. The band widens in strides, so that it holds still."""
        visible = np.any([curve > _FAINT_SPECTRUM * curve.max() for curve in curves], axis=0)
        least = 16 * (omega[1] - omega[0])
        widest = max([abs(omega[visible]).max(initial=0), *self._bandwidths.values()])
        reach = max(1.1 * widest, least)
        reach = least * 1.5 ** np.ceil(np.log(reach / least) / np.log(1.5))
        return (abs(omega) <= reach) & ((omega >= 0) | bool(self._drives))
