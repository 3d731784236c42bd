"""A method's own data as JSON, with the bytes of all its arrays in one block."""

import math
from typing import Any

import numpy as np

from octlab._checks import Array, frozen


class Pool(list[Any]):
    """Numbers objects by identity, in the order in which they first come."""

    def __init__(self) -> None:
        self._positions: dict[int, int] = {}

    def position(self, item: Any) -> int:
        if id(item) not in self._positions:
            self._positions[id(item)] = len(self)
            self.append(item)
        return self._positions[id(item)]


def encode(value: Any, arrays: Pool) -> Any:
    if isinstance(value, np.ndarray):
        return {"array": arrays.position(value)}
    if isinstance(value, complex):
        return {"complex": [value.real, value.imag]}
    if isinstance(value, list | tuple | dict):
        items = value.items() if isinstance(value, dict) else value
        return {type(value).__name__: [encode(item, arrays) for item in items]}
    return value


def decode(value: Any, arrays: list[Array]) -> Any:
    if not isinstance(value, dict):
        return value
    ((kind, content),) = value.items()
    if kind in ("array", "complex"):
        return arrays[content] if kind == "array" else complex(*content)
    return {"list": list, "tuple": tuple, "dict": dict}[kind](decode(v, arrays) for v in content)


def joined(arrays: Pool) -> tuple[list[Any], Array]:
    block = np.frombuffer(b"".join(array.tobytes() for array in arrays), np.uint8)
    return [[array.dtype.str, array.shape] for array in arrays], block


def split(layouts: list[Any], block: Array) -> list[Array]:
    arrays, start = [], 0
    for dtype, shape in layouts:
        if np.dtype(dtype).kind not in "biufc" or min(shape, default=0) < 0:
            raise ValueError("its memory holds more than numbers")
        arrays.append(frozen(np.frombuffer(block, dtype, math.prod(shape), start).reshape(shape)))
        start += arrays[-1].nbytes
    return arrays
