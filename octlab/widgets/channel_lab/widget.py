"""ChannelLab: which of the three states notices which error."""

from collections.abc import Callable
from typing import Any

import ipywidgets as ipw
import numpy as np

from octlab import theory
from octlab._checks import Array, one_of
from octlab._palette import GREY, ORANGE
from octlab.widgets.channel_lab._presets import GATE_LABELS, GATES, PRESETS, WEIGHTS
from octlab.widgets.parts import boxes, controls, fields, markup
from octlab.widgets.parts.base import LabWidget
from octlab.widgets.parts.charts.matrix import MatrixView, matrix_key
from octlab.widgets.parts.charts.plots import BarChart

_ZERO = 1e-12
_OWN = "your own"
_NAMES = ("ρ₁", "ρ₂", "ρ₃")
_ROLES = ("fixes the basis", "finds phases", "tests unitality")
_SPECTRA = {"eigenvalues before": GREY, "after": ORANGE}

# The keyword of theory.faulty_gate: the slider's label and tooltip.
_SLIDERS = {
    "phase": ("Phase / π", "An extra phase on the highest level, in units of π"),
    "rotation": ("Rotation / π", "Turns the basis of the first qubit about x, in units of π"),
    "swap": ("SWAP", "A power of SWAP, from none at 0 to a whole one at 1; needs two qubits"),
    "dephase": ("Dephasing", "The fraction of every coherence that is lost"),
    "damp": ("Damping", "The probability of amplitude damping, on each qubit"),
    "leak": ("Leakage", "The probability that the highest level leaves the logical subspace"),
}


class ChannelLab(LabWidget):
    """Why three states, and why these? Adds errors to a gate, and shows which state notices.

    Args:
        preset: The example to start from.

            | preset | what it shows |
            | --- | --- |
            | `"perfect"` | no error |
            | `"phase"`, `"dephasing"` | errors that only ρ₂ sees |
            | `"swap"` | an error that only ρ₁ sees |
            | `"non_unital"` | one qubit: ρ₁ and ρ₂ keep their spectra under damping |
            | `"purification"` | a reset gives a lower J_T than the perfect gate |

        gate: The target, in place of the preset's: a 2×2 or 4×4 unitary, or `"identity"`,
            `"CNOT"`, `"CPHASE"`, `"sqrt_iSWAP"`, `"qubit_identity"`, `"X"` or `"Hadamard"`.

    Examples:
        >>> from octlab.widgets import ChannelLab
        >>> lab = ChannelLab("swap")
        >>> round(lab.J_dist, 9), round(lab.error, 9)
        (0.0, 0.6)
    """

    def __init__(self, preset: str = "perfect", *, gate: Any = None) -> None:
        one_of("preset", preset, PRESETS)
        gates = GATES if gate is None or isinstance(gate, str) else GATES | {_OWN: _own_gate(gate)}
        if gate is not None:
            gate = one_of("gate", gate, GATES) if isinstance(gate, str) else _OWN
            if "swap" in PRESETS[preset].sliders and len(gates[gate]) == 2:
                raise ValueError(f"gate must act on two qubits for {preset!r}, but acted on one.")
        super().__init__(
            "Why three states, and why these?",
            "Switch a state off, then hunt with the sliders for an error that the other two miss.",
        )
        self._gates = gates
        self._rows = [_StateRow(name, role) for name, role in zip(_NAMES, _ROLES, strict=True)]
        self._key, self._numbers, self._verdict = ipw.HTML(), ipw.HTML(), ipw.HTML()
        self._show(
            self._build_controls(),
            self._numbers,
            self._verdict,
            boxes.stack(*(row.box for row in self._rows), self._key),
        )
        self._on_change(self._preset, lambda: self._load(self._preset.value))
        switches = [row.switch for row in self._rows]
        menus = [self._gate, self._towards, self._weights]
        for control in (*self._sliders.values(), *menus, *switches):
            self._on_change(control, self._leave_preset)
        self._load(preset, gate)

    @property
    def target(self) -> Array:
        """The gate O."""
        return np.array(self._gates[self._gate.value], dtype=complex)

    @property
    def faults(self) -> dict[str, Any]:
        """The errors that are set, as keywords of `octlab.theory.faulty_gate`."""
        faults = {name: slider.value for name, slider in self._sliders.items()}
        faults["phase"] *= np.pi
        faults["rotation"] *= np.pi
        if len(self.target) == 2:
            faults["swap"] = 0.0
        return faults | {"towards": self._towards.value}

    @property
    def channel(self) -> Callable[[Any], Array]:
        """The gate with its errors, as a function of a density matrix."""
        return theory.faulty_gate(self.target, **self.faults)

    @property
    def states(self) -> Array:
        """Those of ρ₁, ρ₂ and ρ₃ that are switched on."""
        return theory.state_set("3", len(self.target))[self._on()]

    @property
    def error(self) -> float:
        """The true error, 1 − F_avg."""
        return 1 - float(theory.F_avg(self.target, self.channel))

    @property
    def J_dist(self) -> float:
        """J_dist of the states that are switched on."""
        return theory.J_dist(self.target, self.states, map(self.channel, self.states))

    @property
    def J_T(self) -> float:
        """J_T of the states that are switched on, with the chosen weights; NaN if none is."""
        if not self._on().any():
            return np.nan
        weights = np.array(WEIGHTS[self._weights.value])[self._on()]
        return theory.J_T(self.target, self.states, map(self.channel, self.states), weights)

    def _on(self) -> Array:
        return np.array([row.switch.value for row in self._rows])

    def _build_controls(self) -> ipw.Widget:
        examples = [(preset.label, name) for name, preset in PRESETS.items()]
        self._preset = controls.dropdown(
            "Example", "Sets every control to a worked example", [*examples, (_OWN, _OWN)]
        )
        gates = [(GATE_LABELS.get(name, name), name) for name in self._gates]
        self._gate = controls.dropdown("Gate", "The target O. The errors act before it", gates)
        self._towards = controls.dropdown(
            "Damp to", "The state that damping leads each qubit to", [("|0⟩", "0"), ("|+⟩", "+")]
        )
        self._weights = controls.dropdown("Weights", "Of ρ₁, ρ₂ and ρ₃ in J_T", list(WEIGHTS))
        self._sliders = {
            name: fields.Slider(label, tooltip, 0, 0, 1, 0.01, label_width=78)
            for name, (label, tooltip) in _SLIDERS.items()
        }
        sliders = list(self._sliders.values())
        return boxes.panel(
            boxes.row(self._preset, self._gate, self._towards, self._weights),
            boxes.columns(boxes.stack(*sliders[:3]), boxes.stack(*sliders[3:])),
        )

    def _load(self, name: str, gate: str | None = None) -> None:
        if name == _OWN:
            return
        preset = PRESETS[name]
        with self._quietly():
            self._preset.value = name
            self._gate.value = gate or preset.gate
            self._towards.value, self._weights.value = preset.towards, preset.weights
            for fault, slider in self._sliders.items():
                slider.value = preset.sliders.get(fault, 0)
            for number, row in enumerate(self._rows, start=1):
                row.switch.value = number in preset.states
        self._draw()

    def _leave_preset(self) -> None:
        with self._quietly():
            self._preset.value = _OWN
        self._draw()

    def _draw(self) -> None:
        target, channel = self.target, self.channel
        d = len(target)
        self._sliders["swap"].disabled = d == 2
        initial = theory.state_set("3", d)
        ideal = [theory.unitary_channel(target)(rho) for rho in initial]
        final = [channel(rho) for rho in initial]
        distances = theory.J_dist_terms(target, initial, final)
        terms = theory.J_T_terms(target, initial, final)
        scale = float(np.abs([*initial, *ideal, *final]).max())
        for row, *shown in zip(self._rows, initial, ideal, final, distances, terms, strict=True):
            row.draw(*shown, scale=scale)
        spectra = markup.legend((label, colour, "bar") for label, colour in _SPECTRA.items())
        self._key.value = f'<div class="octlab-keys">{matrix_key(scale)}{spectra}</div>'

        error, J_T = _rounded(self.error), _rounded(self.J_T)
        unitary = theory.is_unitary(channel, d)
        kept = theory.preserves_spectra(channel, self.states)
        self._numbers.value = markup.readouts(
            {
                "true error": error,
                "J_dist": _rounded(self.J_dist),
                "J_T": J_T,
                "spectra kept?": _yes(kept) if self._on().any() else "–",
                "unital?": _yes(theory.is_unital(channel, d)),
                "unitary?": _yes(unitary),
            }
        )
        verdict = _judge(self._on(), distances > _ZERO, error, J_T, kept and not unitary)
        self._verdict.value = markup.message(*verdict)


