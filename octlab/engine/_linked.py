"""The largest tile kernels, compiled on their own and called by name.

Numba would otherwise optimise them again inside every function that calls them, which doubles
the wait for the first run. `link` must come before any caller is compiled or loaded.
"""

import functools
from typing import Any

from llvmlite import binding
from numba import types

from octlab.engine import _block_tiles, _tiles
from octlab.engine._jit import callback

_REAL, _SIZE = types.float64, types.int64
_REALS, _INTEGERS = types.CPointer(_REAL), types.CPointer(_SIZE)


def _external(name: str, *arguments: Any) -> Any:
    return types.ExternalFunction(f"octlab_{name}", types.void(*arguments))


product = _external("product", *[_REALS] * 4, *[_SIZE] * 3)
recurrence = _external("recurrence", *[_INTEGERS] * 2, *[_REALS] * 5, *[_REAL] * 3, *[_SIZE] * 3)
overlaps = _external("overlaps", *[_INTEGERS] * 3, *[_REALS] * 3, _REAL, *[_SIZE] * 3)


def _product(out: Any, a: Any, b: Any, ahead: Any, lower: int, levels: int, width: int) -> None:
    _tiles.product((out, a, b, ahead, lower, levels, width))


def _recurrence(
    starts: Any,
    sources: Any,
    values: Any,
    out: Any,
    x: Any,
    y: Any,
    seed: Any,
    factor: float,
    real: float,
    imag: float,
    rows: int,
    width: int,
    plane: int,
) -> None:
    blocks, sizes = (out, x, y, seed), (rows, width, plane)
    _block_tiles.recurrence((starts, sources, values, *blocks, factor, real, imag, *sizes))


def _overlaps(
    starts: Any,
    ends: Any,
    sources: Any,
    out: Any,
    y: Any,
    x: Any,
    weight: float,
    rows: int,
    width: int,
    plane: int,
) -> None:
    _block_tiles.overlaps((starts, ends, sources, out, y, x, weight, rows, width, plane))


@functools.cache
def link() -> list[Any]:
    """Returns the compiled functions, which the cache then keeps alive."""
    compiled = []
    for external, body in ((product, _product), (recurrence, _recurrence), (overlaps, _overlaps)):
        compiled.append(callback(body, external.sig))
        binding.add_symbol(external.symbol, compiled[-1].address)
    return compiled
