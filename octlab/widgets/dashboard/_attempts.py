"""The Dashboard's list of earlier attempts, and the choice of one to compare with."""

from collections.abc import Sequence

from octlab._checks import Array
from octlab.optimizers import History, Optimizer
from octlab.widgets.parts import controls, markup
from octlab.widgets.parts.charts.gallery import Sheet

_MOST_CURVES = 8


class Attempts:
    """They are numbered from 1. The guess is number 0 in the `menu`."""

    def __init__(self, opt: Optimizer, error_name: str) -> None:
        self._guess, self._error_name = opt.problem.system.controls.guess, error_name
        self.sheet = Sheet("Attempts")
        self.menu = controls.dropdown(
            "Compare", "Whose pulse is drawn dotted: the guess, or an earlier attempt", []
        )
        self._attempts: list[Optimizer] = []
        self._histories: dict[int, History] = {}
        self._list()

    def update(self, attempts: Sequence[Optimizer]) -> None:
        if len(attempts) != len(self._attempts):
            self._attempts = list(attempts)
            self._histories = {n: opt.history for n, opt in enumerate(attempts, start=1)}
            self._list()

    def curves(self) -> dict[int, History]:
        """The latest, the best and the chosen one, since many curves would be no help."""
        ranked = sorted(self._histories, key=lambda n: self._histories[n].error[-1])
        kept = {*list(self._histories)[2 - _MOST_CURVES :], *ranked[:1], self.menu.value}
        return {n: history for n, history in self._histories.items() if n in kept}

    def compared(self) -> tuple[str, Array]:
        if not (n := self.menu.value):
            return "guess", self._guess
        return f"#{n}", self._attempts[n - 1].runner.present.pulses

    def _list(self) -> None:
        errors = {n: markup.number(history.error[-1]) for n, history in self._histories.items()}
        chosen = self.menu.value or 0
        with self.menu.hold_sync():
            self.menu.options = [("guess", 0), *((f"#{n}: {e}", n) for n, e in errors.items())]
            self.menu.value = chosen
        rows = [
            [f"#{n}", str(opt.iteration), errors[n], opt.runner.method.describe(opt.runner.present)]
            for n, opt in enumerate(self._attempts, start=1)
        ]
        headings = ["", "iterations", self._error_name, "last settings"]
        self.sheet.content.value = (
            markup.table(headings, reversed(rows))
            if rows
            else markup.note(
                "A run that you reset, or leave at an earlier iteration, is kept here."
            )
        )