class _StateRow:
    """One state: its switch, its two terms, its matrices and its spectra."""

    def __init__(self, name: str, role: str) -> None:
        self._name = name
        self.switch = controls.switch(f"{name} {role}", f"Count {name} in J_dist and J_T", True)
        self.switch.add_class("octlab-heading")
        self.terms = ipw.HTML()
        self.matrices = MatrixView(size=92, key=False)
        self.spectra = BarChart("", "", "eigenvalue", y_limits=(0, 1), height=118)
        self.spectra.legend.layout.display = "none"
        self.box = boxes.columns(
            boxes.stack(self.switch, self.terms),
            self.matrices,
            self.spectra,
            widths=[160, 370, 220],
        ).add_class("octlab-ruled")

    def draw(
        self, initial: Array, ideal: Array, final: Array, J_dist: float, J_T: float, *, scale: float
    ) -> None:
        name, d = self._name, len(initial)
        terms = {"term of J_dist": _rounded(J_dist), "term of J_T": _rounded(J_T)}
        self.terms.value = markup.pairs(terms)
        self.matrices.draw(
            {f"before, {name}": initial, f"wanted, O{name}O†": ideal, f"after, {name}(T)": final},
            labels=[f"{level:0{d // 2}b}" for level in range(d)],
            scale=scale,
        )
        self.spectra.draw(
            [f"λ{index}" for index in "₁₂₃₄"[:d]],
            dict(zip(_SPECTRA, map(theory.spectrum, (initial, final)), strict=True)),
            colours=list(_SPECTRA.values()),
        )
        for part in (self.terms, self.matrices, self.spectra):
            (part.remove_class if self.switch.value else part.add_class)("octlab-off")


def _judge(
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
    *others, last = np.array(_NAMES)[chosen].tolist()
    return f"{', '.join(others)} and {last}" if others else last


def _own_gate(gate: Any) -> Array:
    try:
        theory.faulty_gate(gate)
    except (TypeError, ValueError) as error:
        raise type(error)(str(error).replace("target", "gate", 1)) from None
    return np.array(gate.full() if hasattr(gate, "full") else gate, dtype=complex)


def _rounded(value: float) -> float:
    return 0.0 if abs(value) < _ZERO else float(value)


def _yes(answer: bool) -> str:
    return "yes" if answer else "no"
