"""The two largest tile kernels, compiled on their own and called by name.

Numba would otherwise optimise them again inside every function that calls them, which doubles
the wait for the first run. `link` must come before any caller is compiled or loaded.
"""

import functools
from typing import Any

from llvmlite import binding
from numba import types

from octlab.engine import _tiles
from octlab.engine._jit import callback

_REALS, _INTEGERS, _SIZE = types.CPointer(types.float64), types.CPointer(types.int64), types.int64

product: Any = types.ExternalFunction(
    "octlab_product", types.void(_REALS, _REALS, _REALS, _REALS, _SIZE, _SIZE)
)
recurrence: Any = types.ExternalFunction(
    "octlab_recurrence",
    types.void(_REALS, _INTEGERS, _INTEGERS, _REALS, _REALS, _REALS, _SIZE, _SIZE),
)


def _product(out: Any, a: Any, b: Any, ahead: Any, levels: int, width: int) -> None:
    _tiles.product((out, a, b, ahead, levels, width))


def _recurrence(
    out: Any, starts: Any, columns: Any, values: Any, x: Any, y: Any, levels: int, width: int
) -> None:
    _tiles.recurrence((out, starts, columns, values, x, y, levels, width))


@functools.cache
def link() -> list[Any]:
    """Returns the compiled functions, which the cache then keeps alive."""
    compiled = []
    for external, function in ((product, _product), (recurrence, _recurrence)):
        compiled.append(callback(function, external.sig))
        binding.add_symbol(external.symbol, compiled[-1].address)
    return compiled
