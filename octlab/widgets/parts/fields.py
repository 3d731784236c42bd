"""Controls for a number. They read a decimal comma, and refuse what ipywidgets' own would clamp."""

import math
import threading
from typing import Any

import ipywidgets as ipw
import traitlets

from octlab._checks import shown
from octlab.widgets.parts import controls, reading
from octlab.widgets.parts._track import Track


class Number(ipw.HBox):
    """A labelled box to type in.

    Attributes:
        value: The number in force. From Python, set it with `show`.
        limits: The least and the greatest that may be typed.
        refusal: Why what was last typed was not taken, if it was not.
    """

    value = traitlets.Any()
    refusal = traitlets.Instance(ValueError, allow_none=True)

    def __init__(
        self,
        label: str,
        tooltip: str,
        value: float,
        low: float,
        high: float,
        *,
        whole: bool = False,
    ) -> None:
        self.description, self.limits, self._is_whole = label, (low, high), whole
        # The observers of what the user sets must see that value, and not a worker's.
        self._lock = threading.RLock()
        self._own_text: str | None = None
        super().__init__(value=value)
        self.children = self._parts(tooltip)
        self.add_class("octlab-control").add_class("octlab-number")
        self.box.observe(self._read, "value")
        self.observe(lambda _: self._follow(), "value")

    def show(self, value: float) -> None:
        """Set the value, unless it differs by rounding alone."""
        with self._lock:
            if not math.isclose(value, self.value, rel_tol=1e-9):
                self.value = value

    def _take(self, value: float) -> None:
        with self._lock:
            self.refusal, self.value = None, value

    def _parts(self, tooltip: str) -> list[ipw.Widget]:
        self.box = controls.labelled(
            ipw.Text, self.description, tooltip, value=self._written(), continuous_update=False
        )
        return [self.box]

    def _written(self) -> str:
        return f"{self.value:.0f}" if self._is_whole else f"{self.value + 0.0:.4g}"

    def _follow(self) -> None:
        try:
            is_current = self._checked(self.box.value) == self.value
        except ValueError:
            is_current = False
        if not is_current:
            self._write()

    def _write(self) -> None:
        self._own_text = self.box.value = self._written()

    def _read(self, change: Any) -> None:
        if change.new == self._own_text:
            self._own_text = None
            return
        try:
            value = self._checked(change.new)
        except ValueError as error:
            self.refusal = ValueError(f"{error} It stays {self._written()}.")
            self._write()
        else:
            self._take(value)

    def _checked(self, typed: str) -> float:
        value = reading.number(self.description, typed, whole=self._is_whole)
        low, high = self.limits
        if not low <= value <= high and not any(math.isclose(value, end) for end in self.limits):
            raise ValueError(
                f"{self.description} must be between {low:.7g} and {high:.7g}, but was "
                f"{shown(typed)}."
            )
        return min(max(value, low), high)


class Slider(Number):
    """A slider with its box. A typed value beyond its ends, but within `limits`, lengthens it.

    Args:
        step: A whole step makes it a slider of whole numbers.
        log: Whether it is logarithmic. `step` is then in decades.
        limits: By default the two ends.
    """

    def __init__(
        self,
        label: str,
        tooltip: str,
        value: float,
        low: float,
        high: float,
        step: float,
        *,
        log: bool = False,
        limits: tuple[float, float] | None = None,
    ) -> None:
        self._is_log = log
        self.track = Track(label, tooltip, log)
        super().__init__(label, tooltip, value, *limits or (low, high), whole=isinstance(step, int))
        self.add_class("octlab-slider")
        self.set_ends(low, high, step)
        self.track.place(self._position(value))
        self.track.observe(self._slid, "moved")

    def set_ends(self, low: float, high: float, step: float | None = None) -> None:
        """They are widened to hold the value. The `limits` stay as they are."""
        self._lengthen(self._position(low), self._position(high), step or self.track.ends[2])

    def _lengthen(self, low: float, high: float, step: float) -> None:
        at = self._position(self.value)
        low -= step * max(math.ceil((low - at) / step - 1e-9), 0)
        self.track.ends = [float(f"{end:.12g}") for end in (low, max(high, at), step)]

    def _parts(self, tooltip: str) -> list[ipw.Widget]:
        tip = f"Type a value for {self.description}, then Enter"
        self.box = ipw.Text(self._written(), tooltip=tip, continuous_update=False)
        return [self.track, self.box]

    def _position(self, value: float) -> float:
        return math.log10(value) if self._is_log else value

    def _slid(self, change: Any) -> None:
        position = change.new[1]
        if self._is_log:
            self._take(float(f"{10**position:.3g}"))
        else:
            self._take(round(position) if self._is_whole else float(position))

    def _follow(self) -> None:
        super()._follow()
        self._lengthen(*self.track.ends)
        self.track.place(self._position(self.value))
