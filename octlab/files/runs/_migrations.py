"""Older versions of a saved run, rewritten as the present one."""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np

from octlab._checks import Array
from octlab._warnings import warn
from octlab.files.runs._given import RESERVED, free_keyword
from octlab.files.runs._stored_data import Pool, encode, joined
from octlab.optimizers.descent import PLAIN_PROJECTION
from octlab.optimizers.runner import Kept
from octlab.optimizers.step_size import PROBES_BY_TURNS
from octlab.problems import Ensemble, Problem

_ARGUMENTS = ("operator", "weight")  # of a penalty


def upgrade(header: dict[str, Any], arrays: dict[str, Array]) -> None:
    if header["version"] == 1:
        _from_version_1(header, arrays)
    if header["version"] <= 2:
        _from_version_2(header, arrays)


def older_ensemble(
    parameters: int, members: list[Problem], weights: Any, name: str | None
) -> Ensemble:
    """With each member's own formula, if a run with so many parameters can go on with those."""
    with contextlib.suppress(ValueError):
        ensemble = Ensemble(members, weights, name=name)
        if len(ensemble.system.controls.parameters) == parameters:
            return ensemble
    # A member whose guess is samples plays the first one's formula.
    others = [member.replace(guess=member.guess) for member in members[1:]]
    ensemble = Ensemble([members[0], *others], weights, name=name)
    warn(
        "An older version of octlab made this run, and played the first member's Formula for all "
        "members. Their own formulas have further parameters or exceed a bound, so the run goes "
        "on as it was. To let each member play its own, make the Ensemble again."
    )
    return ensemble


def widened(pulses: Array, problem: Problem) -> Array:
    """Up to version 2, all members played the first one's formulas, and only those were stored."""
    places = problem.system.controls.places
    origins = np.zeros(np.max(places) + 1, dtype=int)
    origins[places] = places[0]
    return pulses[..., origins]


def with_own_formulas(kept: Kept) -> Kept:
    """After `widened`: let each member play its own formula."""
    controls = kept.problem.system.controls
    if len(controls.owners) == len(controls.places[0]):
        return kept
    snapshots = [
        replace(each, pulses=controls.with_formulas_at(each.pulses, each.parameters))
        for each in kept.snapshots
    ]
    return kept._replace(snapshots=snapshots)


def _from_version_2(header: dict[str, Any], arrays: dict[str, Array]) -> None:
    """It could name a user's subclass as a penalty, and ask for an attribute called `path`."""
    for member in header["problem"].get("members", [header["problem"]]):
        for control in member["controls"]:
            control["function"] = None
    for penalty in header["penalties"]:
        items = [item for item in penalty["arguments"]["dict"] if item["tuple"][0] in _ARGUMENTS]
        penalty |= {
            "kind": "Occupation" if len(items) > 1 else "Power",
            "arguments": {"dict": items},
        }
    names = header["asked_for"]
    header["asked_for"] = {
        name: free_keyword(name, "_attribute", (*RESERVED, *names)) if name in RESERVED else name
        for name in names
    }
    header |= {"paths": {}, "inherited": len(arrays["history_J_T"]) - 1}


def _from_version_1(header: dict[str, Any], arrays: dict[str, Array]) -> None:
    """It held `numbers` and `vectors` in place of a memory, the vectors with every sample."""
    widths = [1 + (entry["kind"] == "drive") for entry in header["problem"]["controls"]]
    free = arrays["shapes"].repeat(widths, axis=0).T > 0
    vectors, data = [columns[free] for columns in arrays["pulse_arrays"]], Pool()
    none = np.zeros(0)
    for state in header["states"]:
        memory = {key: float(number) for key, number in state["numbers"].items()}
        if header["method"] == "Grape" and "revision" not in header:
            memory[PLAIN_PROJECTION] = 1.0
        if header["method"] == "Krotov" and state["lambda_a"] is None:
            memory[PROBES_BY_TURNS] = 1.0
        learnt = {key: tuple(vectors[k] for k in v) for key, v in state["vectors"].items()}
        weights = header["objectives"][state["objective"]]["weights"]
        state |= {"memory": encode(memory | learnt, data), "parameters": data.position(none)}
        state |= {"J_T": float(np.array(weights) @ state["terms"]), "penalty": 0.0}
    for control in header["problem"]["controls"]:
        control |= {"bandwidth": None, "formula": None}
    header["problem"]["up_to"] = None
    arrays["history_penalty"] = np.zeros(len(arrays["history_J_T"]))
    header |= {"functional": False, "penalties": []}
    header["data"], arrays["data"] = joined(data)
    header |= {"is_own": False, "attributes": {}, "asked_for": [], "seed": 0}
