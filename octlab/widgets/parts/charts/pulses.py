"""Pulses as curves: amplitude, phase and spectrum, or one real quadrature at a time."""

from typing import Any, NamedTuple

import ipywidgets as ipw
import numpy as np

from octlab import analysis
from octlab._checks import Array
from octlab._palette import GREY
from octlab.analysis.plots import axes
from octlab.analysis.plots.pulses import control_colours
from octlab.problems import Drive, Problem
from octlab.widgets.parts import controls, markup
from octlab.widgets.parts.charts.plots import LinePlot, Series

_Curves = dict[str, tuple[Array, Array]]  # x and y, by the control's name

_MOST_STAIRS = 120
_DECADES = 3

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
    """The x and y of one value an interval: a staircase, unless its steps are too fine to see."""
    tlist = problem.tlist
    if np.diff(tlist).max() > np.ptp(tlist) / _MOST_STAIRS:
        return np.repeat(tlist, 2)[1:-1], np.repeat(values, 2)
    return problem.midpoints, values


def time_plot(problem: Problem, title: str, y_label: str, height: int, **more: Any) -> LinePlot:
    label, span = axes.time_axis(problem).label, (float(problem.tlist[0]), float(problem.tlist[-1]))
    return LinePlot(title, label, y_label, x_limits=span, height=height, **more)


class PulsePlots(ipw.VBox):
    """Amplitude, phase and spectrum against the guess. Real controls keep their sign instead."""

    def __init__(self, problem: Problem, height: int) -> None:
        self._problem, self._colours = problem, control_colours(problem)
        self._drives = [part.name for part in quadratures(problem) if part.imaginary]
        self._rate = axes.pulse_axis(problem, modulus=True)
        self._frequency = axes.frequency_axis(problem)
        title = "Amplitude" if self._drives else "Pulse"
        self.amplitude = time_plot(problem, title, self._rate.label, height)
        if len(self._drives) == len(self._colours):
            # Or a pulse that stays near its bound would look as if it were switched off and on.
            self.amplitude.y.limits = 0, None
        self.phase = time_plot(problem, "Phase", axes.PHASE.label, height, y_limits=(-1, 1))
        self.spectrum = LinePlot(
            "Spectrum", self._frequency.label, axes.SPECTRUM.label, log_y=True, height=height
        )
        plots = [self.amplitude, *([self.phase] if self._drives else []), self.spectrum]
        for plot in plots:
            plot.legend.layout.display = "none"
        key = [(name, colour, "solid") for name, colour in self._colours.items()]
        terms = problem.system.controls.terms
        self._bandwidths = {str(term.name): term.bandwidth for term in terms if term.bandwidth}
        key += [
            ("guess", GREY, "dotted"),
            *[("bandwidth", GREY, "dashed")] * bool(self._bandwidths),
        ]
        legend = ipw.HTML(markup.legend(key))
        super().__init__([controls.columns(*plots, widths=[230] * len(plots)), legend])
        self._guess_spectrum = analysis.spectrum(problem)
        self._drawn_for: Array | None = None

    def draw(self, columns: Array) -> None:
        if columns is self._drawn_for:
            return
        self._drawn_for, problem = columns, self._problem
        pulses, guess = problem.system.controls.to_pulses(columns), problem.guess
        self.amplitude.draw(self._paired(self._amplitudes(guess), self._amplitudes(pulses)))
        if self._drives:
            self.phase.draw(self._paired(self._phases(guess), self._phases(pulses)))
        omega, magnitudes = analysis.spectrum(problem, pulses=pulses)
        both = self._guess_spectrum.magnitudes, magnitudes
        curves = [curve for each in both for curve in each.values()]
        shown, peak = self._band(omega, curves), float(np.max(curves)) or 1.0
        floor = 10 ** (np.ceil(np.log10(peak)) - _DECADES)
        self.spectrum.y.limits = floor, None
        x = omega[shown] * self._frequency.scale
        spectra = self._paired(*({k: (x, y[shown]) for k, y in m.items()} for m in both))
        self.spectrum.draw(spectra + self._edges(floor, peak))

    def _edges(self, floor: float, peak: float) -> list[Series]:
        """Those of each control's band, in its colour unless all controls have the same."""
        series, is_shared = [], len(set(map(self._bandwidths.get, self._colours))) == 1
        for name, width in self._bandwidths.items():
            edges = width * self._frequency.scale * np.array([-1, 1] if self._drives else [1])
            x, y = np.repeat(edges, 3), np.tile([floor, peak, np.nan], len(edges))
            series.append(
                Series(
                    f"{name} bandwidth", x, y, GREY if is_shared else self._colours[name], "dashed"
                )
            )
        return series

    def _paired(self, guess: _Curves, now: _Curves) -> list[Series]:
        return [
            *(Series(name, *xy, self._colours[name]) for name, xy in now.items()),
            *(Series(f"{name} guess", *xy, GREY, "dotted") for name, xy in guess.items()),
        ]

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
