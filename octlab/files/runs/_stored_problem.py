"""A problem as JSON and arrays. Guesses and shapes are stored sampled, so no code is needed."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import qutip

from octlab._checks import Array
from octlab.files.runs._given import GivenFormulas
from octlab.files.runs._stored_data import Pool, decode, encode
from octlab.problems import Control, Drive, Ensemble, Formula, GateProblem, Problem, StateProblem
from octlab.problems.ensemble import members_of
from octlab.problems.operators import dense, to_qobj

_KINDS = {"control": Control, "drive": Drive}


def encode_problem(problem: Problem, data: Pool) -> tuple[dict[str, Any], dict[str, Array]]:
    functions = Pool()
    if not isinstance(problem, Ensemble):
        return _encode_single(problem, data, functions)
    headers = []
    arrays: dict[str, Array] = {}
    for index, member in enumerate(members_of(problem)):
        header, own = _encode_single(member, data, functions)
        headers.append(header)
        arrays |= {f"member_{index}_{name}": array for name, array in own.items()}
    weights = problem.weights.tolist()
    return {
        "kind": "ensemble",
        "name": problem.name,
        "weights": weights,
        "members": headers,
    }, arrays


def decode_problem(
    header: Mapping[str, Any],
    arrays: Mapping[str, Array],
    data: list[Array],
    given: GivenFormulas,
    combine: Callable[..., Ensemble],
) -> Problem:
    """Goes through the constructors, so that a file is checked like any other input."""
    if header["kind"] != "ensemble":
        return _decode_single(header, arrays, data, partial(given.formula, 0))
    by_member: defaultdict[str, dict[str, Array]] = defaultdict(dict)
    for key, array in arrays.items():
        if key.startswith("member_"):
            _, index, name = key.split("_", 2)
            by_member[index][name] = array
    members = [
        _decode_single(each, by_member[str(index)], data, partial(given.formula, index))
        for index, each in enumerate(header["members"])
    ]
    return combine(members, header["weights"], name=header["name"])


def _decode_single(
    header: Mapping[str, Any],
    arrays: Mapping[str, Array],
    data: list[Array],
    formula: Callable[..., Formula],
) -> Problem:
    controls = []
    parts = zip(*(arrays[name] for name in ("operators", "guesses", "shapes")), strict=True)
    for entry, (operator, guess, shape) in zip(header["controls"], parts, strict=True):
        if entry["formula"]:
            parameters = decode(entry["formula"], data)
            guess = formula(entry, parameters, arrays["tlist"], guess)
        settings = {key: entry[key] for key in ("name", "bound", "bandwidth")}
        controls.append(_KINDS[entry["kind"]](operator, guess, shape=shape, **settings))
    system = to_qobj(arrays["drift"], [header["subsystems"]] * 2), controls, arrays["tlist"]
    keywords = {key: header[key] for key in ("name", "labels", "time_unit")}
    keywords |= {"c_ops": list(arrays["c_ops"]), "groups": dict(header.get("groups", ()))}
    if header["kind"] == "state":
        return StateProblem(*system, arrays["initial"], arrays["target"], **keywords)
    target = qutip.Qobj(arrays["target"], dims=[header["logical_subsystems"]] * 2)
    keywords |= {"basis": list(arrays["basis"]), "up_to": header["up_to"]}
    return GateProblem(*system, target, **keywords)


def _encode_single(
    problem: Problem, data: Pool, functions: Pool
) -> tuple[dict[str, Any], dict[str, Array]]:
    system = problem.system.members[0]
    terms = system.controls.terms
    header: dict[str, Any] = {
        "name": problem.name,
        "labels": problem.labels,
        "groups": list(problem.groups.items()),
        "time_unit": problem.time_unit,
        "subsystems": [int(size) for size in system.subsystems],
        "controls": [
            {
                "kind": "drive" if isinstance(t, Drive) else "control",
                "name": t.name,
                "bound": t.bound,
                "bandwidth": t.bandwidth,
                **_encode_formula(t.guess, data, functions),
            }
            for t in terms
        ],
    }
    jumps = [dense("c_ops", A) for A in system.jumps]
    arrays = {
        "drift": dense("drift", system.drift),
        "c_ops": np.array(jumps, complex).reshape(-1, system.levels, system.levels),
        "tlist": problem.tlist,
        "target": system.goal.target,
        "operators": np.array([dense("operator", term.operator) for term in terms]),
        "guesses": np.array(system.controls.given, complex),
        "shapes": np.array([term.shape for term in terms]),
    }
    if isinstance(problem, GateProblem):
        logical = [int(size) for size in system.goal.subsystems]
        header |= {"kind": "gate", "logical_subsystems": logical, "up_to": problem.up_to}
        arrays["basis"] = system.goal.basis.T
    else:
        header["kind"] = "state"
        arrays["initial"] = system.goal.initial
    return header, arrays


def _encode_formula(guess: Any, data: Pool, functions: Pool) -> dict[str, Any]:
    if not isinstance(guess, Formula):
        return {"formula": None}
    return {
        "formula": encode(guess.parameters, data),
        "function": functions.position(guess.function),
    }
