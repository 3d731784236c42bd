"""How the kernels store a complex matrix, and a block of kets.

A matrix is a real array of shape (2, P, P): the real plane, then the imaginary one, padded with
zeros to a multiple of 4. Two Hermitian states travel in one matrix, ρₐ + iρ_b. The evolution is
linear and keeps a matrix Hermitian, so the two never mix.

A block has the same two planes, with a row for each level and a column for each ket. With one ket
or two, a row holds four levels or two, so that no lane of a vector is idle.
"""

import math

import numpy as np

from octlab._checks import Array

LANES = 8


def padded(levels: int) -> int:
    return -(-levels // 4) * 4


def matrix_bytes(levels: int) -> int:
    return 16 * padded(levels) ** 2


def pairs(states: int) -> int:
    return (states + 1) // 2


def aligned(*shape: int) -> Array:
    """Zeros that start on a cache line, with a margin of zeros on either side.

    The kernels read whole vectors, and so up to 7 numbers past either end of a matrix.
    """
    size = math.prod(shape)
    raw = np.zeros(size + 3 * LANES)
    start = LANES + (-raw.ctypes.data // 8) % LANES
    return raw[start : start + size].reshape(shape)


def zeros(levels: int, *leading: int) -> Array:
    return aligned(*leading, 2, padded(levels), padded(levels))


def stride(kets: int) -> int:
    """The distance between two levels in a block of so many kets."""
    return kets if kets <= 2 else padded(kets)


def to_block(kets: Array) -> Array:
    """Kets as the columns of a matrix. Leading axes, such as time, are kept."""
    *leading, levels, count = kets.shape
    width = max(step := stride(count), 4)
    block = aligned(*leading, 2, -(-levels * step // width), width)
    planes = block.reshape(*leading, 2, -1, step)[..., :levels, :count]
    planes[..., 0, :, :], planes[..., 1, :, :] = kets.real, kets.imag
    return block


def from_block(block: Array, levels: int, count: int) -> Array:
    planes = block.reshape(*block.shape[:-2], -1, stride(count))[..., :levels, :count]
    return planes[..., 0, :, :] + 1j * planes[..., 1, :, :]


def to_planes(matrices: Array) -> Array:
    levels = matrices.shape[-1]
    planes = zeros(levels, *matrices.shape[:-2])
    planes[..., 0, :levels, :levels] = matrices.real
    planes[..., 1, :levels, :levels] = matrices.imag
    return planes


def pack(states: Array) -> Array:
    """Hermitian states of shape (count, N, N), two to a matrix."""
    packed = states[0::2].astype(complex)
    packed[: len(states) // 2] += 1j * states[1::2]
    return to_planes(packed)


def unpack(planes: Array, count: int, levels: int) -> Array:
    """The inverse of `pack`. Leading axes, such as time, are kept."""
    states = np.empty((*planes.shape[:-4], count, levels, levels), dtype=complex)
    for index in range(count):
        real, imag = (planes[..., index // 2, part, :levels, :levels] for part in (0, 1))
        if index % 2:
            real, imag = imag, -real
        states[..., index, :, :].real = (real + real.swapaxes(-1, -2)) / 2
        states[..., index, :, :].imag = (imag - imag.swapaxes(-1, -2)) / 2
    return states
