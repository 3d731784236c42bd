"""The innermost loops on the sparse tables of `_series` and `_polynomial`.

A block has `rows` rows of `width` numbers, and its imaginary part begins at `plane`.
"""

from typing import Any

from octlab.engine._simd import Emitter, has_wide_registers
from octlab.engine._tiles import Pieces, kernel, strips

_COLUMNS = 32 if has_wide_registers() else 16


def _factor(code: Emitter, factors: Any, entry: Any) -> list[Any]:
    return [code.load(factors, entry * 8 + part, 4) for part in (0, 4)]


def _assemble(code: Emitter, out: Any, factors: Any, places: Any, pulse: Any, count: Any) -> None:
    """Add each control's entries, times its amplitude."""
    with code.loop(0, count) as index:
        control, entry = (code.integer(places, index * 2 + part) for part in (0, 1))
        amplitude = code.splat(code.scalar(pulse, control), 8)
        code.add_to(out, entry * 8, amplitude, code.load(factors, index * 8, 8))


def _recurrence(code: Emitter, *arguments: Any) -> None:
    """out = factor·H·current − previous + coefficient·seed."""
    starts, sources, values, out, current, previous, seed, factor, *coefficient = arguments[:-3]
    rows, width, plane = arguments[-3:]
    builder = code.builder

    def strip(first: Any, pieces: Pieces) -> None:
        with code.loop(0, rows) as row:
            sums = [(code.accumulator(lanes), code.accumulator(lanes)) for _, lanes in pieces]
            with code.loop(code.integer(starts, row), code.integer(starts, row + 1)) as entry:
                source, h = code.integer(sources, entry) + first, _factor(code, values, entry)
                for (at, lanes), variables in zip(pieces, sums, strict=True):
                    x = [code.load(current, source + at + part, lanes) for part in (0, plane)]
                    code.add_complex_product(variables, [code.widened(v, lanes) for v in h], x)
            for (at, lanes), variables in zip(pieces, sums, strict=True):
                targets = [row * width + first + at + part for part in (0, plane)]
                for variable, target in zip(variables, targets, strict=True):
                    product = builder.load(variable)
                    builder.store(builder.fneg(code.load(previous, target, lanes)), variable)
                    code.add_product(variable, code.splat(factor, lanes), product)
                x = [code.load(seed, target, lanes) for target in targets]
                code.add_complex_product(variables, [code.splat(c, lanes) for c in coefficient], x)
                for variable, target in zip(variables, targets, strict=True):
                    code.store(builder.load(variable), out, target)

    strips(code, width, _COLUMNS, strip)


def _overlaps(code: Emitter, *arguments: Any) -> None:
    """For each driven entry, add weight·Σ y*·x over its row of y and its stretch of x."""
    starts, ends, sources, out, y, x, weight, rows, width, plane = arguments

    def strip(first: Any, pieces: Pieces) -> None:
        with code.loop(0, rows) as row:
            own = row * width + first
            lefts = [
                [code.load(y, own + at + p, lanes) for p in (0, plane)] for at, lanes in pieces
            ]
            with code.loop(code.integer(starts, row), code.integer(ends, row)) as entry:
                source = code.integer(sources, entry) + first
                sums = {n: (code.accumulator(n), code.accumulator(n)) for _, n in pieces}
                for (at, lanes), left in zip(pieces, lefts, strict=True):
                    right = [code.load(x, source + at + part, lanes) for part in (0, plane)]
                    code.add_complex_product(sums[lanes], left, right, sign=-1)
                for variables in sums.values():
                    for variable, part in zip(variables, (0, 4), strict=True):
                        total = code.folded(code.builder.load(variable), 4)
                        code.add_to(out, entry * 8 + part, code.splat(weight, 4), total)

    strips(code, width, _COLUMNS, strip)


def _traces(code: Emitter, *arguments: Any) -> None:
    """For each control, add Re(factor · Σ entry·overlap)."""
    out, factors, places, overlaps, real, imag, count = arguments
    with code.loop(0, count) as index:
        control, entry = (code.integer(places, index * 2 + part) for part in (0, 1))
        product, total = (code.accumulator(4), code.accumulator(4)), code.accumulator(4)
        h, overlap = _factor(code, factors, index), _factor(code, overlaps, entry)
        code.add_complex_product(product, h, overlap)
        code.add_product(total, code.splat(real, 4), code.builder.load(product[0]))
        code.add_product(total, code.splat(imag, 4), code.builder.load(product[1]), sign=-1)
        lanes = code.folded(code.builder.load(total), 1)
        code.store(code.builder.fadd(code.load(out, control, 1), lanes), out, control)


def _scattered(code: Emitter, *arguments: Any) -> None:
    """Sums of complex numbers times factors, four at a time, each to its own entry of `out`."""
    out, numbers, entries, starts, sources, factors, groups, plane = arguments
    numbers = code.reals(numbers)
    with code.loop(0, groups) as group:
        sums = code.accumulator(4), code.accumulator(4)
        with code.loop(code.integer(starts, group), code.integer(starts, group + 1)) as term:
            at = code.integer(sources, term) * 2
            number = [code.splat(code.scalar(numbers, at + part), 4) for part in (0, 1)]
            code.add_complex_product(sums, _factor(code, factors, term), number)
        for lane in range(4):
            entry = code.integer(entries, group * 4 + lane)
            for total, part in zip(map(code.builder.load, sums), (0, plane), strict=True):
                code.store(code.shuffle(total, total, [lane]), out, entry + part)


def _add_dot(code: Emitter, out: Any, a: Any, b: Any, size: Any) -> None:
    """Add the real scalar product of two padded matrices to the first number of `out`."""
    total = code.accumulator(32)
    with code.loop(0, size, 32) as at:
        code.add_product(total, code.load(a, at, 32), code.load(b, at, 32))
    first, lanes = size * 0, code.folded(code.builder.load(total), 1)
    code.store(code.builder.fadd(code.load(out, first, 1), lanes), out, first)


assemble = kernel(_assemble)
recurrence = kernel(_recurrence)
overlaps = kernel(_overlaps)
traces = kernel(_traces)
scattered = kernel(_scattered)
add_dot = kernel(_add_dot)
