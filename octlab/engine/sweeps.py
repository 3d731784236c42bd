"""The compiled loops over time.

A step is half a dissipator step, ρ → UρU†, and another half. That is completely positive, and
the backward sweep is its exact adjoint. An interval takes `substeps[n]` steps of length `h[n]`.
An array of length zero switches off the job that would use it.
"""

import math
from typing import NamedTuple

from octlab._checks import Array
from octlab.engine._algebra import add, add_scaled, clear, copy, dagger, multiply, multiply_ahead
from octlab.engine._dissipator import Dissipator, dissipate
from octlab.engine._jit import entry, inner
from octlab.engine._table import fetch, put
from octlab.engine._unitary import (
    Hamiltonian,
    add_derivative,
    add_traces,
    exponentiate,
    restore_phases,
    rung_for,
)

FINISHED, STOPPED = -1, -2


class Work(NamedTuple):
    """Scratch space, because the kernels allocate nothing."""

    values: Array  # the entries of H on this interval
    sums: Array  # partial sums of the series for U
    matrices: Array  # six
    spare: Array  # four, for the dissipator
    stacks: Array  # stacks of as many matrices as are being propagated
    stop: Array  # one number. Once another thread sets it, the sweep returns unfinished


class Load(NamedTuple):
    """One system and its states, on a forward sweep."""

    H: Hamiltonian
    D: Dissipator
    h: Array
    substeps: Array
    rhos: Array  # taken from 0 to T in place
    trajectory: Array  # filled on the way
    unitaries: Array  # filled on the way
    costates: Array  # for an update, of shape (intervals + 1, pairs, 2, P, P)
    products: float  # about what the sweep costs
    work: Work


class Update(NamedTuple):
    """What Krotov's sequential update needs."""

    step_sizes: Array  # S / 2λₐ, of shape (intervals, controls)
    limits: Array  # for each control: low, high, and the largest modulus with the next control
    largest_phase: float  # a pulse that turns the state further in one interval has diverged
    gradient: Array  # Σ Im⟨σ, [Hₖ, ρ]⟩ is added to it


class Source(NamedTuple):
    """The term Σₙ rates[n] · Re⟨matrices, ρ(tₙ)⟩ of a functional, which feeds the co-states."""

    matrices: Array
    rates: Array


@inner
def _add_gradient(gradient: Array, H: Hamiltonian, sigmas: Array, rhos: Array, work: Work) -> None:
    for pair in range(len(rhos)):
        dagger(work.stacks[0, pair], sigmas[pair])
        dagger(work.stacks[1, pair], rhos[pair])
    # Im Tr[σ†[H, ρ]] = Im Tr[σ†Hρ] + Im Tr[σHρ†]
    add_traces(gradient, H, sigmas, rhos, -1j)
    add_traces(gradient, H, work.stacks[0], work.stacks[1], -1j)


@inner
def _update(amplitudes: Array, update: Update, n: int) -> None:
    gradient = update.gradient[n]
    for k in range(len(amplitudes)):
        moved = amplitudes[k] + update.step_sizes[n, k] * gradient[k]
        amplitudes[k] = min(max(moved, update.limits[k, 0]), update.limits[k, 1])
    for k in range(len(amplitudes)):
        if update.limits[k, 2] < math.inf and update.step_sizes[n, k] > 0:
            # A hair inside the bound, so that rounding cannot carry a sample past it.
            shrink = (
                (1 - 1e-15) * update.limits[k, 2] / math.hypot(amplitudes[k], amplitudes[k + 1])
            )
            if shrink < 1:
                amplitudes[k] *= shrink
                amplitudes[k + 1] *= shrink


@inner
def _step(
    out: Array,
    x: Array,
    left: Array,
    right: Array,
    D: Dissipator,
    h: float,
    work: Work,
    ahead: tuple[Array, Array],
) -> None:
    """One step of one matrix. `work.matrices[0]` keeps the matrix from before the last half.

    The two matrices `ahead` are fetched from main memory meanwhile.
    """
    middle, product = work.matrices[0], work.matrices[1]
    dissipate(middle, D, x, h / 2, work.spare)
    multiply_ahead(product, left, middle, D.levels, ahead[0])
    multiply_ahead(middle, product, right, D.levels, ahead[1])
    dissipate(out, D, middle, h / 2, work.spare)


@entry
def enlist(row: Array, load: Load) -> None:
    put(row, load)


