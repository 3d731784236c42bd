"""The races that were reset."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from octlab._checks import Array
from octlab.optimizers import History, Optimizer
from octlab.widgets.parts import markup
from octlab.widgets.parts.charts.gallery import Sheet
from octlab.widgets.race._racers import Racer


class Run(NamedTuple):
    """One racer's part in an earlier race."""

    label: str
    opt: Optimizer
    history: History
    errors: Array

    @property
    def error(self) -> float:
        return float(np.nan_to_num(self.errors[-1], nan=np.inf))


class Attempts:
    """They are numbered from 1.

    Attributes:
        races: Each has the runs of those who had left their guess.
    """

    def __init__(self, error_name: str) -> None:
        self.sheet, self._error_name = Sheet("Attempts"), error_name
        self.races: list[list[Run]] = []
        self._list()

    def start_over(self, racers: Sequence[Racer]) -> None:
        """Send every racer back to its guess, and keep what it had done."""
        runs = []
        for racer in racers:
            before = racer.timeline.previous
            racer.measure(record=True)
            errors = racer.errors.known(history := racer.opt.history)
            racer.start_over()
            if (kept := racer.timeline.previous) is not None and kept is not before:
                runs.append(Run(racer.label, kept, history, errors))
        if runs:
            self.races.append(runs)
            self._list()

    def leaders(self) -> dict[int, Run]:
        """The best run of the best race and then of the latest, by number."""
        best = {n: min(runs, key=lambda run: run.error) for n, runs in enumerate(self.races, 1)}
        ranked = sorted(best, key=lambda n: best[n].error)
        return {n: best[n] for n in ranked if n in (ranked[0], len(best))}

    def _list(self) -> None:
        rows = [
            [
                f"#{n}",
                str(run.opt.iteration),
                markup.number(run.errors[-1]),
                f"{run.label} ({run.opt.runner.method.describe(run.opt.runner.present)})",
            ]
            for n, runs in reversed(list(enumerate(self.races, start=1)))
            for run in runs
        ]
        self.sheet.content.value = (
            markup.table(["", "iterations", self._error_name, "racer"], rows)
            if rows
            else markup.note("A race that you reset is kept here.")
        )
