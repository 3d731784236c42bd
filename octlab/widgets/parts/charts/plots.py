"""Line plots and bar charts. Labels and legends are HTML, so they wrap and cover no data."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import bqplot as bq
import ipywidgets as ipw
import numpy as np
from matplotlib.axes import Axes

from octlab._checks import Array
from octlab._palette import GREY, SERIES
from octlab.widgets.parts import markup
from octlab.widgets.parts.charts._axes import FREE, Axis, Limits
from octlab.widgets.parts.charts._probe import Probe
from octlab.widgets.parts.page import models

_MOST_POINTS = 1200
_SMALLEST_TYPE = 13  # pixels


class Series(NamedTuple):
    """One curve. Its label names it under the cursor, and in the legend if it `is_listed`."""

    label: str
    x: Any
    y: Any
    colour: str | None = None
    style: str = "solid"  # or "dashed", "dotted" or "dots"
    is_listed: bool = True
    tag: str = ""  # a sign or two at its end


class _Plot(ipw.Box):
    """It takes what height there is, and at least `height` pixels at the smallest type."""

    def __init__(self, title: str, x_label: str, y_label: str, y: Axis, height: int) -> None:
        self.x, self.y = Axis("bottom"), y
        y.intervals = 5 if height >= 130 else 4 if height >= 100 else 3
        self.figure = bq.Figure(
            axes=[self.x.axis, y.axis],
            fig_margin={"top": 6, "bottom": 21, "left": 40, "right": 14},
            padding_y=0,
            display_toolbar=False,
            layout=ipw.Layout(min_height=f"{height / _SMALLEST_TYPE:.1f}em"),
        )
        self.title, self.aside = ipw.HTML().add_class("octlab-heading"), ipw.HTML()
        self.x_label, self.y_label = (ipw.HTML().add_class(f"octlab-{axis}") for axis in "xy")
        self.legend = ipw.HTML().add_class("octlab-key")
        head = ipw.HBox([self.title, self.aside.add_class("octlab-note"), self.legend])
        self._probe = Probe(figure=self.figure).add_class("octlab-layer")
        self._texts: dict[str, str] = {}
        parts = head.add_class("octlab-head"), self.y_label, self.figure, self.x_label, self._probe
        super().__init__(parts)
        self.add_class("octlab-plot")
        self.relabel(title=title, x=x_label, y=y_label)

    @property
    def scales(self) -> dict[str, bq.Scale]:
        """For marks of one's own. On a log axis they take logarithms; see `Axis.place`."""
        return {"x": self.x.scale, "y": self.y.scale}

    def relabel(self, **texts: str) -> None:
        """Any of `title`, `x`, `y` and `aside`, a remark beside the title."""
        parts = {"title": self.title, "x": self.x_label, "y": self.y_label, "aside": self.aside}
        for name, text in texts.items():
            parts[name].value, self._texts[name] = markup.text(text), text
        self._probe.x_name = self._texts["x"]

    def on_click(self, hint: str, handler: Callable[[float], object]) -> None:
        """Call `handler(x)` at a click on the plot. The hint says so under the cursor."""
        self._probe.hint = hint
        self._probe.on_msg(lambda _, message, __: handler(message["x"]))

    def _new_line(self, **traits: Any) -> bq.Lines:
        # A widget whose models are closed may still be used from Python.
        for scale in self.scales.values():
            models.reopen(scale)
        return bq.Lines(scales=self.scales, **traits)

    def _sketch_frame(self, axes: Axes) -> None:
        axes.set(title=self._texts["title"], xlabel=self._texts["x"], ylabel=self._texts["y"])
        for side, axis in (("x", self.x), ("y", self.y)):
            ticks = {float(at): label for at, label in axis.axis.tick_labels.items()}
            axes.set(**{f"{side}ticks": [*ticks], f"{side}ticklabels": [*ticks.values()]})
            axes.set(**{f"{side}lim": (axis.scale.min, axis.scale.max)})
        if axes.get_legend_handles_labels()[0]:
            axes.legend()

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
        look = {"colors": ["var(--octlab-soft)"], "font_weight": "normal", "apply_clip": False}
        self._rule_labels = bq.Label(scales=self.scales, x_offset=3, y_offset=8, **look)
        self._tags = bq.Label(scales=self.scales, align="middle", y_offset=-9, **look)
        self.draw([])

    def draw(
        self,
        series: Sequence[Series],
        *,
        rules: Sequence[tuple[float, str]] = (),
        key: Sequence[tuple[str, str, str]] = (),
    ) -> None:
        """Replace the curves. `rules` are vertical lines (x, label); a label is a sign or two.

        `key` has further entries of the legend, each a label, a colour and a style.
        """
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
            self._lines.append(self._new_line(marker_size=30))
        for line, curve, (x, y) in zip(self._lines, series, points, strict=False):
            _set_line(line, curve, x, y)
        self.drawn, self.rules = {curve.label: curve for curve in series}, list(rules)
        marks = [*self._lines[: len(series)], *self._tag_marks(series, points)]
        self.figure.marks = [*self._rule_marks(), *marks, *self.extra_marks]
        listed = [(c.label, str(c.colour), c.style) for c in series if c.label and c.is_listed]
        self.legend.value = markup.legend([*listed, *key])
        self._probe.is_whole, self._probe.is_log = self.x.whole, self.y.log

    def sketch(self, axes: Axes) -> None:
        """Draw the same with Matplotlib."""
        for curve in self.drawn.values():
            is_dots = curve.style == "dots" or len(curve.x) == 1
            axes.plot(
                *_thinned(self.x.place(curve.x), self.y.place(curve.y)),
                color=_printed(str(curve.colour)),
                label=curve.label * curve.is_listed,
                marker="." * is_dots,
                linestyle="" if is_dots else curve.style,
            )
        self._sketch_frame(axes)

    def _tag_marks(self, series: list[Series], points: list[tuple[Array, Array]]) -> list[bq.Mark]:
        ends = [
            (x[shown[-1]], y[shown[-1]], curve.tag)
            for curve, (x, y) in zip(series, points, strict=True)
            if curve.tag and len(shown := np.flatnonzero(np.isfinite(y)))
        ]
        if ends:
            with self._tags.hold_sync():
                self._tags.x, self._tags.y, self._tags.text = map(list, zip(*ends, strict=True))
        return [self._tags] if ends else []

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
            self._bars.append(self._new_line(fill="inside", stroke_width=0))
        width = 0.76 / max(len(tops), 1)
        paints = [colours[index % len(colours)] for index in range(len(tops))]
        for index, (bars, top, label) in enumerate(zip(self._bars, tops, heights, strict=False)):
            left = np.arange(len(groups)) - 0.38 + index * width
            with bars.hold_sync():
                bars.x = (left[:, None] + width * np.array([0.04, 0.04, 0.96, 0.96])).ravel()
                bars.y = np.outer(top, [0, 1, 1, 0]).ravel()
                bars.colors = bars.fill_colors = [paints[index]]
                bars.labels = [label or self._texts["y"]]
        self._probe.is_whole, self._probe.groups = True, list(groups)
        self.figure.marks = self._bars[: len(tops)]
        self.legend.value = markup.legend(
            (label, paint, "bar") for label, paint in zip(heights, paints, strict=True) if label
        )

    def sketch(self, axes: Axes) -> None:
        """Draw the same with Matplotlib."""
        for bars, label in zip(self.figure.marks, self.drawn, strict=False):
            axes.fill(bars.x, bars.y, color=_printed(bars.colors[0]), label=label, linewidth=0)
        self._sketch_frame(axes)


def _printed(colour: str) -> str:
    """A colour of the theme, as it is on paper."""
    return colour if colour.startswith("#") else "black"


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
        line.colors, line.labels = [curve.colour], [curve.label]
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
