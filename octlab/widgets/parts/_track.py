"""The browser's own slider.

That of ipywidgets sends back, rounded, what Python has set. Over a slow network that arrives as if
the user had just chosen it, and what Python sets may undo a move that is still on its way.
"""

from typing import Any

import traitlets
from anywidget import AnyWidget

from octlab.widgets.parts.page import script


class Track(AnyWidget):
    """`moved` and `placed` are each a count of the user's moves, and a position.

    The browser writes the first and Python the second, which is ignored if it missed a move.
    """

    _esm = script.read(__package__, "track.js")

    label = traitlets.Unicode().tag(sync=True)
    tip = traitlets.Unicode().tag(sync=True)
    disabled = traitlets.Bool().tag(sync=True)
    is_log = traitlets.Bool().tag(sync=True)
    ends: Any = traitlets.List().tag(sync=True)  # and the step
    moved = traitlets.List([0, 0]).tag(sync=True, echo_update=False)
    placed: Any = traitlets.List([0, 0]).tag(sync=True)

    def __init__(self, label: str, tip: str, is_log: bool) -> None:
        super().__init__(label=label, tip=tip, is_log=is_log)
        self.on_msg(lambda _, message, __: self.set_state({"moved": message["moved"]}))

    def place(self, position: float) -> None:
        self.placed = [self.moved[0], float(position)]
