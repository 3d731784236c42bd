"""A table of named tuples of arrays, which a kernel can index although it allocates nothing.

Numba's own lists need reference counts, and would be compiled anew in every process. A row holds
only the addresses of the arrays, so whoever fills a table must keep them alive.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from octlab._checks import Array

_ROW_WORDS = 512
_inlined: Any = intrinsic


def empty(rows: int) -> Array:
    return np.empty((rows, _ROW_WORDS), dtype=np.int64)


def _slot(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row, value = arguments
    if context.get_abi_sizeof(value.type) > 8 * _ROW_WORDS:
        raise TypeError(f"{signature.args[1]} does not fit in a row.")
    data = context.make_array(signature.args[0])(context, builder, row).data
    return builder.bitcast(data, value.type.as_pointer())


@_inlined
def put(_: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[1], _slot(context, builder, signature, arguments))
        return context.get_dummy_value()

    return types.void(row, value), generate


@_inlined
def fetch(_: Any, row: Any, like: Any) -> Any:
    """What was put into the row, which must have the type of `like`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_slot(context, builder, signature, arguments))

    return like(row, like), generate
