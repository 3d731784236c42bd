"""The Dashboard's lines about parameters, members, free phases and what is minimised."""

import ipywidgets as ipw
import numpy as np

from octlab._checks import Array
from octlab.landscape.objective import Objective
from octlab.optimizers import Optimizer
from octlab.optimizers.snapshot import Snapshot
from octlab.problems import Ensemble, GateProblem
from octlab.widgets.parts import markup
from octlab.widgets.parts.charts.populations import member_name

_MOST_PARAMETERS, _MOST_ENTRIES = 12, 4


class Details(ipw.HTML):
    """Empty for a plain problem. `evaluate` costs as much as an error, and `draw` is quick."""

    def __init__(self, opt: Optimizer) -> None:
        super().__init__()
        self._opt = opt
        self._evaluated: Snapshot | None = None
        self._found: dict[str, list[str]] = {}

    def evaluate(self, state: Snapshot) -> None:
        if self._evaluated and self._evaluated.pulses is state.pulses:
            return
        problem = self._opt.problem
        if isinstance(problem, Ensemble):
            errors = problem.errors(state.named_pulses)
            self._found = {
                f"Errors of {len(errors)} members": [
                    f"{word} {markup.number(errors[k])} (member {member_name(problem, int(k))})"
                    for word, k in (("worst", errors.argmax()), ("best", errors.argmin()))
                ]
            }
        elif isinstance(problem, GateProblem) and problem.up_to:
            turns = np.round(problem.phases(state.named_pulses) / np.pi, 3) + 0.0
            angles = [f"{turn:.3f}π on qubit {k}" for k, turn in enumerate(turns, start=1)]
            self._found = {"Free Z rotations": [angle.replace("-", "−") for angle in angles]}
        self._evaluated = state

    def draw(self, state: Snapshot) -> None:
        found, at = self._found, self._evaluated
        if at and at.pulses is not state.pulses:
            found = {k: [*v, f"at iteration {at.iteration}"] for k, v in found.items()}
        lines = {"Parameters": _parameters(state), **found, **_costs(state.objective)}
        self.value = markup.facts({label: parts for label, parts in lines.items() if parts})


def _parameters(state: Snapshot) -> list[str]:
    parts = [f"{name} = {_briefly(value)}" for name, value in state.named_parameters.items()]
    if (more := len(parts) - _MOST_PARAMETERS) > 0:
        parts[_MOST_PARAMETERS:] = [f"{more} more in opt.parameters"]
    return parts


def _briefly(value: float | Array) -> str:
    if isinstance(value, float):
        return markup.number(value, 4)
    if value.ndim > 1 or value.size > _MOST_ENTRIES:
        return f"{value.size} values"
    return f"[{', '.join(map(_briefly, value))}]"


def _costs(objective: Objective) -> dict[str, list[str]]:
    functional = []
    if objective.functional:
        states = f"{len(objective)} final states" if len(objective) > 1 else "the final state"
        functional = [f"{objective.function_name or 'yours'}, of {states}, replaces J_T"]
    penalties = [
        f"{type(each).__name__} with weight {each.weight:g}" for each in objective.penalties
    ]
    return {"Functional": functional, "Penalties": penalties}
