"""AdjointLab: the true backward equation against two wrong ones."""

from functools import cache
from typing import Any

import ipywidgets as ipw
import numpy as np

from octlab import shapes, theory
from octlab._checks import non_negative_number, one_of
from octlab._palette import BLUE
from octlab.widgets.parts import boxes, colours, controls, fields, markup
from octlab.widgets.parts.base import LabWidget
from octlab.widgets.parts.charts.matrix import MatrixView
from octlab.widgets.parts.charts.plots import LinePlot, Series

_DRIFT = np.diag([-0.5, 0.5])
_OPERATOR = np.array([[0, 1], [1, 0]])
_LOWERING = np.array([[0, 1], [0, 0]])
_INITIAL, _WANTED = np.diag([1, 0]), np.diag([0, 1])
_SPAN = (0, 5)
_TIMES = np.linspace(*_SPAN, 61)
_MIDPOINTS = (_TIMES[1:] + _TIMES[:-1]) / 2
_PULSE = shapes.sin2(*_SPAN, amplitude=0.5)(_MIDPOINTS)
_HIGHEST_RATE = 1
# The largest entry that any choice gives: 2ω, where H has the wrong sign.
_FULL_CELL = 2 * float(np.ptp(np.diag(_DRIFT)))
_MODEL = (
    "One qubit: H = −ωZ/2 + ε(t)X, A = √γ |0⟩⟨1|, ρ(0) = |0⟩⟨0|, σ(T) = |1⟩⟨1|. "
    "The matrices are at the peak of the sin² pulse ε."
)

_CHOICES = [
    ("−L†σ", "adjoint", "The true adjoint: −i[H, σ] and the adjoint of the dissipator"),
    ("−(Lσ)†", "conjugate", "The dagger of the result, which flips the sign of H"),
    ("−i[H, σ] − dissipator(σ)", "forward_dissipator", "The dissipator without its dagger"),
]
_FAULTS = {
    "conjugate": "Lσ is Hermitian, so its dagger does nothing: B is L, and H has the wrong sign.",
    "forward_dissipator": "The commutator is right, but the jump term is AσA† and should be A†σA.",
}


class AdjointLab(LabWidget):
    """Why L†σ and not (Lσ)†? Tests three backward equations on a decaying qubit.

    Args:
        backward: `"adjoint"`, or the wrong `"conjugate"` or `"forward_dissipator"`;
            see `octlab.theory.backward_matrix`.
        decay_rate: The rate γ at which |1⟩ decays, from 0 to 1 in units of the qubit frequency.

    Examples:
        >>> from octlab.widgets import AdjointLab
        >>> AdjointLab().result.drift < 1e-12, AdjointLab("conjugate").result.drift < 1e-12
        (True, False)
    """

    def __init__(self, backward: str = "adjoint", *, decay_rate: float = 0.3) -> None:
        one_of("backward", backward, theory.BACKWARD_EQUATIONS)
        if non_negative_number("decay_rate", decay_rate) > _HIGHEST_RATE:
            raise ValueError(f"decay_rate must be at most {_HIGHEST_RATE}, but was {decay_rate}.")
        super().__init__(
            "Why L†σ and not (Lσ)†?",
            "Try each equation, then turn the decay off: which mistake goes unnoticed?",
        )
        self._equation = controls.toggles(
            "dσ/dt =", "The equation that takes the co-state backward", _CHOICES, value=backward
        )
        self._rate = fields.Slider(
            "Decay rate γ/ω",
            "The rate at which |1⟩ decays to |0⟩",
            decay_rate,
            0,
            _HIGHEST_RATE,
            0.01,
        )
        time = "time t (1/ω)"
        frame: dict[str, Any] = {"x_limits": _SPAN, "height": 130}
        self._overlap = LinePlot("Is the overlap constant?", time, "⟨σ(t), ρ(t)⟩", **frame)
        self._gradient = LinePlot("Is the gradient right?", time, "δJ_T / δε(t)", **frame)
        for result in _extremes():
            self._overlap.y.hold([0, *result.overlap])
            self._gradient.y.hold([result.gradient, result.finite_differences])
        self._matrices = MatrixView(size=112)
        self._verdict, self._numbers = controls.Status(), ipw.HTML()
        self._show(
            boxes.panel(boxes.row(self._equation, self._rate)),
            self._verdict,
            boxes.columns(self._overlap, self._gradient),
            boxes.columns(self._matrices, self._numbers, widths=[7, 2]),
            ipw.HTML(markup.note(_MODEL)),
        )
        for control in (self._equation, self._rate):
            self._on_change(control, self._draw)
        self._draw()

    @property
    def backward(self) -> str:
        """The chosen equation, by the name that `octlab.theory.krotov_iteration` takes."""
        return self._equation.value

    @property
    def decay_rate(self) -> float:
        """The chosen rate γ."""
        return self._rate.value

    @property
    def result(self) -> theory.BackwardCheck:
        """The overlap and both gradients, for the chosen equation and rate."""
        return _check(self.backward, self.decay_rate)

    def _draw(self) -> None:
        result, c_ops = self.result, _c_ops(self.decay_rate)
        # Blue is what the chosen equation gives, and grey what it should give.
        grey = colours.REFERENCE
        overlap = Series("with this equation", _TIMES, result.overlap, BLUE)
        at_T = Series("its value at T", _SPAN, [result.overlap[-1]] * 2, grey, "dashed")
        self._overlap.draw([overlap, at_T])
        gradient = Series("with this equation", _MIDPOINTS, result.gradient, BLUE)
        measured = _MIDPOINTS[1::3], result.finite_differences[1::3]
        self._gradient.draw([gradient, Series("finite differences", *measured, grey, "dots")])
        H = _DRIFT + _PULSE.max() * _OPERATOR
        true = theory.adjoint_liouvillian_matrix(H, c_ops)
        chosen = theory.backward_matrix(H, c_ops, self.backward)
        self._matrices.draw(
            {
                "the Liouvillian, L": theory.liouvillian_matrix(H, c_ops),
                "its adjoint, L†": true,
                "B, in dσ/dt = −Bσ": chosen,
                "the mistake, B − L†": chosen - true,
            },
            labels=["00", "10", "01", "11"],
            scale=_FULL_CELL,
        )
        self._numbers.value = markup.readouts(
            {
                "drift of the overlap": result.drift if result.drift > 1e-12 else "below 10⁻¹²",
                "gradient's relative error": result.gradient_error,
            }
        )
        self._verdict.say(*self._judge(result))

    def _judge(self, result: theory.BackwardCheck) -> tuple[str, markup.Tone]:
        if result.drift > 1e-12:
            return f"The overlap drifts. {_FAULTS[self.backward]}", "warning"
        if self.backward == "adjoint":
            return "⟨σ, Lρ⟩ = ⟨L†σ, ρ⟩, so the changes of σ and ρ cancel in their overlap.", "good"
        return "Without decay there is no dissipator to get wrong, so this mistake hides.", "info"


def _c_ops(rate: float) -> list[np.ndarray]:
    return [rate**0.5 * _LOWERING]


def _check(backward: str, rate: float) -> theory.BackwardCheck:
    system = (_DRIFT, _OPERATOR, _PULSE, _TIMES, _INITIAL, _WANTED)
    return theory.check_backward(*system, c_ops=_c_ops(rate), backward=backward)


@cache
def _extremes() -> list[theory.BackwardCheck]:
    """The axes keep room for these, so that a student sees the curves move and not the scales."""
    rates = np.linspace(0, _HIGHEST_RATE, 3)
    return [_check(backward, rate) for backward in theory.BACKWARD_EQUATIONS for rate in rates]
