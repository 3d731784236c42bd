"""The scores, and what they amount to."""

import math
import threading
from typing import NamedTuple

import ipywidgets as ipw

from octlab.widgets.parts import controls, markup


class Score(NamedTuple):
    """An error, with a few words on where it comes from."""

    error: float = math.nan
    remark: str = ""
    is_final: bool = True
    failure: str = ""


def after(method: str, iterations: int) -> str:
    return f"{method}, {iterations} iteration{'s' * (iterations != 1)}"


class Scoreboard:
    """Any thread may post a score."""

    def __init__(self, error_name: str, guess: float) -> None:
        self._error_name, self._guess, self._lock = error_name, guess, threading.Lock()
        self._scores = {
            "yours": Score(),
            "best": Score(),
            "rival": Score(remark="not run yet", is_final=False),
            "optimised": Score(remark="press Optimise"),
        }
        self.figure = ipw.HTML().add_class("octlab-your-score")
        self.tiles, self.status = ipw.HTML().add_class("octlab-scores"), controls.Status()

    def post(self, **scores: Score) -> None:
        """Any of `yours`, `best`, `rival` and `optimised`."""
        with self._lock:
            self._scores |= scores
            yours, best, rival, optimised = self._scores.values()
            self.figure.value = markup.large(yours.error, self._error_name, "of your pulse")
            best = best._replace(remark=f"the guess has {markup.number(self._guess)}")
            tiles = {"your best": best, "to beat": rival, "optimised": optimised}
            self.tiles.value = "".join(_tile(*each) for each in tiles.items())
            self.status.say(*_verdict(yours.error, best.error, rival))


def _tile(label: str, score: Score) -> str:
    figure = f"{markup.note(label)}<b>{markup.number(score.error)}</b>"
    return f'<div class="octlab-score"><div>{figure}</div>{markup.note(score.remark)}</div>'


def _verdict(yours: float, best: float, rival: Score) -> tuple[str, markup.Tone]:
    if rival.failure:
        return f"There is no score to beat, since the method raised {rival.failure}", "warning"
    if not rival.is_final or math.isnan(yours):
        return "Drag the dots to lower the error.", "info"
    # What looks the same on the board is a tie.
    if markup.number(yours) == markup.number(rival.error):
        return "You are level with the optimiser.", "good"
    if yours < rival.error:
        return "You have beaten the optimiser. Can Optimise improve on you?", "good"
    if best < rival.error:
        return "Your best pulse beats the optimiser. Best brings it back.", "good"
    gap = markup.number(yours - rival.error)
    return f"Drag the dots to lower the error: {gap} to go.", "info"
