"""The dots on the knots. The browser moves them itself, and tells the kernel afterwards."""

from collections.abc import Callable
from typing import Any, NamedTuple

import ipywidgets as ipw
import traitlets
from anywidget import AnyWidget

from octlab.widgets.parts.page import script


class Touch(NamedTuple):
    """What was done to a dot.

    Attributes:
        number: It counts the touches.
        column, knot: The dot as the user saw it, whatever has been chosen since.
        value: In the units of the axis, or `None` if the dot was only chosen.
        drag: The same for all touches of one drag, and `None` for a key.
        is_held: Whether the drag goes on.
    """

    number: int
    column: int
    knot: int
    value: float | None
    drag: int | None
    is_held: bool


class Handles(AnyWidget):
    """Only the kernel writes `dots`. The browser lays over them the touches not yet heard."""

    _esm = script.read(__package__, "handles.js")

    figure = traitlets.Instance(ipw.Widget).tag(
        sync=True, to_json=ipw.widget_serialization["to_json"]
    )
    dots = traitlets.Dict().tag(sync=True)

    def __init__(self, figure: ipw.Widget) -> None:
        super().__init__(figure=figure)
        self.add_class("octlab-layer").add_class("octlab-handles")
        self._heard = 0

    def on_touch(self, handler: Callable[[Touch], object]) -> None:
        """The handler must end by calling `place`, which is the browser's receipt."""

        def hear(_: object, message: dict[str, Any], __: object) -> None:
            touch = Touch(**message)
            self._heard = max(self._heard, touch.number)
            handler(touch)

        self.on_msg(hear)

    def place(self, **dots: Any) -> None:
        self.dots = dots | {"heard": self._heard}
