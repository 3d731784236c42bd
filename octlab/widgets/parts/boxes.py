"""The boxes that arrange a widget's parts."""

from collections.abc import Iterator, Sequence

import ipywidgets as ipw


class Row(ipw.HBox):
    """A message about one of its controls is added at its end."""


def row(*parts: ipw.Widget) -> Row:
    """Controls side by side, wrapping when there is no room."""
    return Row(parts).add_class("octlab-row")


def stack(*parts: ipw.Widget) -> ipw.VBox:
    """Any plots in it share the height that the other parts leave."""
    return ipw.VBox(parts).add_class("octlab-stack")


def panel(*parts: ipw.Widget) -> ipw.VBox:
    """A stack on a tinted ground, for a group of controls."""
    return stack(*parts).add_class("octlab-panel")


def columns(*parts: ipw.Widget, widths: Sequence[int] | None = None) -> ipw.HBox:
    """Columns in proportion to `widths`. In a narrow window they stand below each other."""
    for part, width in zip(parts, widths or [1] * len(parts), strict=True):
        part.layout.flex = f"{width} 1 0px"
    return ipw.HBox(parts).add_class("octlab-columns")


def descendants(part: ipw.Widget) -> Iterator[ipw.Widget]:
    yield part
    for child in getattr(part, "children", ()):
        yield from descendants(child)


def row_of(control: ipw.Widget | None, within: ipw.Widget) -> Row | None:
    rows = (part for part in descendants(within) if isinstance(part, Row))
    return next((each for each in rows if control in descendants(each)), None)
