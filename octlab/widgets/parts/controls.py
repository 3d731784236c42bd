"""Controls that all have a label and a tooltip. Those for numbers are in `fields`.

Labels are plain text. Further keywords go to the ipywidgets class.
"""

import html
from collections.abc import Sequence
from functools import cache
from typing import Any

import ipywidgets as ipw
from traitlets import Unicode

from octlab.widgets.parts import markup


class Status(ipw.HTML):
    """What a widget is doing. Its first line also heads the still picture."""

    def __init__(self) -> None:
        super().__init__()
        self.add_class("octlab-status")

    def say(self, text: str, tone: markup.Tone = "info") -> None:
        self.value = markup.message(text, tone)


def dropdown(label: str, tooltip: str, options: Any, **more: Any) -> ipw.Dropdown:
    return _control(labelled(ipw.Dropdown, label, tooltip, options=options, **more))


def toggles(
    label: str, tooltip: str, options: Sequence[tuple[str, Any, str]], **more: Any
) -> ipw.ToggleButtons:
    """Buttons of which one is down. Each option is (label, value, tooltip)."""
    choices = [(name, value) for name, value, _ in options]
    more |= {"options": choices, "tooltips": [tip for _, _, tip in options]}
    return _control(labelled(ipw.ToggleButtons, label, tooltip, **more))


def switch(label: str, tooltip: str, value: bool) -> ipw.ToggleButton:
    """A box to tick. ipywidgets' Checkbox can show no tooltip but its own label."""
    made = ipw.ToggleButton(value=value, description=label, tooltip=tooltip)

    def tick(_: object = None) -> None:
        made.icon = "check-square-o" if made.value else "square-o"

    tick()
    made.observe(tick, "value")
    return _control(made).add_class("octlab-switch")


def text_box(label: str, tooltip: str, value: str, **more: Any) -> ipw.Text:
    """Its value changes on Enter or on leaving the box, not on every key."""
    more |= {"value": value, "continuous_update": False}
    return _control(labelled(ipw.Text, label, tooltip, **more))


def button(label: str, tooltip: str, icon: str) -> ipw.Button:
    """`icon` is a Font Awesome name. The button with "play" stands out."""
    look = "primary" if icon == "play" else ""
    return _control(ipw.Button(description=label, tooltip=tooltip, icon=icon, button_style=look))


def show_activity(play: ipw.Button, pause: ipw.Button, is_running: bool) -> None:
    """The one that would do something stands out. Disabling the other would drop the focus."""
    for each, is_useful in ((play, not is_running), (pause, is_running)):
        each.button_style = "primary" if is_useful else ""
        (each.remove_class if is_useful else each.add_class)("octlab-off")


def labelled(kind: Any, label: str, tooltip: str, **more: Any) -> Any:
    style = {"description_width": "initial"}
    return _with_tooltip(kind)(
        description=label, description_allow_html=True, tooltip=tooltip, style=style, **more
    )


def _control(made: ipw.Widget) -> Any:
    return made.add_class("octlab-control")


@cache
def _with_tooltip(kind: type[ipw.Widget]) -> type[ipw.Widget]:
    """ipywidgets 8.1 drops the tooltip of a labelled menu or box, so send it inside the label."""

    def as_html(label: str, control: ipw.Widget) -> str:
        return f'<span title="{html.escape(control.tooltip)}">{html.escape(label)}</span>'

    return type(kind.__name__, (kind,), {"description": Unicode().tag(sync=True, to_json=as_html)})
