"""Within a widget, one colour means one thing.

The error has the colour of the text, what is minimised is wine, and what is past or only there for
comparison is grey. The controls come next, and the levels share what they leave. Matrices use none.
"""

import itertools
from collections.abc import Iterable

from octlab._palette import GREY, INDIGO, PURPLE, SERIES, WINE
from octlab.analysis.plots.pulses import control_colours
from octlab.problems import Problem

ERROR, MINIMISED, REFERENCE = "var(--octlab-text)", WINE, GREY

_SHARED = [*(colour for colour in SERIES if colour != WINE), INDIGO]
_MOST_FOR_CONTROLS = 6

Pen = tuple[str, str]  # a colour, and the style of a `Series`


def of_controls(problem: Problem) -> dict[str, str]:
    """Those of the Matplotlib figures, but many controls repeat theirs sooner."""
    own, kept = control_colours(problem), _SHARED[:_MOST_FOR_CONTROLS]
    return {
        name: colour if colour in kept else kept[k % len(kept)]
        for k, (name, colour) in enumerate(own.items())
    }


class Pens:
    """What the controls leave, for curves that come and go. A label keeps its pen if it can."""

    def __init__(self, problem: Problem) -> None:
        free = [colour for colour in _SHARED if colour not in of_controls(problem).values()]
        free.sort(key=lambda colour: colour == PURPLE)  # It is the nearest to wine.
        styles = "solid", "dashed", "dotted"
        self._pens = [(colour, style) for style, colour in itertools.product(styles, free)]
        self._given: dict[str, Pen] = {}

    def __len__(self) -> int:
        return len(self._pens)

    def take(self, labels: Iterable[str]) -> dict[str, Pen]:
        """At most `len(self)` at once."""
        labels = list(labels)
        if len({*self._given, *labels}) > len(self._pens):
            self._given = {label: pen for label, pen in self._given.items() if label in labels}
        free = (pen for pen in self._pens if pen not in self._given.values())
        for label in labels:
            if label not in self._given:
                self._given[label] = next(free)
        return {label: self._given[label] for label in labels}
