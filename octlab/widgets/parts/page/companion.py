"""An unseen part of every widget, which looks after it in the browser."""

from collections.abc import Callable
from pathlib import Path

from anywidget import AnyWidget

from octlab.widgets.parts.page import script


class Companion(AnyWidget):
    """`on_views` gets the number of views on a page, whenever that changes.

    ipywidgets' own count never forgets those of a page that was reloaded.
    """

    _esm = script.read(__package__, "companion.js")

    def __init__(self, on_views: Callable[[int], None]) -> None:
        super().__init__()
        self.add_class("octlab-companion")
        self.on_msg(lambda _, message, __: on_views(message["views"]))

    def download(self, paths: list[Path]) -> None:
        """Have the browser save a copy of each file."""
        for path in paths:
            self.send({"name": path.name}, [path.read_bytes()])
