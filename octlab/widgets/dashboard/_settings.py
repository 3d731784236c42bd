"""The Dashboard's controls for the state set, the weights and λₐ."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as ipw
import numpy as np

from octlab._checks import shown
from octlab.optimizers import Krotov, Optimizer
from octlab.optimizers.snapshot import Snapshot
from octlab.penalties import Occupation
from octlab.theory import STATE_SETS
from octlab.widgets.parts import controls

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
        self._chosen = _mean(np.ptp(tlist) * norms**2 / 10)
        centre = round(math.log10(self._chosen))
        tooltip = "The inverse step size: smaller is bolder. Click the number to type one"
        self.lambda_a = controls.log_slider("λₐ", tooltip, self._chosen, centre - 5, centre + 3)
        self.automatic = controls.checkbox("auto", "Let the optimiser choose λₐ as it goes", True)
        self.weights.layout.flex, self.lambda_a.layout.flex = "0 1 160px", "1 1 180px"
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
                {"lambda_a": None} if self.automatic.value else self._fixed(self._chosen)
            )

    def show(self, state: Snapshot, *, force: bool = False) -> None:
        """Touches nothing unless the settings differ, so that a student can type during a run."""
        objective, given = state.objective, state.lambda_a
        if not force and self._shown[0] is objective and self._shown[1] == given:
            return
        self._shown = objective, given
        if objective.name == _CUSTOM:
            self._custom = list(objective.logical)
            self.states.options = [*STATE_SETS, _CUSTOM]
        if objective.name in self.states.options:
            self.states.value = objective.name
        ratios = objective.weights / objective.weights[objective.weights > 0].min()
        self.weights.value = ":".join(f"{r:.4g}" for r in ratios) if np.ptp(ratios) else ""
        self.automatic.value = given is None
        (self.lambda_a.add_class if given is None else self.lambda_a.remove_class)("octlab-off")
        if isinstance(given, Mapping):
            mean = _mean(list(given.values()))
            self._ratios = {name: value / mean for name, value in given.items()}
            self._slide_to(mean)
        elif given is not None:
            self._ratios = {}
            self._slide_to(given)

    def show_chosen(self, used: tuple[float, ...], *, slide: bool) -> float | None:
        """Note the λₐ that the optimiser chose, if it did, as a start for trying others."""
        if not (used and self.automatic.value):
            return None
        self._chosen = _mean(used)
        if slide:
            self._slide_to(self._chosen)
        return self._chosen

    def _slide_to(self, value: float) -> None:
        slider, exponent = self.lambda_a, math.log10(value)
        slider.min = min(slider.min, math.floor(exponent))
        slider.max = max(slider.max, min(math.ceil(exponent), 308))
        slider.value = self._chosen = value

    def _chosen_states(self) -> dict[str, Any]:
        return {"states": self._custom if self.states.value == _CUSTOM else self.states.value}

    def _typed_weights(self) -> dict[str, Any]:
        words = [word for word in re.split(r"[\s:;,]+", self.weights.value) if word]
        if not words or words == ["equal"]:
            return self._chosen_states()
        try:
            return {"weights": [float(word) for word in words]}
        except ValueError:
            raise ValueError(
                f"weights must be numbers such as 20:1:1, but was {shown(self.weights.value)}."
            ) from None

    def _fixed(self, value: float) -> dict[str, Any]:
        """Where each control has its own λₐ, the slider scales them all."""
        value = float(f"{value:.3g}")
        return {"lambda_a": {name: value * r for name, r in self._ratios.items()} or value}


def _mean(values: Any) -> float:
    return float(np.exp(np.log(values).mean()))
