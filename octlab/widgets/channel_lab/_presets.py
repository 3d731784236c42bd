"""The gates and the worked examples that ChannelLab offers."""

from typing import NamedTuple

import numpy as np

_ROOT = np.sqrt(0.5)

GATES = {
    "identity": np.eye(4),
    "CNOT": np.eye(4)[[0, 1, 3, 2]],
    "CPHASE": np.diag([-1, 1, 1, 1]),
    "sqrt_iSWAP": np.array(
        [[1, 0, 0, 0], [0, _ROOT, 1j * _ROOT, 0], [0, 1j * _ROOT, _ROOT, 0], [0, 0, 0, 1]]
    ),
    "qubit_identity": np.eye(2),
    "X": np.eye(2)[::-1],
    "Hadamard": _ROOT * np.array([[1, 1], [1, -1]]),
}
GATE_LABELS = {
    "sqrt_iSWAP": "√iSWAP",
    "qubit_identity": "identity, one qubit",
    "X": "X, one qubit",
    "Hadamard": "Hadamard, one qubit",
}
WEIGHTS = {"1:1:1": (1, 1, 1), "20:1:1": (20, 1, 1)}


class Preset(NamedTuple):
    """A position of every control. `sliders` holds those that are not zero; angles are in π.

    The errors act before the gate, so any gate makes the point, if it has the `levels` needed.
    """

    label: str
    sliders: dict[str, float]
    states: tuple[int, ...] = (1, 2, 3)
    gate: str = "identity"
    towards: str = "0"
    weights: str = "1:1:1"
    levels: tuple[int, ...] = (2, 4)


PRESETS = {
    "perfect": Preset("A perfect gate", {}, gate="CNOT"),
    "phase": Preset("Without ρ₂: a phase error", {"phase": 0.5}, (1, 3)),
    "dephasing": Preset("Without ρ₂: full dephasing", {"dephase": 1}, (1, 3)),
    "swap": Preset("Without ρ₁: SWAP", {"swap": 1}, (2, 3), levels=(4,)),
    "non_unital": Preset(
        "Without ρ₃: same spectra", {"damp": 1 / 9}, (1, 2), "qubit_identity", "+", levels=(2,)
    ),
    "purification": Preset("The purification trap", {"damp": 1}, weights="20:1:1"),
}
