"""The Dashboard's controls for the state set, the weights and λₐ."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as ipw
import numpy as np

from octlab._checks import Array
from octlab.optimizers import Krotov, Optimizer
from octlab.optimizers.snapshot import Snapshot
from octlab.optimizers.step_size import FIRST_CAUTION
from octlab.penalties import Occupation
from octlab.theory import STATE_SETS
from octlab.widgets.parts import controls, fields, reading

_CUSTOM = "custom"


class Settings:
    """Only the controls that apply to the optimiser.

    Attributes:
        changes: For each control, a function that gives its value as arguments of `configure`.
    """

    def __init__(self, opt: Optimizer) -> None:
        self._shown: tuple[object, object] = None, None
        self._custom: list[Any] = []
        self._ratios: dict[str, float] = {}
        self.states = controls.dropdown(
            "States", "The initial states that J_T is made of", list(STATE_SETS)
        )
        tooltip = "One weight for each state, such as 20:1:1, then Enter. Empty means equal weights"
        objective = opt.runner.present.objective
        if objective.functional:
            tooltip += ". They count in Occupation only, not in your functional"
        self.weights = controls.text_box("Weights", tooltip, "", placeholder="equal")
        norms, tlist = opt.problem.system.controls.norms, opt.problem.tlist
        first = _mean(FIRST_CAUTION * np.ptp(tlist) * norms**2)
        centre, tooltip = (
            10.0 ** round(math.log10(first)),
            "The inverse step size: smaller is bolder",
        )
        self.lambda_a = fields.Slider(
            "λₐ", tooltip, first, centre / 1e5, centre * 1e3, 0.01, log=True, limits=(1e-300, 1e300)
        )
        self.automatic = controls.switch("auto", "Let the optimiser choose λₐ as it goes", True)
        self.changes: dict[ipw.Widget, Callable[[], dict[str, Any]]] = {}
        if objective.name != "initial":
            # A user's functional is written for the states that it was given, and sees no weights.
            if not objective.functional:
                self.changes[self.states] = self._chosen_states
            if not objective.functional or any(
                isinstance(p, Occupation) for p in objective.penalties
            ):
                self.changes[self.weights] = self._typed_weights
        if isinstance(opt, Krotov):
            self.changes[self.lambda_a] = lambda: self._fixed(self.lambda_a.value)
            self.changes[self.automatic] = lambda: (
                {"lambda_a": None} if self.automatic.value else self._fixed(self.lambda_a.value)
            )

    def forget(self) -> None:
        """The controls may no longer say what was last shown."""
        self._shown = None, None

    def show(self, state: Snapshot, used: tuple[float, ...]) -> None:
        """`used` is the λₐ of each control in the iteration that led to this state."""
        objective, given = state.objective, state.lambda_a
        if given is None and used:
            self.lambda_a.show(_mean(used))
        if self._shown[0] is objective and self._shown[1] == given:
            return
        self._shown = objective, given
        if objective.name == _CUSTOM:
            self._custom = list(objective.logical)
            self.states.options = [*STATE_SETS, _CUSTOM]
        if objective.name in self.states.options:
            self.states.value = objective.name
        ratios = objective.weights / objective.weights[objective.weights > 0].min()
        if not self._says(objective.weights):
            self.weights.value = ":".join(f"{r:.4g}" for r in ratios) if np.ptp(ratios) else ""
        self.automatic.value = given is None
        (self.lambda_a.add_class if given is None else self.lambda_a.remove_class)("octlab-off")
        if isinstance(given, Mapping):
            mean = _mean(list(given.values()))
            self._ratios = {name: value / mean for name, value in given.items()}
            self.lambda_a.show(mean)
        elif given is not None:
            self._ratios = {}
            self.lambda_a.show(given)

    def _says(self, weights: Array) -> bool:
        """Whether what was typed means these weights, so that it can stay as it was typed."""
        try:
            typed = np.array(reading.numbers("Weights", self.weights.value))
        except ValueError:
            return False
        is_comparable = len(typed) == len(weights) and bool(typed.any())
        return is_comparable and np.allclose(typed, typed.sum() * weights)

    def _chosen_states(self) -> dict[str, Any]:
        return {"states": self._custom if self.states.value == _CUSTOM else self.states.value}

    def _typed_weights(self) -> dict[str, Any]:
        if self.weights.value.strip() in ("", "equal"):
            return self._chosen_states()
        return {"weights": reading.numbers("Weights", self.weights.value)}

    def _fixed(self, value: float) -> dict[str, Any]:
        """Where each control has its own λₐ, the slider scales them all."""
        return {"lambda_a": {name: value * r for name, r in self._ratios.items()} or value}


def _mean(values: Any) -> float:
    return float(np.exp(np.log(values).mean()))
