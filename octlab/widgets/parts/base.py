"""What every widget shares: the frame, the question, and messages beside their controls."""

import html
import re
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

import ipywidgets as ipw

from octlab._checks import described
from octlab.widgets.parts import boxes, controls, markup
from octlab.widgets.parts.fields import Number
from octlab.widgets.parts.page import models, still
from octlab.widgets.parts.page.companion import Companion
from octlab.widgets.parts.page.lifetime import Lifetime

Handler = Callable[[], object]

_STYLE = "".join(
    path.read_text(encoding="utf-8")
    for path in sorted(files("octlab.widgets.parts").joinpath("style").iterdir(), key=str)
)


class _Action(threading.local):
    """For each thread, so that a worker's updates never swallow what a student does meanwhile."""

    is_muted = False
    control: ipw.Widget | None = None


class LabWidget(ipw.VBox):
    """A framed widget that answers one question, and is as tall as the window has room for.

    A subclass builds its parts, passes them to `_show`, and connects its controls with
    `_on_change` and `_on_click`, because JupyterLab hides the exceptions of a bare callback.

    Once its cell has run again, its models are closed. Showing it again reopens them.
    """

    def __init__(self, question: str, caption: str) -> None:
        self._action, self._frame_lock = _Action(), threading.RLock()
        self._lifetime = Lifetime(self._retire, self._review)
        self._question, self._is_closed = question, False
        super().__init__()
        self.add_class("octlab")
        self._header = ipw.HTML(
            f"<style>{_STYLE}</style>"
            f'<span class="octlab-question" role="heading" aria-level="3">{markup.text(question)}'
            f'</span> <span class="octlab-caption">{markup.text(caption)}</span>'
        ).add_class("octlab-title")
        self._error_display = ipw.HTML().add_class("octlab-notice")
        self._top, self._body = boxes.row(self._header), boxes.stack().add_class("octlab-body")
        self._message_row: ipw.Box = self._top
        self._message_about: ipw.Widget | None = None
        self._companion = Companion(self._lifetime.note_views)
        self.children = self._body, self._companion
        self._show()

    def __repr__(self) -> str:
        """Short and stable, since it is what a notebook stores as the widget's output."""
        return f"{type(self).__name__}()"

    @property
    def model_id(self) -> str:
        """ipywidgets asks for this when the widget is put into a box."""
        if self.comm is None and not self._is_closed:
            self._wake()
        return super().model_id

    def close(self) -> None:
        """Stop any run, and remove the widget from the notebook."""
        if not vars(self).get("_is_closed", True):
            self._is_closed = True
            models.close_all(self)

    def _repr_mimebundle_(self, **keywords: Any) -> Any:
        if self._is_closed:
            return {"text/plain": repr(self)}
        self._lifetime.note_display()
        self._wake()
        return super()._repr_mimebundle_(**keywords) | {"image/png": self._still_picture()}

    def _still_picture(self) -> str:
        parts = list(boxes.descendants(self._body))
        plots = [part for part in parts if hasattr(part, "sketch")]
        statuses = [_plain(part.value) for part in parts if isinstance(part, controls.Status)]
        return still.picture("  ".join([self._question, *statuses[:1]]), plots)

    def _wake(self) -> None:
        with self._frame_lock:
            self._lifetime.note_use()
            if self.comm is None:
                models.open_all(self)

    def _review(self) -> None:
        with self._frame_lock:
            if self._lifetime.is_over and self.comm is not None:
                models.close_all(self)

    def _retire(self) -> None:
        """The widget's output is gone, or is about to be replaced."""

    def _show(self, *parts: ipw.Widget, tools: Sequence[ipw.Widget] = ()) -> None:
        """`tools` stand beside the question."""
        self._top.children = self._header, *tools
        self._body.children = self._top, *parts
        for field in (part for part in boxes.descendants(self._body) if isinstance(part, Number)):
            field.observe(self._pass_on_refusal, "refusal")
        if parts:
            self._lifetime.begin()

    def _pass_on_refusal(self, change: Any) -> None:
        if change.new:
            self._tell(str(change.new), "error", near=change.owner)
        elif self._message_about is change.owner:
            self._clear_error()

    def _tell(self, text: str, tone: markup.Tone = "info", near: ipw.Widget | None = None) -> None:
        """Show a message under the row of a control, by default of the one that is being used."""
        with self._frame_lock:
            self._clear_error()
            self._message_about = about = near or self._action.control
            self._message_row = boxes.row_of(about, self._body) or self._top
            self._error_display.value = markup.message(text, tone)
            self._message_row.children += (self._error_display,)

    def _show_error(self, error: BaseException) -> None:
        self._tell(_in_words(error), "error")

    def _clear_error(self) -> None:
        with self._frame_lock:
            row, self._error_display.value = self._message_row, ""
            row.children = [part for part in row.children if part is not self._error_display]
            self._message_about = None

    @contextmanager
    def _reporting_errors(self, control: ipw.Widget | None = None) -> Iterator[None]:
        """Show an exception in the widget, beside any `control`, instead of raising it."""
        before = self._action.control
        self._action.control = control or before
        try:
            yield
        except Exception as error:
            self._show_error(error)
        finally:
            self._action.control = before

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Set controls from Python without calling their `_on_change` handlers."""
        before, self._action.is_muted = self._action.is_muted, True
        try:
            yield
        finally:
            self._action.is_muted = before

    def _on_change(self, control: ipw.Widget, handler: Handler, trait: str = "value") -> None:
        """Call `handler()` whenever the control's value changes."""
        control.observe(
            lambda _: None if self._action.is_muted else self._respond(handler, control), trait
        )

    def _on_click(self, button: ipw.Button, handler: Handler) -> None:
        button.on_click(lambda _: self._respond(handler, button))

    def _button(self, label: str, tooltip: str, icon: str, handler: Handler) -> ipw.Button:
        button = controls.button(label, tooltip, icon)
        self._on_click(button, handler)
        return button

    def _respond(self, handler: Handler, control: ipw.Widget | None = None) -> None:
        # A click on a button is often what ends the typing, and must not hide a refusal of it.
        is_typed = isinstance(self._message_about, Number | ipw.Text)
        if not (
            is_typed and isinstance(control, ipw.Button) and self._message_row is not self._top
        ):
            self._clear_error()
        with self._reporting_errors(control):
            handler()


def _in_words(error: BaseException) -> str:
    """octlab's own messages are sentences. What others raise needs its kind to make sense."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    is_own = bool(frames) and frames[-1].f_globals.get("__name__", "").startswith("octlab.")
    text = described(error)
    if is_own and isinstance(error, ValueError | TypeError | MemoryError | OSError | RuntimeError):
        return text.removeprefix(f"{type(error).__name__}: ")
    return f"This raised {text}"


def _plain(value: str) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", value.replace("<sub>", "_"))).partition("\n")[0]
