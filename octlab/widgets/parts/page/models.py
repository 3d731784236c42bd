"""Closing and reopening the models of a widget, which ipywidgets would keep for good."""

from collections.abc import Iterator

import ipywidgets as ipw


def close_all(root: ipw.Widget) -> None:
    for part in reversed(_parts(root)):
        ipw.Widget.close(part)
        # Closing disables the display for good, by an attribute that hides this method.
        vars(part).pop("_repr_mimebundle_", None)


def open_all(root: ipw.Widget) -> None:
    for part in _parts(root):
        reopen(part)


def reopen(part: ipw.Widget) -> None:
    """After those that its state refers to."""
    if part.comm is None:
        for other in _held([getattr(part, key) for key in part.keys]):
            reopen(other)
        part.open()


def _parts(root: ipw.Widget) -> list[ipw.Widget]:
    """Also those that are not on show just now, each after what it holds."""
    seen, found = set(), []

    def visit(owner: object) -> None:
        if id(owner) not in seen:
            seen.add(id(owner))
            for each in _held(vars(owner)):
                visit(each)
            if isinstance(owner, ipw.Widget):
                found.append(owner)

    visit(root)
    return found


def _held(value: object) -> Iterator[ipw.Widget]:
    """The widgets in a container, and the objects of this package that may hold more."""
    if isinstance(value, dict | list | tuple):
        for each in list(value.values() if isinstance(value, dict) else value):
            yield from _held(each)
    elif isinstance(value, ipw.Widget) or type(value).__module__.startswith("octlab.widgets."):
        yield value
