"""A problem as JSON and arrays. Guesses and shapes are stored sampled, so no code is needed."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import qutip

from octlab._checks import Array
from octlab.files.runs._stored_data import Pool, decode, encode
from octlab.problems import Control, Drive, Ensemble, Formula, GateProblem, Problem, StateProblem
from octlab.problems.ensemble import members_of
from octlab.problems.formula import sample
from octlab.problems.operators import dense, to_qobj

_KINDS = {"control": Control, "drive": Drive}

# Keywords of `load` that a control's name must not take.
_RESERVED = ("path", "method", "functional")


class WrongFunction(TypeError):
    """What was given back to `load` is not what the run was made with."""


def encode_problem(problem: Problem, data: Pool) -> tuple[dict[str, Any], dict[str, Array]]:
    if not isinstance(problem, Ensemble):
        return _encode_single(problem, data)
    headers = []
    arrays: dict[str, Array] = {}
    for index, member in enumerate(members_of(problem)):
        header, own = _encode_single(member, data)
        headers.append(header)
        arrays |= {f"member_{index}_{name}": array for name, array in own.items()}
    weights = problem.weights.tolist()
    return {
        "kind": "ensemble",
        "name": problem.name,
        "weights": weights,
        "members": headers,
    }, arrays


def formula_keywords(header: Mapping[str, Any]) -> list[str]:
    """Those under which `load` must get the formulas' functions back."""
    entries = [entry for each in header.get("members", [header]) for entry in each["controls"]]
    return list(dict.fromkeys(_keyword(entry) for entry in entries if entry["formula"]))


def decode_problem(
    header: Mapping[str, Any],
    arrays: Mapping[str, Array],
    data: list[Array],
    functions: Mapping[str, Any],
) -> Problem:
    """Goes through the constructors, so that a file is checked like any other input."""
    if header["kind"] == "ensemble":
        members = []
        for index, each in enumerate(header["members"]):
            own = {name.removeprefix(f"member_{index}_"): array for name, array in arrays.items()}
            members.append(decode_problem(each, own, data, functions))
        return Ensemble(members, header["weights"], name=header["name"])
    controls = []
    parts = zip(*(arrays[name] for name in ("operators", "guesses", "shapes")), strict=True)
    for entry, (operator, guess, shape) in zip(header["controls"], parts, strict=True):
        if entry["formula"]:
            parameters = decode(entry["formula"], data)
            guess = _formula(_keyword(entry), functions, parameters, arrays["tlist"], guess)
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


def _encode_single(problem: Problem, data: Pool) -> tuple[dict[str, Any], dict[str, Array]]:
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
                "formula": encode(t.guess.parameters, data)
                if isinstance(t.guess, Formula)
                else None,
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
        "guesses": np.array([sample("", t.guess, system.tlist).values for t in terms], complex),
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


def _keyword(control: Mapping[str, Any]) -> str:
    return str(control["name"]) + "_formula" * (control["name"] in _RESERVED)


def _formula(
    keyword: str, functions: Mapping[str, Any], parameters: Any, tlist: Array, guess: Array
) -> Formula:
    given = functions[keyword]
    rule = f"{keyword} must be the function of the Formula that this run was made with, but"
    try:
        formula = Formula(given.function if isinstance(given, Formula) else given, **parameters)
        found = sample(keyword, formula, tlist).values
    except (TypeError, ValueError) as error:
        raise WrongFunction(f"{rule} was not. {error}") from error
    if abs(found - guess).max() > 1e-9 * abs(guess).max():
        raise WrongFunction(f"{rule} gave another guess.")
    return formula
