"""What has been drawn, and the way back."""

from collections import deque
from typing import NamedTuple

import numpy as np

from octlab._checks import Array
from octlab.widgets.pulse_editor._knots import Knots

_MOST_UNDOS = 500


class Shape(NamedTuple):
    """The values of the knots, and the columns of the pulses through them."""

    values: Array
    columns: Array


class Drawing:
    """
    Attributes:
        shape: It is replaced and never changed, so any thread may read it.
    """

    def __init__(self, knots: Knots) -> None:
        self._knots, self._gesture = knots, object()
        self._undone: deque[Array] = deque(maxlen=_MOST_UNDOS)
        self._adopt(knots.of_guess)

    def change(self, values: Array, gesture: object = None) -> None:
        """Changes in a row by the same `gesture`, such as a drag, are one step to undo."""
        if np.array_equal(values, before := self.shape.values):
            return
        self._adopt(values)
        if gesture is None or gesture != self._gesture:
            self._undone.append(before)
        self._gesture = gesture

    def undo(self) -> None:
        if self._undone:
            self._gesture = None
            self._adopt(self._undone.pop())

    def _adopt(self, values: Array) -> None:
        self.shape = Shape(values, self._knots.pulses(values))
