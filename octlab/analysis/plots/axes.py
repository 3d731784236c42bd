"""The labels and scales of axes, as plain Unicode that matplotlib and bqplot both draw."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from octlab.optimizers import Optimizer
from octlab.problems import Drive, Problem

# For each unit of time: the unit of f = ω/2π, and how many of them make one cycle per time unit.
_CYCLES = {
    "fs": ("THz", 1e3),
    "ps": ("GHz", 1e3),
    "ns": ("MHz", 1e3),
    "us": ("MHz", 1.0),
    "µs": ("MHz", 1.0),
    "μs": ("MHz", 1.0),
    "ms": ("kHz", 1.0),
    "s": ("Hz", 1.0),
}
_ARBITRARY = "arb. units"


class Axis(NamedTuple):
    """Multiply a value in the problem's units by `scale` to draw it."""

    quantity: str
    unit: str
    scale: float = 1.0

    @property
    def label(self) -> str:
        return f"{self.quantity} ({self.unit})"


PHASE = Axis("phase", "π", 1 / math.pi)
# A pulse is a rate, so its Fourier transform is an angle in any unit of time.
SPECTRUM = Axis("spectrum", "rad")


def time_axis(problem: Problem) -> Axis:
    return Axis("time", problem.time_unit or _ARBITRARY)


def pulse_axis(
    problem: Problem, names: Iterable[str] | None = None, *, modulus: bool = False
) -> Axis:
    """For the controls called `names`, by default all. With `modulus`, Ω becomes |Ω|."""
    chosen = problem.system.controls.names if names is None else list(names)
    drive = "|Ω|" if modulus else "Ω"
    symbols = dict.fromkeys(
        drive if isinstance(term, Drive) else "ε"
        for term in problem.system.controls.terms
        if term.name in chosen
    )
    unit, scale = _rate(problem)
    return Axis(", ".join(s + "/2π" * (problem.time_unit in _CYCLES) for s in symbols), unit, scale)


def frequency_axis(problem: Problem) -> Axis:
    quantity = "frequency" if problem.time_unit in _CYCLES else "angular frequency"
    return Axis(quantity, *_rate(problem))


def functional_name(opt: Optimizer) -> str:
    """What `opt.J_T` is: the paper's J_T, or a user's functional."""
    if (objective := opt.runner.present.objective).functional is None:
        return "J_T"
    return f"functional {name}" if (name := objective.function_name) else "own functional"


def functional_label(names: Iterable[str]) -> str:
    """For an axis that shows the functionals with these names."""
    if len(distinct := set(names)) <= 1:
        return next(iter(distinct), "J_T")
    return "J_T or own functional" if "J_T" in distinct else "own functionals"


def _rate(problem: Problem) -> tuple[str, float]:
    unit = problem.time_unit
    if unit in _CYCLES:
        name, factor = _CYCLES[unit]
        return name, factor / (2 * math.pi)
    if not unit:
        return _ARBITRARY, 1.0
    return (f"rad/{unit}" if unit.isalpha() else f"rad per {unit}"), 1.0
