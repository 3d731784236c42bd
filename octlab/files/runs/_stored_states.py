"""A run's snapshots as JSON and arrays. What several of them share is stored once."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from octlab._checks import Array, frozen, normalised_weights, one_of, whole_number
from octlab.files.runs._stored_data import Pool, decode, encode
from octlab.landscape.objective import TRANSFER, Objective, Score
from octlab.landscape.settings import checked_penalties
from octlab.optimizers import stops
from octlab.optimizers.own_method import plain_copy
from octlab.optimizers.snapshot import Snapshot
from octlab.penalties import Occupation, Power
from octlab.problems import Problem
from octlab.theory import STATE_SETS

_PENALTIES = {"Power": Power, "Occupation": Occupation}
_OBSTACLES = ("", stops.NO_GRADIENT, stops.NO_DESCENT, stops.DIVERGED)


def encode_states(
    states: Sequence[Snapshot], data: Pool
) -> tuple[dict[str, Any], dict[str, Array]]:
    pulses, objectives = Pool(), Pool()
    entries = [
        {
            "iteration": state.iteration,
            "pulses": pulses.position(state.pulses),
            "parameters": data.position(state.parameters),
            "terms": state.terms.tolist(),
            "J_T": state.J_T,
            "penalty": state.score.penalty,
            "objective": objectives.position(state.objective),
            "splits": state.splits,
            "split_for": pulses.position(state.split_for),
            "lambda_a": state.lambda_a,
            "memory": encode(state.memory, data),
            "obstacle": state.obstacle,
        }
        for state in states
    ]
    header = {
        "seed": states[-1].seed,
        "states": entries,
        "functional": states[-1].objective.functional is not None,
        "penalties": [_encode_penalty(each, data) for each in states[-1].objective.penalties],
        "objectives": [{"name": o.name, "weights": o.weights.tolist()} for o in objectives],
    }
    initial = np.concatenate([objective.logical for objective in objectives])
    return header, {"pulse_arrays": np.array(pulses), "initial_states": initial}


def _encode_penalty(penalty: Power | Occupation, data: Pool) -> dict[str, Any]:
    """One of a user's subclass is stored as its base class, which is all that a run uses of it."""
    kind = Occupation if isinstance(penalty, Occupation) else Power
    arguments = {field.name: getattr(penalty, field.name) for field in dataclasses.fields(kind)}
    return {"kind": kind.__name__, "arguments": encode(plain_copy("penalty", arguments), data)}


def decode_states(
    problem: Problem,
    header: Mapping[str, Any],
    arrays: Mapping[str, Array],
    data: list[Array],
    functional: Any,
) -> list[Snapshot]:
    stack = arrays["pulse_arrays"]
    if stack.shape[1:] != problem.system.controls.guess.shape or not np.isfinite(stack).all():
        raise ValueError("its pulses do not fit its problem")
    pulses = [frozen(array.astype(float)) for array in stack]
    objectives = _decode_objectives(problem, header, arrays["initial_states"], data, functional)
    states = []
    for entry in header["states"]:
        objective = objectives[entry["objective"]]
        terms = frozen(np.array(entry["terms"], dtype=float).reshape(len(objective)))
        if not np.isfinite(parameters := frozen(data[entry["parameters"]].astype(float))).all():
            raise ValueError("its parameters are not finite")
        states.append(
            Snapshot(
                objective,
                pulses[entry["pulses"]],
                parameters.reshape(problem.system.controls.parameters.shape),
                Score(terms, float(entry["J_T"]), float(entry["penalty"])),
                whole_number("splits", entry["splits"], least=1),
                pulses[entry["split_for"]],
                whole_number("iteration", entry["iteration"]),
                whole_number("seed", header["seed"]),
                entry["lambda_a"],
                dict(decode(entry["memory"], data)),
                one_of("obstacle", entry["obstacle"], _OBSTACLES),
            )
        )
    return states


def _decode_objectives(
    problem: Problem, header: Mapping[str, Any], initial: Array, data: list[Array], functional: Any
) -> list[Objective]:
    listed = [_PENALTIES[p["kind"]](**decode(p["arguments"], data)) for p in header["penalties"]]
    objectives, costs = [], (checked_penalties(problem.system, listed), functional)
    for entry in header["objectives"]:
        weights = np.array(entry["weights"], dtype=float)
        logical, initial = initial[: len(weights)], initial[len(weights) :]
        normalised_weights(weights, len(logical))
        name = one_of("states", entry["name"], (*STATE_SETS, "custom", "initial"))
        logical = TRANSFER if name == "initial" else logical
        objectives.append(Objective(problem.system, name, frozen(logical), frozen(weights), *costs))
        # Building the members shows whether the states fit the problem.
        _ = objectives[-1].members
    return objectives
