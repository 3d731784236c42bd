"""Controls for a number. They read a decimal comma, and refuse what ipywidgets' own would clamp."""

import math
from typing import Any

import ipywidgets as ipw
import traitlets

from octlab._checks import shown
from octlab.widgets.parts import controls, reading


class Number(ipw.HBox):
    """A labelled box to type in.

    What the user has set is never sent back, since it could overwrite what they have done since.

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
        super().__init__(value=value)
        self.children = self._parts(tooltip)
        self.add_class("octlab-control").add_class("octlab-number")
        self.box.observe(self._read, "value")
        self.observe(lambda _: self._follow(), "value")

    def show(self, value: float) -> None:
        """Set the value, unless it differs by rounding alone."""
        if not math.isclose(value, self.value, rel_tol=1e-9):
            self.value = value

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
        if change.new == vars(self).pop("_own_text", None):
            return
        try:
            value = self._checked(change.new)
        except ValueError as error:
            self.refusal = ValueError(f"{error} It stays {self._written()}.")
            self._write()
        else:
            self.refusal, self.value = None, value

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
        self._is_log, self._own_position = log, math.nan
        self._track = self._position(low), self._position(high), step
        super().__init__(label, tooltip, value, *limits or (low, high), whole=isinstance(step, int))
        self.add_class("octlab-slider")
        self.track.observe(self._slid, "value")

    def set_ends(self, low: float, high: float, step: float | None = None) -> None:
        """The value stays as it is, and so do the `limits`."""
        track, at = self.track, self.track.value
        wanted = min(self._position(low), at), max(self._position(high), at), step or track.step
        if (wanted[0], wanted[2]) != (track.min, track.step):
            track.continuous_update = False
        track.min, track.max, track.step = wanted
        track.continuous_update = self._reports_at_once(at)

    def _parts(self, tooltip: str) -> list[ipw.Widget]:
        track = dict(zip(("min", "max", "step"), self._track, strict=True))
        at = self._position(self.value)
        self.track = controls.labelled(
            ipw.FloatSlider, self.description, tooltip, value=at, readout=False, **track
        )
        self.track.continuous_update = self._reports_at_once(at)
        tip = f"Type a value for {self.description}, then Enter"
        self.box = ipw.Text(self._written(), tooltip=tip, continuous_update=False)
        return [self.track, self.box]

    def _position(self, value: float) -> float:
        return math.log10(value) if self._is_log else value

    def _value_at(self, position: float) -> float:
        if self._is_log:
            return float(f"{10**position:.3g}")
        return round(position) if self._is_whole else float(f"{position:.12g}")

    def _reports_at_once(self, position: float) -> bool:
        """A slider that does would send back a value between two steps, rounded, as the user's."""
        steps = (position - self.track.min) / self.track.step
        return not self._is_log and abs(steps - round(steps)) < 1e-7

    def _slid(self, change: Any) -> None:
        if change.new != self._own_position:
            self._own_position, self.refusal = math.nan, None
            self.track.continuous_update = self._reports_at_once(change.new)
            self.value = self._value_at(change.new)

    def _follow(self) -> None:
        super()._follow()
        track, at = self.track, self._position(self.value)
        if self._value_at(track.value) != self.value:
            # The ends go first and on their own, or the browser would cut the value to the old ones.
            track.min -= max(math.ceil((track.min - at) / track.step), 0) * track.step
            track.max = max(track.max, at)
            track.continuous_update = self._reports_at_once(at)
            self._own_position = track.value = at
