"""A few large plots out of many. Each slot has a menu of them all, and can fill the gallery."""

from collections.abc import Mapping, Sequence
from functools import partial

import ipywidgets as ipw
import traitlets

from octlab._checks import one_of
from octlab.widgets.parts import boxes, controls, markup


class Sheet(ipw.VBox):
    """Text in a slot. It scrolls where it has too little room, under a line for `extras`."""

    def __init__(self, title: str, *extras: ipw.Widget) -> None:
        self.content, self.aside = ipw.HTML(), ipw.HTML().add_class("octlab-note")
        heading = ipw.HTML(markup.text(title)).add_class("octlab-heading")
        head = ipw.HBox([heading, self.aside, *extras]).add_class("octlab-head")
        super().__init__([head, self.content])
        self.add_class("octlab-sheet")


class Gallery(ipw.HBox):
    """
    Args:
        views: Plots and sheets, by their names in the menus.
        columns: For each column, the name and the share of the height of each of its slots.
        widths: The columns' shares of the width.

    Attributes:
        shown: The names of the views in sight. The others need no drawing.
    """

    shown = traitlets.Tuple()

    def __init__(
        self,
        views: Mapping[str, ipw.Widget],
        columns: Sequence[Mapping[str, int]],
        widths: Sequence[int],
    ) -> None:
        self._views = dict(views)
        self._slots = [[_Slot(list(views), *each) for each in column.items()] for column in columns]
        self._every = [slot for column in self._slots for slot in column]
        self._enlarged: _Slot | None = None
        super().__init__([boxes.stack(*column) for column in self._slots])
        self.add_class("octlab-columns")
        for stack, width in zip(self.children, widths, strict=True):
            stack.layout.flex = f"{width} 1 0px"
        for slot in self._every:
            slot.menu.observe(partial(self._choose, slot), "value")
            slot.button.on_click(partial(self._resize, slot))
        self._arrange()

    def bring(self, view: str) -> None:
        """Put it into the last slot, unless it is in sight."""
        if one_of("view", view, self._views) not in self.shown:
            self._every[-1].menu.value = view

    def _choose(self, slot: "_Slot", change: traitlets.Bunch) -> None:
        """A view that another slot has changes places with the one that it replaces."""
        for other in self._every:
            if other is not slot and other.menu.value == change.new:
                other.menu.value = change.old
        self._arrange()

    def _resize(self, slot: "_Slot", _: object) -> None:
        self._enlarged = None if self._enlarged is slot else slot
        self._arrange()

    def _arrange(self) -> None:
        visible = [self._enlarged] if self._enlarged else self._every
        for stack, column in zip(self.children, self._slots, strict=True):
            stack.layout.display = None if any(slot in visible for slot in column) else "none"
        for slot in self._every:
            slot.fill(self._views[slot.menu.value], slot in visible, slot is self._enlarged)
        self.shown = tuple(slot.menu.value for slot in visible)


class _Slot(ipw.Box):
    def __init__(self, names: list[str], name: str, share: int) -> None:
        super().__init__(layout={"flex": f"{share} 1 0px"})
        self.menu = controls.dropdown("Show", "What this place shows", names, value=name)
        self.button = controls.button("Enlarge", "", "expand")
        self.add_class("octlab-slot")

    def fill(self, view: ipw.Widget, is_visible: bool, is_enlarged: bool) -> None:
        self.children = self.menu, self.button, view
        self.layout.display = None if is_visible else "none"
        self.button.description, self.button.icon, self.button.tooltip = (
            ("Shrink", "compress", "Show the other plots again")
            if is_enlarged
            else ("Enlarge", "expand", "Let this plot fill the widget")
        )
