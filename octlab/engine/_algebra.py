"""Whole-matrix operations on the layout of `layout.py`. Results go into `out`."""

from octlab._checks import Array
from octlab.engine import _linked, _tiles
from octlab.engine._jit import inner


@inner
def multiply_ahead(out: Array, a: Array, b: Array, levels: int, ahead: Array) -> None:
    """Multiply, and use the time to fetch a matrix that will be needed soon."""
    _linked.product(out.ctypes, a.ctypes, b.ctypes, ahead.ctypes, levels, out.shape[-1])


@inner
def multiply(out: Array, a: Array, b: Array, levels: int) -> None:
    multiply_ahead(out, a, b, levels, out)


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
def scale(out: Array, x: Array, factor: float) -> None:
    for index in range(out.size):
        out.flat[index] = factor * x.flat[index]


@inner
def add_scaled(out: Array, x: Array, factor: float) -> None:
    for index in range(out.size):
        out.flat[index] += factor * x.flat[index]
