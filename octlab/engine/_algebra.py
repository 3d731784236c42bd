"""Whole-matrix operations on the layout of `layout.py`. Results go into `out`."""

from octlab._checks import Array
from octlab.engine import _linked, _tiles
from octlab.engine._jit import inner


@inner
def multiply_ahead(
    out: Array, a: Array, b: Array, levels: int, ahead: Array, is_hermitian: bool
) -> None:
    """Multiply, and use the time to fetch a matrix that will be needed soon."""
    width = out.shape[-1]
    _linked.product(out.ctypes, a.ctypes, b.ctypes, ahead.ctypes, is_hermitian, levels, width)
    if is_hermitian:
        _tiles.mirror((out, width))


@inner
def multiply(out: Array, a: Array, b: Array, levels: int) -> None:
    _linked.product(out.ctypes, a.ctypes, b.ctypes, out.ctypes, 0, levels, out.shape[-1])


@inner
def dagger(out: Array, x: Array) -> None:
    _tiles.dagger((out, x, out.shape[-1]))


@inner
def clear(out: Array) -> None:
    for index in range(out.size):
        out.flat[index] = 0.0


@inner
def copy(out: Array, x: Array) -> None:
    for index in range(out.size):
        out.flat[index] = x.flat[index]


@inner
def add(out: Array, x: Array) -> None:
    for index in range(out.size):
        out.flat[index] += x.flat[index]


@inner
def scale(out: Array, x: Array, real: float, imag: float) -> None:
    plane = out.size // 2
    for index in range(plane):
        out.flat[index] = real * x.flat[index] - imag * x.flat[plane + index]
    for index in range(plane):
        out.flat[plane + index] = real * x.flat[plane + index] + imag * x.flat[index]


@inner
def add_scaled(out: Array, x: Array, factor: float) -> None:
    for index in range(out.size):
        out.flat[index] += factor * x.flat[index]
