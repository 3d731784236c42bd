"""The innermost loops on matrices, each on a tile that fits in the CPU's registers.

Matrices have the layout of `layout.py`, and `width` is their padded size.
"""

import itertools
from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import intrinsic

from octlab.engine._simd import Emitter, has_wide_registers
from octlab.engine.layout import LANES

# Sized so that a tile's sums fill the registers and do not spill.
_WIDE = has_wide_registers()
_VECTOR = 8 if _WIDE else 4
_PRODUCT_ROWS, _PRODUCT_COLUMNS = (2, 32) if _WIDE else (3, 16)
_MOST_SUMS = 24 if _WIDE else 12

# Where each vector of a strip starts, and its number of lanes.
Pieces = list[tuple[int, int]]


def kernel(emit: Callable[..., None]) -> Any:
    """Turn `emit(code, *arguments)` into a function that takes the tuple of its arguments."""

    def typer(_: Any, arguments: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            parts = [builder.extract_value(values[0], index) for index in range(len(arguments))]
            code = Emitter(context, builder, arguments.types, parts)
            emit(code, *code.arguments)
            return context.get_dummy_value()

        return types.void(arguments), generate

    return intrinsic(typer)


def strips(code: Emitter, width: Any, most: int, emit: Callable[[Any, Pieces], None]) -> None:
    """Cover the columns with strips of `most`, and one narrower strip for the rest."""

    def pieces(size: int) -> Pieces:
        return [(at, min(_VECTOR, size - at)) for at in range(0, size, _VECTOR)]

    whole = width // most * most
    with code.loop(0, whole, most) as first:
        emit(first, pieces(most))
    for size in range(4, most, 4):
        with code.if_equal(whole + size, width):
            emit(whole, pieces(size))


def _product(code: Emitter, *arguments: Any) -> None:
    """out = a·b, from three real products in place of four (Gauss's trick).

    Meanwhile it fetches the matrix `ahead` into the cache. If `lower` is 1, each strip of columns
    begins at the diagonal, and `mirror` can fill in the rest of a Hermitian result.
    """
    out, a, b, ahead, lower, levels, width = arguments
    builder, plane = code.builder, width * width

    def gauss(part: int, real: Any, imag: Any) -> Any:
        return (real, imag, builder.fadd(real, imag))[part]

    def tile(top: Any, height: int, first: Any, pieces: Pieces) -> None:
        rows = [(top + r) * width for r in range(height)]
        sums = [[[code.accumulator(n) for _ in range(3)] for _, n in pieces] for _ in rows]
        # Where the sums of all three products do not fit in the registers, they take turns.
        for parts in [(0, 1, 2)] if 3 * height * len(pieces) <= _MOST_SUMS else [(0,), (1,), (2,)]:
            with code.loop(0, levels) as k:
                if 0 in parts:
                    code.prefetch(ahead, top * width * 2 + k * (2 * height))
                for (piece, (at, lanes)), part in itertools.product(enumerate(pieces), parts):
                    source = k * width + first + at
                    y = gauss(part, *(code.load(b, source + p, lanes) for p in (0, plane)))
                    for row, row_sums in zip(rows, sums, strict=True):
                        x = [code.splat(code.scalar(a, row + k + p), lanes) for p in (0, plane)]
                        code.add_product(row_sums[piece][part], gauss(part, *x), y)
        for row, row_sums in zip(rows, sums, strict=True):
            for (at, _), variables in zip(pieces, row_sums, strict=True):
                real, imag, mixed = map(builder.load, variables)
                target = row + first + at
                code.store(builder.fsub(real, imag), out, target)
                code.store(builder.fsub(builder.fsub(mixed, real), imag), out, target + plane)

    def strip(first: Any, pieces: Pieces) -> None:
        begin = first * lower
        whole = begin + (levels - begin) // _PRODUCT_ROWS * _PRODUCT_ROWS
        for start, stop, height in ((begin, whole, _PRODUCT_ROWS), (whole, levels, 1)):
            with code.loop(start, stop, height) as top:
                tile(top, height, first, pieces)

    strips(code, width, _PRODUCT_COLUMNS, strip)


def _superoperator(
    code: Emitter, out: Any, starts: Any, sources: Any, factors: Any, x: Any, width: Any
) -> None:
    """Each vector of `out` is a sum of shifted vectors of `x`, times real or imaginary factors."""
    plane = width * width
    with code.loop(0, plane // LANES) as chunk:
        real, imag = code.accumulator(LANES), code.accumulator(LANES)
        for imaginary in (0, 1):
            first, last = (code.integer(starts, chunk * 2 + imaginary + end) for end in (0, 1))
            with code.loop(first, last) as term:
                factor = code.load(factors, term * LANES, LANES)
                source = code.integer(sources, term)
                x_re, x_im = (code.load(x, source + part, LANES) for part in (0, plane))
                code.add_product(imag if imaginary else real, factor, x_re)
                code.add_product(real if imaginary else imag, factor, x_im, -1 if imaginary else 1)
        code.store(code.builder.load(real), out, chunk * LANES)
        code.store(code.builder.load(imag), out, chunk * LANES + plane)


def _mirror(code: Emitter, x: Any, width: Any) -> None:
    _dagger(code, x, x, width, lambda row: row // _PRODUCT_COLUMNS * _PRODUCT_COLUMNS)


def _dagger(code: Emitter, out: Any, x: Any, width: Any, end: Any = None) -> None:
    """out = x†, in blocks of 4×4. `end(row)` is how much of each row of x to take."""
    with code.loop(0, width, 4) as row, code.loop(0, end(row) if end else width, 4) as column:
        for imaginary in (0, 1):
            plane = width * width * imaginary
            a, b, c, d = (code.load(x, plane + (row + r) * width + column, 4) for r in range(4))
            for r in range(4):
                interleave = [r % 2, r % 2 + 4, r % 2 + 2, r % 2 + 6]
                top, bottom = code.shuffle(a, b, interleave), code.shuffle(c, d, interleave)
                line = code.shuffle(top, bottom, [0, 1, 4, 5] if r < 2 else [2, 3, 6, 7])
                line = code.builder.fneg(line) if imaginary else line
                code.store(line, out, plane + (column + r) * width + row)


product = kernel(_product)
superoperator = kernel(_superoperator)
dagger = kernel(_dagger)
mirror = kernel(_mirror)
