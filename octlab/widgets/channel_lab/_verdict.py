"""What the three states make of an error, in a sentence."""

import numpy as np

from octlab._checks import Array
from octlab.widgets.parts import markup

NAMES = ("ρ₁", "ρ₂", "ρ₃")
ZERO = 1e-12


def rounded(value: float) -> float:
    return 0.0 if abs(value) < ZERO else float(value)


def judge(
    on: Array, moved: Array, error: float, J_T: float, spectra_mislead: bool
) -> tuple[str, markup.Tone]:
    if not on.any():
        return "Every state is off, so nothing is tested. Switch one on.", "warning"
    if error == 0:
        return "The gate is perfect: every state arrives where it should.", "good"
    if not (on & moved).any():
        hint = f" {_listed(moved)} would show it." if moved.any() else ""
        return f"A hidden error: the gate is wrong, yet J_dist is zero.{hint}", "warning"
    if J_T < 0:
        return (
            "A trap: purer states push J_T below the perfect gate's 0. J_dist sees it.",
            "warning",
        )
    if spectra_mislead:
        return "The states that are on keep their spectra, yet the map is not unitary.", "warning"
    return f"The error is caught by {_listed(on & moved)}.", "info"


def _listed(chosen: Array) -> str:
    *others, last = np.array(NAMES)[chosen].tolist()
    return f"{', '.join(others)} and {last}" if others else last