@entry
def forward(first: Load, table: Array, pulses: Array, update: Update, caller: Work) -> int:
    """Take `first` to T, together with the loads enlisted in the later rows of `table`.

    Returns FINISHED, STOPPED, or the interval on which the pulse was too large to go on.
    """
    put(table[0], first)
    for n in range(len(pulses)):
        if len(update.gradient):
            for row in range(len(table)):
                load = fetch(table[row], first)
                _add_gradient(update.gradient[n], load.H, load.costates[n], load.rhos, load.work)
            _update(pulses[n], update, n)
        for row in range(len(table)):
            if caller.stop[0]:
                return STOPPED
            H, D, h, substeps, rhos, trajectory, unitaries, costates, _, work = fetch(
                table[row], first
            )
            if len(update.gradient):
                norm = 0.0
                for k in range(pulses.shape[1]):
                    norm += abs(pulses[n, k]) * H.norms[k + 1]
                if not norm * h[n] * substeps[n] <= update.largest_phase:
                    return n
            rung = rung_for(H, pulses[n], h[n])
            if rung < 0:
                return n
            U, U_dagger = unitaries[n] if len(unitaries) else work.matrices[2], work.matrices[3]
            exponentiate(U, H, pulses[n], h[n], rung, work.values, work.sums)
            restore_phases(U, H, h[n])
            dagger(U_dagger, U)
            next_U = unitaries[n + 1] if n + 1 < len(unitaries) else U
            stored = costates if len(costates) else trajectory
            for pair in range(len(rhos)):
                if len(trajectory):
                    copy(trajectory[n, pair], rhos[pair])
                ahead = (stored[n + 1, pair] if len(stored) else U, next_U)
                for _substep in range(substeps[n]):
                    if caller.stop[0]:
                        return STOPPED
                    _step(rhos[pair], rhos[pair], U, U_dagger, D, h[n], work, ahead)
                if len(trajectory) == n + 2:
                    copy(trajectory[n + 1, pair], rhos[pair])
    return FINISHED


@entry
def backward(
    adjoint: Dissipator,
    h: Array,
    substeps: Array,
    unitaries: Array,
    costates: Array,
    source: Source,
    work: Work,
) -> None:
    """Fill `costates` from its last entry, under the unitaries of a forward sweep.

    An entry leaves out the source at its own time, which no later pulse can affect.
    """
    U_dagger = work.matrices[3]
    for n in range(len(h) - 1, -1, -1):
        dagger(U_dagger, unitaries[n])
        for pair in range(costates.shape[1]):
            ahead = (costates[max(n - 1, 0), pair], unitaries[max(n - 1, 0)])
            sigma, later = costates[n, pair], costates[n + 1, pair]
            if len(source.rates):
                copy(sigma, later)
                add_scaled(sigma, source.matrices[pair], source.rates[n + 1])
                later = sigma
            for _ in range(substeps[n]):
                if work.stop[0]:
                    return
                _step(sigma, later, U_dagger, unitaries[n], adjoint, h[n], work, ahead)
                later = sigma


@entry
def differentiate(
    H: Hamiltonian,
    D: Dissipator,
    adjoint: Dissipator,
    h: Array,
    substeps: Array,
    pulses: Array,
    trajectory: Array,
    sigmas: Array,
    source: Source,
    gradient: Array,
    inside: Array,
    work: Work,
) -> None:
    """Add the exact derivative of Σ Re⟨σ(T), ρ(T)⟩ and the source's term to `gradient`.

    `sigmas` goes from T to 0 in place. `inside` has room for one matrix a substep.
    """
    sigma, product = work.matrices[0], work.matrices[1]
    U, U_dagger = work.matrices[2], work.matrices[3]
    series, total = work.matrices[4], work.matrices[5]
    rho, flipped = work.stacks[0, 0], work.stacks[1, 0]
    for n in range(len(h) - 1, -1, -1):
        rung = rung_for(H, pulses[n], h[n])
        exponentiate(series, H, pulses[n], h[n], rung, work.values, work.sums)
        copy(U, series)
        restore_phases(U, H, h[n])
        dagger(U_dagger, U)
        # The change is Re Tr[(U·total)† dU], with total = Σ σρ† + σ†ρ just before each U.
        clear(total)
        for pair in range(len(sigmas)):
            if len(source.rates):
                add_scaled(sigmas[pair], source.matrices[pair], source.rates[n + 1])
            copy(inside[0], trajectory[n, pair])
            ahead = (trajectory[max(n - 1, 0), pair], U)
            for substep in range(1, substeps[n]):
                if work.stop[0]:
                    return
                _step(inside[substep], inside[substep - 1], U, U_dagger, D, h[n], work, ahead)
            for substep in range(substeps[n] - 1, -1, -1):
                if work.stop[0]:
                    return
                _step(sigmas[pair], sigmas[pair], U_dagger, U, adjoint, h[n], work, ahead)
                dissipate(rho, D, inside[substep], h[n] / 2, work.spare)
                dagger(flipped, rho)
                multiply(product, sigma, flipped, H.levels)
                add(total, product)
                dagger(flipped, sigma)
                multiply(product, flipped, rho, H.levels)
                add(total, product)
        multiply(work.matrices[0], series, total, H.levels)
        add_derivative(gradient[n], H, h[n], rung, work.values, work.sums, work.matrices)
