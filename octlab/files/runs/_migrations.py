"""Older versions of a saved run, rewritten as the present one."""

from typing import Any

import numpy as np

from octlab._checks import Array
from octlab.files.runs._stored_data import Pool, encode, joined
from octlab.optimizers.descent import PLAIN_PROJECTION
from octlab.optimizers.step_size import PROBES_BY_TURNS


def upgrade(header: dict[str, Any], arrays: dict[str, Array]) -> None:
    if header["version"] == 1:
        _from_version_1(header, arrays)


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
