"""What every widget shares: the frame, the question, the caption and the error display."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import files

import ipywidgets as ipw

from octlab._checks import described
from octlab.widgets.parts import controls, markup

Handler = Callable[[], object]

_STYLE = files("octlab.widgets.parts").joinpath("style.css").read_text(encoding="utf-8")


class LabWidget(ipw.VBox):
    """A framed widget that answers one question.

    A subclass builds its parts, passes them to `_show`, and connects its controls with
    `_on_change` and `_on_click`, because JupyterLab hides the exceptions of a bare callback.
    """

    def __init__(self, question: str, caption: str) -> None:
        super().__init__()
        self.add_class("octlab")
        self._header = ipw.HTML(
            f"<style>{_STYLE}</style>"
            f'<div class="octlab-question" role="heading" aria-level="3">{markup.text(question)}'
            f'</div><div class="octlab-caption">{markup.text(caption)}</div>'
        )
        self._error_display = ipw.HTML()
        self._muted = False
        self._show()

    def __repr__(self) -> str:
        """Short and stable, since it is what a notebook stores as the widget's output."""
        return f"{type(self).__name__}()"

    def _show(self, *parts: ipw.Widget) -> None:
        self.children = (self._header, self._error_display, *parts)

    def _show_error(self, error: BaseException) -> None:
        self._error_display.value = markup.message(described(error), "error")

    def _clear_error(self) -> None:
        self._error_display.value = ""

    @contextmanager
    def _reporting_errors(self) -> Iterator[None]:
        """Show an exception in the widget instead of raising it."""
        try:
            yield
        except Exception as error:
            self._show_error(error)

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """Set controls from Python without calling their `_on_change` handlers."""
        before, self._muted = self._muted, True
        try:
            yield
        finally:
            self._muted = before

    def _on_change(self, control: ipw.Widget, handler: Handler, trait: str = "value") -> None:
        """Call `handler()` whenever the control's value changes."""
        control.observe(lambda _: None if self._muted else self._respond(handler), trait)

    def _on_click(self, button: ipw.Button, handler: Handler) -> None:
        button.on_click(lambda _: self._respond(handler))

    def _button(self, label: str, tooltip: str, icon: str, handler: Handler) -> ipw.Button:
        button = controls.button(label, tooltip, icon)
        self._on_click(button, handler)
        return button

    def _respond(self, handler: Handler) -> None:
        self._clear_error()
        with self._reporting_errors():
            handler()
