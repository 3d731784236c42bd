"""The Dashboard's line about parameters, members, free phases, settings and what is minimised."""

import numpy as np

from octlab._checks import Array
from octlab.analysis.quantities.assessment import Assessment
from octlab.landscape.objective import Objective
from octlab.optimizers import History
from octlab.optimizers.snapshot import Snapshot
from octlab.problems import Ensemble, Problem
from octlab.widgets.parts import markup
from octlab.widgets.parts.charts.convergence import lettered_changes
from octlab.widgets.parts.charts.populations import member_name

_MOST_PARAMETERS, _MOST_ENTRIES, _MOST_CHANGES = 12, 4, 2


def details(problem: Problem, state: Snapshot, history: History, found: Assessment | None) -> str:
    """Empty for a plain run of a plain problem."""
    changes = [
        f"({letter}) from iteration {n}: {text}" for n, letter, text in lettered_changes(history)
    ]
    lines = {
        "Parameters": _parameters(state),
        **(_assessed(problem, found) if found else {}),
        **_costs(state.objective),
        "Changes": changes[-_MOST_CHANGES:],
    }
    return markup.facts({label: parts for label, parts in lines.items() if parts})


def _assessed(problem: Problem, found: Assessment) -> dict[str, list[str]]:
    if isinstance(problem, Ensemble):
        errors = np.array([member.error for member in found.members])
        return {
            f"Errors of {len(errors)} members": [
                f"{word} {markup.number(errors[k])} (member {member_name(problem, int(k))})"
                for word, k in (("worst", errors.argmax()), ("best", errors.argmin()))
            ]
        }
    if (angles := found.members[0].angles) is None:
        return {}
    parts = [f"{markup.turns(angle, 3)} on qubit {k}" for k, angle in enumerate(angles, start=1)]
    return {"Free Z rotations": parts}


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
