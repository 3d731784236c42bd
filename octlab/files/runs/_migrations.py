"""Older versions of a saved run, rewritten as the present one."""

from typing import Any

from octlab._checks import Array
from octlab.files.runs._stored_data import Pool, encode, joined
from octlab.optimizers.descent import PLAIN_PROJECTION


def upgrade(header: dict[str, Any], arrays: dict[str, Array]) -> None:
    if header["version"] == 1:
        _from_version_1(header, arrays)


def _from_version_1(header: dict[str, Any], arrays: dict[str, Array]) -> None:
    """It held `numbers` and `vectors` in place of a memory, the vectors with every sample."""
    widths = [1 + (entry["kind"] == "drive") for entry in header["problem"]["controls"]]
    free = arrays["shapes"].repeat(widths, axis=0).T > 0
    vectors, data = [columns[free] for columns in arrays["pulse_arrays"]], Pool()
    for state in header["states"]:
        memory = {key: float(number) for key, number in state["numbers"].items()}
        if header["method"] == "Grape" and "revision" not in header:
            memory[PLAIN_PROJECTION] = 1.0
        learnt = {key: tuple(vectors[k] for k in v) for key, v in state["vectors"].items()}
        state["memory"] = encode(memory | learnt, data)
    header["data"], arrays["data"] = joined(data)
    header |= {"is_own": False, "attributes": {}, "asked_for": [], "seed": 0}
