"""The factors between the units of a file and those of a problem."""

from typing import NamedTuple, Self

from octlab._checks import shown
from octlab.files.pulses._labels import ARBITRARY, PER_CENT, TIME_UNITS, UNITS, unit_name
from octlab.problems import Problem


class Scale(NamedTuple):
    """The units on Python's side: times in `time_unit`, and amplitudes in rad per that."""

    time_unit: str | None  # as the user wrote it

    @classmethod
    def of(cls, problem: Problem | None) -> Self:
        return cls("ns" if problem is None else problem.time_unit)

    def own(self, quantity: str) -> str | None:
        """The name in `UNITS` of the unit of a quantity, or `None` if it is not a known one."""
        if quantity == "phase":
            return "rad"
        name = unit_name(self.time_unit or "")
        if name not in TIME_UNITS:
            return None
        return name if quantity == "time" else f"rad/{name}"

    def factor(self, quantity: str, unit: str | None) -> float:
        """What turns a number in `unit` into one in these units."""
        if unit is None or unit == ARBITRARY:
            return 1.0
        if unit == PER_CENT:
            return 0.01
        own = self.own(quantity)
        if own is None:
            raise ValueError(
                f"problem.time_unit must be one of {', '.join(map(repr, TIME_UNITS))} for a file "
                f"with its {quantity} in {unit}, but was {shown(self.time_unit)}. Build the "
                "problem with such a time_unit, or use a file that names no units."
            )
        return UNITS[quantity][unit] / UNITS[quantity][own]
