"""When a widget's output is gone, and when it can never come back."""

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from IPython import get_ipython

# Moving a cell takes its output off the page for a moment.
_GRACE_SECONDS = 1.5

_is_nested = ContextVar("is_nested", default=False)


@contextmanager
def nested() -> Iterator[None]:
    """A widget made in this block belongs to no cell. The widget that shows it must retire it."""
    token = _is_nested.set(True)
    try:
        yield
    finally:
        _is_nested.reset(token)


def running_cell() -> str | None:
    request = getattr(get_ipython(), "parent_header", None) or {}
    return request.get("metadata", {}).get("cellId")


@dataclass(eq=False)
class Lifetime:
    """Follows the cells that made and show a widget, and its views in the browser.

    Attributes:
        retire: Called when the output is gone, or is about to be replaced.
        review: Called after every cell, and whenever `is_over` may have become true.
    """

    retire: Callable[[], None]
    review: Callable[[], None]
    _made_in: str | None = None
    _shown_in: set[str | None] = field(default_factory=set)
    _is_replaced: bool = False
    _has_views: bool = False
    _reports: int = 0

    @property
    def is_over(self) -> bool:
        """A cleared or deleted output does not count, since Undo brings it back."""
        return self._is_replaced and not self._shown_in and not self._has_views

    def begin(self) -> None:
        _ALL[id(self)], self._made_in = self, None if _is_nested.get() else running_cell()
        _watch_cells()

    def note_use(self) -> None:
        self._is_replaced = False

    def note_display(self) -> None:
        self._shown_in.add(running_cell())

    def note_views(self, count: int) -> None:
        self._has_views, self._reports = count > 0, self._reports + 1
        if not count:
            timer = threading.Timer(_GRACE_SECONDS, self._leave, [self._reports])
            timer.daemon = True
            timer.start()

    def note_run(self, cell: str) -> None:
        if cell == self._made_in or cell in self._shown_in:
            self._shown_in.discard(cell)
            self._is_replaced = True
            self.retire()

    def _leave(self, report: int) -> None:
        if report == self._reports:
            self.retire()
            self.review()


_ALL: weakref.WeakValueDictionary[int, Lifetime] = weakref.WeakValueDictionary()


def _all() -> list[Lifetime]:
    return [each for reference in _ALL.valuerefs() if (each := reference()) is not None]


@cache
def _watch_cells() -> None:
    if shell := get_ipython():
        shell.events.register("pre_run_cell", _before_cell)
        shell.events.register("post_run_cell", _after_cell)


def _before_cell(info: Any) -> None:
    for each in _all() if info.cell_id is not None else ():
        each.note_run(info.cell_id)


def _after_cell(result: Any) -> None:
    for each in _all():
        each.review()
