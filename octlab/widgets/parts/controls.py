"""Controls that all have a label and a tooltip, and the boxes that arrange them.

Labels are plain text. `label_width`, in pixels, lines up the controls of a stack. Further
keywords go to the ipywidgets class.
"""

import html
import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import ipywidgets as ipw
from traitlets import Unicode


class _ExactSlider(ipw.FloatSlider):
    """Keeps a value that Python put between two steps.

    A slider that reports while it is dragged would send such a value back, rounded, as if the
    user had moved it. So this one reports only on release for as long as it is between steps.
    """

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self._choose_when_to_report()

    def notify_change(self, change: Any) -> None:
        if change["name"] == "value":  # An observer would run after the value has been sent.
            self._choose_when_to_report()
        super().notify_change(change)

    def _choose_when_to_report(self) -> None:
        self.continuous_update = abs(math.remainder(self.value - self.min, self.step)) < 1e-9


def slider(
    label: str, tooltip: str, value: float, low: float, high: float, step: float, **more: Any
) -> ipw.FloatSlider:
    return _control(_ExactSlider, label, tooltip, value=value, min=low, max=high, step=step, **more)


def int_slider(
    label: str, tooltip: str, value: int, low: int, high: int, **more: Any
) -> ipw.IntSlider:
    return _control(ipw.IntSlider, label, tooltip, value=value, min=low, max=high, **more)


def log_slider(label: str, tooltip: str, value: float, low: int, high: int) -> ipw.FloatLogSlider:
    """`low` and `high` are exponents of ten. It reports on release; see `_ExactSlider`."""
    more: dict[str, Any] = {"step": 0.01, "readout_format": ".3g", "continuous_update": False}
    return _control(ipw.FloatLogSlider, label, tooltip, value=value, min=low, max=high, **more)


def dropdown(label: str, tooltip: str, options: Any, **more: Any) -> ipw.Dropdown:
    return _control(ipw.Dropdown, label, tooltip, options=options, **more)


def toggles(
    label: str, tooltip: str, options: Sequence[tuple[str, Any, str]], **more: Any
) -> ipw.ToggleButtons:
    """Buttons of which one is down. Each option is (label, value, tooltip)."""
    choices = [(name, value) for name, value, _ in options]
    tips = [tip for _, _, tip in options]
    return _control(ipw.ToggleButtons, label, tooltip, options=choices, tooltips=tips, **more)


def checkbox(label: str, tooltip: str, value: bool, **more: Any) -> ipw.Checkbox:
    return _control(ipw.Checkbox, label, tooltip, value=value, indent=False, **more)


def text_box(label: str, tooltip: str, value: str, **more: Any) -> ipw.Text:
    """Its value changes on Enter or on leaving the box, not on every key."""
    return _control(ipw.Text, label, tooltip, value=value, continuous_update=False, **more)


def int_box(label: str, tooltip: str, value: int, low: int, high: int) -> ipw.BoundedIntText:
    return _control(ipw.BoundedIntText, label, tooltip, value=value, min=low, max=high)


def float_box(label: str, tooltip: str, value: float, high: float) -> ipw.BoundedFloatText:
    return _control(ipw.BoundedFloatText, label, tooltip, value=value, min=0, max=high)


def button(label: str, tooltip: str, icon: str) -> ipw.Button:
    """`icon` is a Font Awesome name. The button with "play" stands out."""
    look = "primary" if icon == "play" else ""
    made = ipw.Button(description=label, tooltip=tooltip, icon=icon, button_style=look)
    return made.add_class("octlab-control")


def row(*parts: ipw.Widget) -> ipw.HBox:
    """Controls side by side, wrapping when there is no room."""
    return ipw.HBox(parts).add_class("octlab-row")


def stack(*parts: ipw.Widget) -> ipw.VBox:
    return ipw.VBox(parts).add_class("octlab-stack")


def panel(*parts: ipw.Widget) -> ipw.VBox:
    """A stack on a tinted ground, for a group of controls."""
    return stack(*parts).add_class("octlab-panel")


def columns(*parts: ipw.Widget, widths: Sequence[int] | None = None) -> ipw.HBox:
    """Columns that grow in proportion to `widths`, and wrap rather than get narrower.

    The widths are in pixels, 300 by default. A 1280 px window has some 810, less 20 a gap.
    """
    for part, width in zip(parts, widths or [300] * len(parts), strict=True):
        part.layout.flex = f"{width} 1 {width}px"
    return ipw.HBox(parts).add_class("octlab-columns")


def _control(
    kind: Any, label: str, tooltip: str, label_width: int | None = None, **more: Any
) -> Any:
    style = {"description_width": f"{label_width}px" if label_width else "initial"}
    made = _with_tooltip(kind)(
        description=label, description_allow_html=True, tooltip=tooltip, style=style, **more
    )
    return made.add_class("octlab-control")


@cache
def _with_tooltip(kind: type[ipw.Widget]) -> type[ipw.Widget]:
    """ipywidgets 8.1 drops the tooltip of a labelled menu or box, so send it inside the label."""

    def as_html(label: str, control: ipw.Widget) -> str:
        return f'<span title="{html.escape(control.tooltip)}">{html.escape(label)}</span>'

    return type(kind.__name__, (kind,), {"description": Unicode().tag(sync=True, to_json=as_html)})
