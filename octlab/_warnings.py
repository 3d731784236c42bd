"""The one warning that octlab gives."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_silenced = ContextVar("is_silenced", default=False)


class OptimizationWarning(UserWarning):
    """The computation goes on, but may not do what was meant."""


@contextmanager
def silenced() -> Iterator[None]:
    """For this thread alone, which the filters of `warnings` cannot do."""
    token = _is_silenced.set(True)
    try:
        yield
    finally:
        _is_silenced.reset(token)


def warn(message: str) -> None:
    """Warn at the line of the user's code that called into octlab."""
    if _is_silenced.get():
        return
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("octlab."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, OptimizationWarning, stacklevel=level)
