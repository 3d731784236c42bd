"""ChannelLab: which of the three states notices which error."""

from collections.abc import Callable
from typing import Any

import ipywidgets as ipw
import numpy as np

from octlab import theory
from octlab._checks import Array, one_of
from octlab.widgets.channel_lab._card import StateCard, key
from octlab.widgets.channel_lab._presets import GATE_LABELS, GATES, PRESETS, WEIGHTS
from octlab.widgets.channel_lab._verdict import NAMES, ZERO, judge, rounded
from octlab.widgets.parts import boxes, controls, fields, markup
from octlab.widgets.parts.base import LabWidget

_OWN = "your own"
_ROLES = ("fixes the basis", "finds phases", "tests unitality")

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
            "Switch a state off, and hunt for an error that the others miss.",
        )
        self._gates, self._chosen_gate = gates, gate or PRESETS[preset].gate
        self._cards = [StateCard(name, role) for name, role in zip(NAMES, _ROLES, strict=True)]
        self._key, self._verdict = ipw.HTML(), controls.Status()
        self._figures = ipw.HTML().add_class("octlab-figures")
        self._numbers = ipw.HTML().add_class("octlab-tests")
        self._show(
            self._build_controls(),
            boxes.row(self._figures, self._verdict),
            self._numbers,
            boxes.columns(*(card.box for card in self._cards)).add_class("octlab-cards"),
            self._key,
        )
        self._on_change(self._preset, self._choose_example)
        self._on_change(self._gate, self._choose_gate)
        switches = [card.switch for card in self._cards]
        for control in (*self._sliders.values(), self._towards, self._weights, *switches):
            self._on_change(control, self._leave_preset)
        self._load(preset, self._chosen_gate)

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
        return np.array([card.switch.value for card in self._cards])

    def _build_controls(self) -> ipw.Widget:
        examples = [(preset.label, name) for name, preset in PRESETS.items()]
        self._preset = controls.dropdown(
            "Example", "Sets the errors, the states and the weights", [*examples, (_OWN, _OWN)]
        )
        gates = [(GATE_LABELS.get(name, name), name) for name in self._gates]
        self._gate = controls.dropdown("Gate", "The target O. The errors act before it", gates)
        self._towards = controls.dropdown(
            "Damp to", "The state that damping leads each qubit to", [("|0⟩", "0"), ("|+⟩", "+")]
        )
        self._weights = controls.dropdown("Weights", "Of ρ₁, ρ₂ and ρ₃ in J_T", list(WEIGHTS))
        self._sliders = {
            name: fields.Slider(label, tooltip, 0, 0, 1, 0.01)
            for name, (label, tooltip) in _SLIDERS.items()
        }
        return boxes.panel(
            boxes.row(self._preset, self._gate, self._towards, self._weights),
            boxes.row(*self._sliders.values()).add_class("octlab-faults"),
        )

    def _choose_example(self) -> None:
        """The user's gate gives way only to an example that needs another size, and comes back."""
        if (name := self._preset.value) == _OWN:
            return
        preset, before = PRESETS[name], self._gate.label
        fits = len(self._gates[self._chosen_gate]) in preset.levels
        self._load(name, self._chosen_gate if fits else preset.gate)
        if (now := self._gate.label) != before:
            size = "one qubit" if len(self.target) == 2 else "two qubits"
            self._tell(
                f"Gate is back at “{now}”."
                if fits
                else f"This example needs {size}, so Gate has changed from “{before}” to “{now}”."
            )

    def _choose_gate(self) -> None:
        self._chosen_gate, preset = self._gate.value, PRESETS.get(self._preset.value)
        if preset and len(self.target) in preset.levels:
            self._draw()
        else:
            self._leave_preset()
        if self._sliders["swap"].value != self.faults["swap"]:
            self._tell("SWAP needs two qubits, so it is left out for this gate.")

    def _load(self, name: str, gate: str) -> None:
        preset = PRESETS[name]
        with self._quietly():
            self._preset.value, self._gate.value = name, gate
            self._towards.value, self._weights.value = preset.towards, preset.weights
            for fault, slider in self._sliders.items():
                slider.show(preset.sliders.get(fault, 0))
            for number, card in enumerate(self._cards, start=1):
                card.switch.value = number in preset.states
        self._draw()

    def _leave_preset(self) -> None:
        with self._quietly():
            self._preset.value = _OWN
        self._draw()

    def _draw(self) -> None:
        target, channel = self.target, self.channel
        d = len(target)
        swap = self._sliders["swap"]
        swap.track.disabled = swap.box.disabled = d == 2
        initial = theory.state_set("3", d)
        ideal = [theory.unitary_channel(target)(rho) for rho in initial]
        final = [channel(rho) for rho in initial]
        distances = theory.J_dist_terms(target, initial, final)
        terms = theory.J_T_terms(target, initial, final)
        scale = float(np.abs([*initial, *ideal, *final]).max())
        for card, *shown in zip(self._cards, initial, ideal, final, distances, terms, strict=True):
            card.draw(*shown, scale=scale)
        self._key.value = key(scale)

        error, J_T = rounded(self.error), rounded(self.J_T)
        self._figures.value = markup.large(error, "true", "error") + markup.large(
            rounded(self.J_dist), "J_dist"
        )
        unitary = theory.is_unitary(channel, d)
        kept = theory.preserves_spectra(channel, self.states)
        self._numbers.value = markup.readouts(
            {
                "J_T": J_T,
                "spectra kept?": _yes(kept) if self._on().any() else "–",
                "unital?": _yes(theory.is_unital(channel, d)),
                "unitary?": _yes(unitary),
            }
        )
        self._verdict.say(*judge(self._on(), distances > ZERO, error, J_T, kept and not unitary))


def _own_gate(gate: Any) -> Array:
    try:
        theory.faulty_gate(gate)
    except (TypeError, ValueError) as error:
        raise type(error)(str(error).replace("target", "gate", 1)) from None
    return np.array(gate.full() if hasattr(gate, "full") else gate, dtype=complex)


def _yes(answer: bool) -> str:
    return "yes" if answer else "no"
