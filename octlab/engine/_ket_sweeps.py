"""The compiled loops over time for a closed system, on a block Ψ of kets.

Every state is ρᵢ = Ψ·rᵢ·Ψ†, and every co-state σᵢ = Χ·sᵢ·Χ†, with small constant matrices rᵢ and
sᵢ. An array of length zero switches off the job that would use it.
"""

from typing import NamedTuple

import numpy as np

from octlab._checks import Array
from octlab.engine import _series, layout
from octlab.engine._algebra import add, copy
from octlab.engine._jit import entry, inner
from octlab.engine._series import (
    Hamiltonian,
    Scratch,
    add_derivative,
    add_overlaps,
    add_traces,
    assemble,
    drive_norm,
    evolve,
)
from octlab.engine._table import fetch, put
from octlab.engine.update import FINISHED, STOPPED, Update, move


class Work(NamedTuple):
    series: Scratch
    blocks: Array
    stop: Array  # one number. Once another thread sets it, the sweep returns unfinished


class Pairing(NamedTuple):
    """Σᵢ sᵢ·Q·rᵢ = Σⱼ weights[j]·|bⱼ⟩⟨bⱼ|Q|aⱼ⟩⟨aⱼ|, for Krotov's update."""

    costates: Array  # Χ, from T back to 0
    levels: int
    strides: tuple[int, int]  # of Χ and of Ψ
    weights: Array
    b: Array
    a: Array
    small: Array  # room for Q = Χ†Ψ, and for the sum
    row: Array  # room for one row of Ψ


class Load(NamedTuple):
    """One system and its kets, on a forward sweep."""

    H: Hamiltonian
    h: Array
    substeps: Array
    kets: Array  # taken from 0 to T in place
    trajectory: Array  # filled on the way
    pairing: Pairing
    cost: float
    work: Work


NO_BLOCKS = layout.zeros(0, 0)
_EMPTY = np.zeros((0, 0), dtype=complex)
NO_PAIRING = Pairing(
    NO_BLOCKS, 0, (1, 1), np.zeros(0), _EMPTY, _EMPTY, _EMPTY[None], _EMPTY.ravel()
)


def workspace(H: Hamiltonian, block: Array, blocks: int = 1, sums: int = 2) -> Work:
    series = _series.scratch(H, block.shape, sums)
    return Work(series, layout.aligned(blocks, *block.shape), np.zeros(1, dtype=np.int64))


@inner
def _element(block: Array, index: int) -> complex:
    return complex(block.flat[index], block.flat[block.size // 2 + index])


@inner
def _paired(out: Array, pairing: Pairing, chi: Array, psi: Array) -> None:
    """out = Σᵢ σᵢ·Ψ·rᵢ."""
    _, levels, (chi_stride, psi_stride), weights, b, a, small, row = pairing
    overlap, total = small[0], small[1]
    ends, starts = overlap.shape
    for index in range(small.size):
        small.flat[index] = 0j
    for level in range(levels):
        for q in range(starts):
            row[q] = _element(psi, level * psi_stride + q)
        for p in range(ends):
            left = _element(chi, level * chi_stride + p).conjugate()
            for q in range(starts):
                overlap[p, q] += left * row[q]
    for j in range(len(weights)):
        for q in range(starts):
            row[q] = 0j
        for p in range(ends):
            left = b[j, p].conjugate()
            for q in range(starts):
                row[q] += left * overlap[p, q]
        amplitude = 0j
        for q in range(starts):
            amplitude += row[q] * a[j, q]
        for p in range(ends):
            left = weights[j] * amplitude * b[j, p]
            for q in range(starts):
                total[p, q] += left * a[j, q].conjugate()
    for level in range(levels):
        for q in range(starts):
            row[q] = 0j
        for p in range(ends):
            left = _element(chi, level * chi_stride + p)
            for q in range(starts):
                row[q] += left * total[p, q]
        for q in range(starts):
            out.flat[level * psi_stride + q] = row[q].real
            out.flat[out.size // 2 + level * psi_stride + q] = row[q].imag


@entry
def forward(first: Load, table: Array, pulses: Array, update: Update, caller: Work) -> int:
    """Take `first` to T, together with the loads in the later rows of `table`.

    With the pulses in reverse and a negative h, it goes backward.
    """
    put(table[0], first)
    for n in range(len(pulses)):
        if len(update.gradient):
            for row in range(len(table)):
                H, _, _, kets, _, pairing, _, work = fetch(table[row], first)
                # Im Tr[σ[H, ρ]] = 2 Im Tr[(σΨr)†HΨ]
                _paired(work.blocks[0], pairing, pairing.costates[len(pulses) - n], kets)
                add_overlaps(H, work.blocks[0], kets, 2.0, work.series)
                add_traces(update.gradient[n], H, -1j, work.series)
            move(pulses[n], update, n)
        for row in range(len(table)):
            H, h, substeps, kets, trajectory, _, _, work = fetch(table[row], first)
            rung = assemble(H, pulses[n], h[n], work.series)
            if rung < 0 or drive_norm(H, pulses[n]) * h[n] * substeps[n] > update.largest_phase:
                return n
            if len(trajectory):
                copy(trajectory[n], kets)
            for _substep in range(substeps[n]):
                if caller.stop[0]:
                    return STOPPED
                evolve(kets, H, kets, h[n], rung, work.series)
            if len(trajectory) == n + 2:
                copy(trajectory[n + 1], kets)
    return FINISHED


@entry
def differentiate(
    H: Hamiltonian,
    h: Array,
    substeps: Array,
    pulses: Array,
    trajectory: Array,
    chi: Array,
    sources: Array,
    gradient: Array,
    work: Work,
) -> None:
    """Add the exact derivative of Re⟨χ, Ψ(T)⟩ + Σₙ Re⟨sources[n], Ψ(tₙ)⟩ to `gradient`.

    `chi` goes from T to 0 in place. `work` has a block for each substep.
    """
    inside = work.blocks
    for n in range(len(h) - 1, -1, -1):
        rung = assemble(H, pulses[n], h[n], work.series)
        if len(sources):
            add(chi, sources[n + 1])
        copy(inside[0], trajectory[n])
        for substep in range(1, substeps[n]):
            if work.stop[0]:
                return
            evolve(inside[substep], H, inside[substep - 1], h[n], rung, work.series)
        for substep in range(substeps[n] - 1, -1, -1):
            if work.stop[0]:
                return
            # Re⟨χ, dU·Ψ⟩ = Re⟨Ψ, dU†·χ⟩, so the series that takes χ back serves twice.
            evolve(chi, H, chi, -h[n], rung, work.series)
            add_derivative(gradient[n], H, inside[substep], -h[n], rung, work.series)
