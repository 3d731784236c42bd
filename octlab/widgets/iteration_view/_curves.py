"""The pulse and its update against time, as far as the forward sweep has come."""

from dataclasses import dataclass, replace

import bqplot as bq
import numpy as np
from matplotlib.axes import Axes

from octlab._checks import Array
from octlab.widgets.iteration_view._bloch import INK
from octlab.widgets.iteration_view._instant import Cast, Instant
from octlab.widgets.parts import colours
from octlab.widgets.parts.charts.plots import LinePlot, Series
from octlab.widgets.parts.charts.pulses import on_intervals, time_plot

_LEAST_HEIGHT = 85
_TITLES = "The pulse", "The update"
# From one iteration to the next, an axis stays until its curves fill less than this part of it.
_READABLE = 0.25


class Curves:
    def __init__(self, cast: Cast) -> None:
        axis = cast.pulse_axis
        self._labels = axis.label, f"change ({axis.unit})"
        self.pulse, self.shares = (
            time_plot(cast.problem, title, label, _LEAST_HEIGHT)
            for title, label in zip(_TITLES, self._labels, strict=True)
        )
        self.pulse.y.intervals = self.shares.y.intervals = 4
        self.pulse.add_class("octlab-upper")
        self._runner = bq.Label(scales=self.pulse.scales, y_offset=8, apply_clip=False)
        self.pulse.extra_marks = [self._runner]
        self._scaled_for: Instant | None = None

    def draw(self, now: Instant) -> None:
        self._hold_scales(now)
        rules = [(now.time, "")]
        self.pulse.draw(_pulses(now), rules=rules)
        self.shares.draw(_shares(now), rules=rules)
        self._label_cursor(now)

    def sketches(self, now: Instant) -> list["_Sketch"]:
        """Of the whole iteration, since nobody can press Play in a picture."""
        end = replace(now, position=2 * len(now.trace.frames) - 1)
        plots = zip(_TITLES, self._labels, (_pulses(end), _shares(end)), strict=True)
        return [_Sketch(now.cast.time_axis.label, *plot) for plot in plots]

    def _hold_scales(self, now: Instant) -> None:
        """With room for the finished curves of every state."""
        before, self._scaled_for = self._scaled_for, now
        is_same_curve = before is not None and before.column == now.column
        if before and is_same_curve and before.trace is now.trace:
            return
        trace, k, scale = now.trace, now.column, now.cast.pulse_axis.scale
        pulses = [trace.old.pulses[:, k], trace.new.pulses[:, k]]
        changes = [*trace.shares[:, :, k], trace.change[:, k], np.zeros(1)]
        if not now.cast.has_colour_each:
            changes += [*(trace.asked - trace.shares)[:, :, k]]
        for plot, curves in ((self.pulse, pulses), (self.shares, changes)):
            _make_room(plot, scale * np.concatenate(curves), may_stay=is_same_curve)

    def _label_cursor(self, now: Instant) -> None:
        """Ahead of the cursor, unless the plot ends there."""
        x, label = self.pulse.x.scale, self._runner
        along = (now.time - x.min) / (x.max - x.min)
        is_left = along > (0.12 if now.is_backward else 0.88)
        with label.hold_sync():
            label.x, label.y = [now.time], [self.pulse.y.scale.max]
            label.text, label.colors = (
                (["← σ"], [INK]) if now.is_backward else (["ρ →"], [now.colour])
            )
            label.align, label.x_offset = ("end", -4) if is_left else ("start", 4)


@dataclass
class _Sketch:
    x_label: str
    title: str
    y_label: str
    series: list[Series]

    def sketch(self, axes: Axes) -> None:
        for curve in self.series:
            axes.plot(curve.x, curve.y, c=curve.colour, linestyle=curve.style, label=curve.label)
        axes.set(title=self.title, xlabel=self.x_label, ylabel=self.y_label)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _make_room(plot: LinePlot, values: Array, *, may_stay: bool) -> None:
    axis = plot.y
    axis.is_held = may_stay and np.ptp(values) > _READABLE * (axis.scale.max - axis.scale.min)
    axis.fit([axis.place(values)])
    axis.hold()


def _whole(now: Instant, values: Array) -> tuple[Array, Array]:
    return on_intervals(now.cast.problem, now.cast.pulse_axis.scale * values)


def _so_far(now: Instant, values: Array) -> tuple[Array, Array]:
    """Up to the interval that the formula is about."""
    is_known = (np.arange(len(values)) <= now.interval) & (not now.is_backward)
    return _whole(now, np.where(is_known, values, np.nan))


def _pulses(now: Instant) -> list[Series]:
    trace, k = now.trace, now.column
    new, grey = trace.new.pulses[:, k], colours.REFERENCE
    series = [
        Series("old", *_whole(now, trace.old.pulses[:, k]), grey, "dashed"),
        Series("new", *_so_far(now, new), now.control.colour),
    ]
    ends = now.cast.problem.system.controls.bounds.limits[k, :2]
    for name, end in zip(("lower bound", "upper bound"), ends, strict=True):
        if (new == end).any():
            series.insert(0, Series(name, *_whole(now, np.full(len(new), end)), grey, "dotted"))
    return series


def _shares(now: Instant) -> list[Series]:
    trace, cast, shares = now.trace, now.cast, now.trace.shares[:, :, now.column]
    coloured = range(len(shares)) if cast.has_colour_each else [now.state]
    series = [Series(cast.states[k], *_so_far(now, shares[k]), cast.colour(k)) for k in coloured]
    if not cast.has_colour_each:
        others = trace.asked[:, now.column] - shares[now.state]
        series.insert(0, Series("the others", *_so_far(now, others), colours.REFERENCE))
    change = _so_far(now, trace.change[:, now.column])
    return [*series, Series("whole update", *change, now.control.colour, "dashed")]
