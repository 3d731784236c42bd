"""Line plots and bar charts. Labels and legends are HTML, so they wrap and cover no data."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import bqplot as bq
import ipywidgets as ipw
import numpy as np

from octlab._checks import Array
from octlab._palette import GREY, SERIES
from octlab.widgets.parts import markup
from octlab.widgets.parts.charts._axes import FREE, Axis, Limits

_MOST_POINTS = 1200


class Series(NamedTuple):
    """One curve. It is left out of the legend if its label is empty."""

    label: str
    x: Any
    y: Any
    colour: str | None = None
    style: Literal["solid", "dashed", "dotted", "dots"] = "solid"


class _Plot(ipw.Box):
    def __init__(self, title: str, x_label: str, y_label: str, y: Axis, height: int) -> None:
        self.x, self.y = Axis("bottom"), y
        y.intervals = 5 if height >= 130 else 3
        self.figure = bq.Figure(
            axes=[self.x.axis, y.axis],
            fig_margin={"top": 8, "bottom": 24, "left": 50, "right": 16},
            padding_y=0,
            display_toolbar=False,
            layout=ipw.Layout(width="100%", height=f"{height}px"),
        )
        self.title = ipw.HTML(markup.text(title)).add_class("octlab-heading")
        self.x_label = ipw.HTML(markup.text(x_label)).add_class("octlab-x")
        self.y_label = ipw.HTML(markup.text(y_label)).add_class("octlab-y")
        self.legend = ipw.HTML().add_class("octlab-key")
        super().__init__([self.title, self.y_label, self.figure, self.x_label, self.legend])
        self.add_class("octlab-plot")

    @property
    def scales(self) -> dict[str, bq.Scale]:
        """For marks of one's own. On a log axis they take logarithms; see `Axis.place`."""
        return {"x": self.x.scale, "y": self.y.scale}

    def relabel(self, *, title: str | None = None, x: str | None = None) -> None:
        for part, label in ((self.title, title), (self.x_label, x)):
            if label is not None:
                part.value = markup.text(label)

    def _make_room_for_ticks(self) -> None:
        """The margin only grows, so that a live plot does not jitter."""
        longest = max(map(len, self.y.axis.tick_labels.values()), default=0)
        margin = self.figure.fig_margin
        self.figure.fig_margin = margin | {"left": max(margin["left"], 12 + 7 * longest)}


class LinePlot(_Plot):
    """Curves on shared axes. What cannot be shown, such as zero on a log axis, leaves a gap.

    Attributes:
        x, y: The two `Axis` objects. Changes to their `log` and `limits` show at the next `draw`.
        drawn: The series last drawn, by label, with float copies of their data.
        rules: The vertical rules last drawn.
        extra_marks: bqplot marks of one's own, on `scales`, which `draw` puts above the curves.
    """

    def __init__(
        self,
        title: str,
        x_label: str,
        y_label: str,
        *,
        log_y: bool = False,
        x_limits: Limits = FREE,
        y_limits: Limits = FREE,
        height: int = 180,
    ) -> None:
        super().__init__(title, x_label, y_label, Axis("left", y_limits, log=log_y), height)
        self.x.limits = x_limits
        self.drawn: dict[str, Series] = {}
        self.rules: list[tuple[float, str]] = []
        self.extra_marks: list[bq.Mark] = []
        self._lines: list[bq.Lines] = []
        self._rule_lines = bq.Lines(
            scales=self.scales, colors=[GREY], stroke_width=1.5, line_style="dotted"
        )
        self._rule_labels = bq.Label(
            scales=self.scales,
            colors=["var(--octlab-text)"],
            default_size=11,
            font_weight="normal",
            x_offset=3,
            y_offset=8,
            apply_clip=False,
        )
        self.draw([])

    def draw(self, series: Sequence[Series], *, rules: Sequence[tuple[float, str]] = ()) -> None:
        """Replace the curves. `rules` are vertical lines (x, label); a label is a sign or two."""
        series = [
            curve._replace(
                x=np.array(curve.x, dtype=float),
                y=np.array(curve.y, dtype=float),
                colour=curve.colour or SERIES[index % len(SERIES)],
            )
            for index, curve in enumerate(series)
        ]
        points = [_thinned(self.x.place(curve.x), self.y.place(curve.y)) for curve in series]
        self.x.fit(x for x, _ in points)
        self.y.fit(y for _, y in points)
        self._make_room_for_ticks()
        while len(self._lines) < len(series):
            self._lines.append(bq.Lines(scales=self.scales, marker_size=30))
        for line, curve, (x, y) in zip(self._lines, series, points, strict=False):
            _set_line(line, curve, x, y)
        self.drawn, self.rules = {curve.label: curve for curve in series}, list(rules)
        self.figure.marks = [*self._rule_marks(), *self._lines[: len(series)], *self.extra_marks]
        self.legend.value = markup.legend(
            (curve.label, str(curve.colour), curve.style) for curve in series if curve.label
        )

    def _rule_marks(self) -> list[bq.Mark]:
        x = self.x.place([at for at, _ in self.rules])
        visible = _within(x, self.x.scale)
        if not visible.any():
            return []
        x, low, high = x[visible], self.y.scale.min, self.y.scale.max
        with self._rule_lines.hold_sync():
            self._rule_lines.x = np.repeat(x, 3)[:-1]
            self._rule_lines.y = np.tile([low, high, np.nan], len(x))[:-1]
        labels = [label for (_, label), shown in zip(self.rules, visible, strict=True) if shown]
        room, last = 0.05 * (self.x.scale.max - self.x.scale.min), np.inf
        for index in np.argsort(x)[::-1]:  # Of labels that would overlap, keep the rightmost.
            if last - x[index] < room:
                labels[index] = ""
            elif labels[index]:
                last = x[index]
        with self._rule_labels.hold_sync():
            self._rule_labels.x, self._rule_labels.y = x, np.full(len(x), high)
            self._rule_labels.text = labels
        return [self._rule_lines, self._rule_labels]


