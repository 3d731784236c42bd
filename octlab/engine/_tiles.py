"""The innermost loops, each on a tile that fits in the CPU's registers.

Matrices have the layout of `layout.py`, and `width` is their padded size.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import intrinsic

from octlab.engine._simd import Emitter, has_wide_registers
from octlab.engine.layout import LANES

# Sized so that a tile's sums fill the registers and do not spill.
_WIDE = has_wide_registers()
_VECTOR = 8 if _WIDE else 4
_PRODUCT_ROWS, _PRODUCT_COLUMNS = (2, 32) if _WIDE else (2, 8)
_RECURRENCE_COLUMNS = 32 if _WIDE else 16

# Where each vector of a strip starts, and its number of lanes.
Pieces = list[tuple[int, int]]


def _kernel(emit: Callable[..., Any], result: Any = types.void) -> Any:
    """Turn `emit(code, *arguments)` into a function that takes the tuple of its arguments."""

    def typer(_: Any, arguments: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            parts = [builder.extract_value(values[0], index) for index in range(len(arguments))]
            code = Emitter(context, builder, arguments.types, parts)
            value = emit(code, *code.arguments)
            if value is None:
                return context.get_dummy_value()
            return context.make_tuple(builder, signature.return_type, value)

        return result(arguments), generate

    return intrinsic(typer)


def _strips(code: Emitter, width: Any, most: int, emit: Callable[[Any, Pieces], None]) -> None:
    """Cover the columns with strips of `most`, and one narrower strip for the rest."""

    def pieces(size: int) -> Pieces:
        return [(at, min(_VECTOR, size - at)) for at in range(0, size, _VECTOR)]

    whole = width // most * most
    with code.loop(0, whole, most) as first:
        emit(first, pieces(most))
    for size in range(4, most, 4):
        with code.if_equal(whole + size, width):
            emit(whole, pieces(size))


def _product(code: Emitter, out: Any, a: Any, b: Any, ahead: Any, levels: Any, width: Any) -> None:
    """out = a·b, from three real products in place of four (Gauss's trick).

    Meanwhile it fetches the matrix `ahead` into the cache. An odd last row is paired with a row
    of the padding.
    """
    builder, plane = code.builder, width * width

    def strip(first: Any, pieces: Pieces) -> None:
        with code.loop(0, levels, _PRODUCT_ROWS) as top:
            rows = [(top + r) * width for r in range(_PRODUCT_ROWS)]
            sums = [[[code.accumulator(n) for _ in range(3)] for _, n in pieces] for _ in rows]
            with code.loop(0, levels) as k:
                code.prefetch(ahead, top * width * 2 + k * 4)
                lefts = [[code.scalar(a, row + k + part) for part in (0, plane)] for row in rows]
                lefts = [[*left, builder.fadd(*left)] for left in lefts]
                for piece, (at, lanes) in enumerate(pieces):
                    right = [code.load(b, k * width + first + at + p, lanes) for p in (0, plane)]
                    right.append(builder.fadd(*right))
                    for left, row_sums in zip(lefts, sums, strict=True):
                        for variable, x, y in zip(row_sums[piece], left, right, strict=True):
                            code.add_product(variable, code.splat(x, lanes), y)
            for row, row_sums in zip(rows, sums, strict=True):
                for (at, _), variables in zip(pieces, row_sums, strict=True):
                    real, imag, mixed = map(builder.load, variables)
                    target = row + first + at
                    code.store(builder.fsub(real, imag), out, target)
                    code.store(builder.fsub(builder.fsub(mixed, real), imag), out, target + plane)

    _strips(code, width, _PRODUCT_COLUMNS, strip)


def _recurrence(
    code: Emitter,
    out: Any,
    starts: Any,
    columns: Any,
    values: Any,
    current: Any,
    previous: Any,
    levels: Any,
    width: Any,
) -> None:
    """out = H·current − previous, for H in compressed rows with interleaved complex values."""
    builder, plane = code.builder, width * width

    def strip(first: Any, pieces: Pieces) -> None:
        with code.loop(0, levels) as row:
            sums = [(code.accumulator(lanes), code.accumulator(lanes)) for _, lanes in pieces]
            with code.loop(code.integer(starts, row), code.integer(starts, row + 1)) as entry:
                source = code.integer(columns, entry) * width + first
                h = [code.scalar(values, entry * 2 + part) for part in (0, 1)]
                for (at, lanes), (real, imag) in zip(pieces, sums, strict=True):
                    h_re, h_im = (code.splat(part, lanes) for part in h)
                    x_re, x_im = (code.load(current, source + at + p, lanes) for p in (0, plane))
                    code.add_product(real, h_re, x_re)
                    code.add_product(imag, h_re, x_im)
                    code.add_product(real, h_im, x_im, sign=-1)
                    code.add_product(imag, h_im, x_re)
            for (at, lanes), variables in zip(pieces, sums, strict=True):
                for variable, part in zip(variables, (0, plane), strict=True):
                    target = row * width + first + at + part
                    older = code.load(previous, target, lanes)
                    code.store(builder.fsub(builder.load(variable), older), out, target)

    _strips(code, width, _RECURRENCE_COLUMNS, strip)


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


def _dagger(code: Emitter, out: Any, x: Any, width: Any) -> None:
    """out = x†, in blocks of 4×4."""
    with code.loop(0, width, 4) as row, code.loop(0, width, 4) as column:
        for imaginary in (0, 1):
            plane = width * width * imaginary
            a, b, c, d = (code.load(x, plane + (row + r) * width + column, 4) for r in range(4))
            for r in range(4):
                interleave = [r % 2, r % 2 + 4, r % 2 + 2, r % 2 + 6]
                top, bottom = code.shuffle(a, b, interleave), code.shuffle(c, d, interleave)
                line = code.shuffle(top, bottom, [0, 1, 4, 5] if r < 2 else [2, 3, 6, 7])
                line = code.builder.fneg(line) if imaginary else line
                code.store(line, out, plane + (column + r) * width + row)


def _row_overlap(
    code: Emitter, x: Any, x_row: Any, y: Any, y_row: Any, count: Any, width: Any
) -> list[Any]:
    """One element of Σ x·y† over two stacks of `count` matrices, as (real, imaginary)."""
    builder, plane = code.builder, width * width
    sums = [code.accumulator(4) for _ in range(4)]
    with code.loop(0, count) as index, code.loop(0, width, 4) as column:
        at = index * plane * 2 + column
        x_re, x_im = (code.load(x, at + x_row * width + part, 4) for part in (0, plane))
        y_re, y_im = (code.load(y, at + y_row * width + part, 4) for part in (0, plane))
        factors = [(x_re, y_re), (x_im, y_im), (x_im, y_re), (x_re, y_im)]
        for variable, (left, right) in zip(sums, factors, strict=True):
            code.add_product(variable, left, right)
    first, second, third, fourth = map(builder.load, sums)
    return [code.total(builder.fadd(first, second)), code.total(builder.fsub(third, fourth))]


product = _kernel(_product)
recurrence = _kernel(_recurrence)
superoperator = _kernel(_superoperator)
dagger = _kernel(_dagger)
row_overlap = _kernel(_row_overlap, types.UniTuple(types.float64, 2))
