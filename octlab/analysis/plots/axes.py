"""The labels and scales of axes, as plain Unicode that matplotlib and bqplot both draw."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from octlab.optimizers import Optimizer
from octlab.problems import Drive, Problem

# For each unit of time, as powers of ten: itself in s, and the usual unit of f = ω/2π in Hz.
_POWERS = {
    "fs": (-15, 12),
    "ps": (-12, 9),
    "ns": (-9, 6),
    "us": (-6, 6),
    "µs": (-6, 6),
    "μs": (-6, 6),
    "ms": (-3, 3),
    "s": (0, 0),
}
_SECONDS = {-18: "as", -15: "fs", -12: "ps", -9: "ns", -6: "µs", -3: "ms", 0: "s"}
_HERTZ = {-6: "µHz", -3: "mHz", 0: "Hz", 3: "kHz", 6: "MHz", 9: "GHz", 12: "THz", 15: "PHz"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# Numbers in these ranges keep their unit. A power of ten is harder to read than a prefix.
_WITHOUT_PREFIX, _WITHOUT_POWER = (1e-2, 1e5), (1e-3, 1e5)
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
    unit, size = problem.time_unit or _ARBITRARY, abs(problem.system.tlist).max()
    if unit not in _POWERS:
        return Axis("time", *_with_power(unit, size))
    if shift := _shift(size, _WITHOUT_PREFIX):
        power = _POWERS[unit][0] + shift
        unit = _SECONDS.get(power) or _times_ten(power, "s")
    return Axis("time", unit, 10.0**-shift)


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
    return Axis(", ".join(s + "/2π" * (problem.time_unit in _POWERS) for s in symbols), unit, scale)


def frequency_axis(problem: Problem) -> Axis:
    quantity = "frequency" if problem.time_unit in _POWERS else "angular frequency"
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
    unit, system = problem.time_unit, problem.system
    # A guess may be far weaker than the pulse it becomes, which turns the state about once.
    size = max(math.tau / system.dt.sum(), abs(system.controls.guess).max())
    if not unit:
        return _with_power(_ARBITRARY, size)
    if unit not in _POWERS:
        return _with_power(f"rad/{unit}" if unit.isalpha() else f"rad per {unit}", size)
    seconds, hertz = _POWERS[unit]
    # Once time has a new prefix, there is no reason to put up with 50000 Hz.
    readable = _WITHOUT_PREFIX if time_axis(problem).unit == unit else (1, 1000)
    hertz += _shift(size / math.tau * 10.0 ** -(seconds + hertz), readable)
    return _HERTZ.get(hertz) or _times_ten(hertz, "Hz"), 10.0 ** -(seconds + hertz) / math.tau


def _shift(size: float, readable: tuple[float, float]) -> int:
    """0 for a readable size, and otherwise the power of ten that leaves it between 1 and 1000."""
    size *= 1 + 1e-9  # Rounding must not put a round number below its threshold.
    return 0 if readable[0] <= size < readable[1] else 3 * math.floor(math.log10(size) / 3)


def _with_power(unit: str, size: float) -> tuple[str, float]:
    shift = _shift(size, _WITHOUT_POWER)
    return _times_ten(shift, unit) if shift else unit, 10.0**-shift


def _times_ten(power: int, unit: str) -> str:
    return f"10{str(power).translate(_SUPERSCRIPTS)} {unit}"