class BarChart(_Plot):
    """Groups of bars that rise or hang from zero.

    Attributes:
        drawn: The heights last drawn, by label.
    """

    def __init__(
        self, title: str, x_label: str, y_label: str, *, y_limits: Limits = FREE, height: int = 180
    ) -> None:
        super().__init__(title, x_label, y_label, Axis("left", y_limits), height)
        self.x.axis.grid_lines = "none"
        self.drawn: dict[str, Array] = {}
        self._bars: list[bq.Lines] = []

    def draw(
        self, groups: Sequence[str], heights: Mapping[str, Any], *, colours: Sequence[str] = SERIES
    ) -> None:
        """`heights` has, for each legend label, one value a group. `groups` are short names."""
        self.drawn = {label: np.array(values, dtype=float) for label, values in heights.items()}
        tops = [np.nan_to_num(self.y.place(values)) for values in self.drawn.values()]
        named = list(enumerate(groups))[:: len(groups) // 17 + 1]
        self.x.show(-0.5, len(groups) - 0.5, {float(at): name for at, name in named})
        self.y.fit([np.zeros(1), *tops])
        self._make_room_for_ticks()
        # Outlines instead of bq.Bars, which pads the shared scales by rules of its own.
        while len(self._bars) < len(tops):
            self._bars.append(bq.Lines(scales=self.scales, fill="inside", stroke_width=0))
        width = 0.76 / max(len(tops), 1)
        paints = [colours[index % len(colours)] for index in range(len(tops))]
        for index, (bars, top) in enumerate(zip(self._bars, tops, strict=False)):
            left = np.arange(len(groups)) - 0.38 + index * width
            with bars.hold_sync():
                bars.x = (left[:, None] + width * np.array([0.04, 0.04, 0.96, 0.96])).ravel()
                bars.y = np.outer(top, [0, 1, 1, 0]).ravel()
                bars.colors = bars.fill_colors = [paints[index]]
        self.figure.marks = self._bars[: len(tops)]
        self.legend.value = markup.legend(
            (label, paint, "bar") for label, paint in zip(heights, paints, strict=True) if label
        )


def _set_line(line: bq.Lines, curve: Series, x: Array, y: Array) -> None:
    shown = np.isfinite(x) & np.isfinite(y)
    dots = curve.style == "dots" or bool(shown.sum() == 1)
    if dots:  # They are not clipped, so that one on the edge stays whole.
        keep = shown & _within(x, line.scales["x"]) & _within(y, line.scales["y"])
    else:  # bqplot cannot end a line on a gap.
        keep = np.isfinite(x) & np.logical_or.accumulate(shown[::-1])[::-1]
    with line.hold_sync():
        line.x, line.y = x[keep], y[keep]
        line.apply_clip = not dots
        line.colors = [curve.colour]
        line.marker = "circle" if dots else None
        line.stroke_width = 0 if dots else 2
        line.line_style = "solid" if dots else curve.style


def _within(placed: Array, scale: bq.Scale) -> Array:
    return (placed >= scale.min) & (placed <= scale.max)


def _thinned(x: Array, y: Array) -> tuple[Array, Array]:
    """Few enough points to send often: the ends, and the extremes of each stretch between."""
    if len(x) <= _MOST_POINTS:
        return x, y
    size = -(-2 * len(y) // _MOST_POINTS)
    stretches = np.pad(y, (0, -len(y) % size), constant_values=np.nan).reshape(-1, size)
    starts = size * np.arange(len(stretches))
    lowest = starts + np.nan_to_num(stretches, nan=np.inf).argmin(axis=1)
    highest = starts + np.nan_to_num(stretches, nan=-np.inf).argmax(axis=1)
    keep = np.unique(np.r_[0, lowest, highest, len(y) - 1])
    return x[keep], y[keep]
