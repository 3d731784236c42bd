"""A problem as JSON and arrays. Guesses and shapes are stored sampled, so no code is needed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import qutip

from octlab._checks import Array
from octlab.problems import Control, Drive, GateProblem, Problem, StateProblem
from octlab.problems.operators import to_qobj

_KINDS = {"control": Control, "drive": Drive}


def encode_problem(problem: Problem) -> tuple[dict[str, Any], dict[str, Array]]:
    terms = problem.system.controls.terms
    header: dict[str, Any] = {
        "name": problem.name,
        "labels": problem.labels,
        "time_unit": problem.time_unit,
        "subsystems": [int(size) for size in problem.system.subsystems],
        "controls": [
            {
                "kind": "drive" if isinstance(t, Drive) else "control",
                "name": t.name,
                "bound": t.bound,
            }
            for t in terms
        ],
    }
    arrays = {
        "drift": problem.system.drift,
        "c_ops": problem.system.jumps,
        "tlist": problem.tlist,
        "target": problem.system.goal.target,
        "operators": np.array([term.operator.full() for term in terms]),
        "guesses": np.array([term.guess for term in terms], dtype=complex),
        "shapes": np.array([term.shape for term in terms]),
    }
    if isinstance(problem, GateProblem):
        logical = [int(size) for size in problem.system.goal.subsystems]
        header |= {"kind": "gate", "logical_subsystems": logical}
        arrays["basis"] = problem.system.goal.basis.T
    elif isinstance(problem, StateProblem):
        header["kind"] = "state"
        arrays["initial"] = problem.system.goal.initial
    return header, arrays


def decode_problem(header: Mapping[str, Any], arrays: Mapping[str, Array]) -> Problem:
    """Goes through the constructors, so that a file is checked like any other input."""
    parts = zip(*(arrays[name] for name in ("operators", "guesses", "shapes")), strict=True)
    controls = [
        _KINDS[entry["kind"]](
            operator, guess, name=entry["name"], shape=shape, bound=entry["bound"]
        )
        for entry, (operator, guess, shape) in zip(header["controls"], parts, strict=True)
    ]
    system = to_qobj(arrays["drift"], [header["subsystems"]] * 2), controls, arrays["tlist"]
    keywords = {key: header[key] for key in ("name", "labels", "time_unit")}
    keywords["c_ops"] = list(arrays["c_ops"])
    if header["kind"] == "state":
        return StateProblem(*system, arrays["initial"], arrays["target"], **keywords)
    target = qutip.Qobj(arrays["target"], dims=[header["logical_subsystems"]] * 2)
    return GateProblem(*system, target, basis=list(arrays["basis"]), **keywords)
