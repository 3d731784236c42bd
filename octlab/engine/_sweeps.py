"""The compiled loops over time for density matrices.

A step is half a dissipator step, ρ → UρU†, and another half. That is completely positive, and
the backward sweep is its exact adjoint. An interval takes `substeps[n]` steps of length `h[n]`.
A state that travels alone, as the last of an odd number, is Hermitian, which saves work.
An array of length zero switches off the job that would use it.
"""

from typing import NamedTuple

from octlab._checks import Array
from octlab.engine._algebra import add, add_scaled, clear, copy, dagger, multiply, multiply_ahead
from octlab.engine._dissipator import Dissipator, dissipate
from octlab.engine._jit import entry, inner
from octlab.engine._polynomial import Polynomial, add_slopes, evaluate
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


class Plan(NamedTuple):
    """How the intervals are cut into steps, and what a step does."""

    h: Array
    substeps: Array
    H: Hamiltonian
    polynomial: Polynomial
    dissipator: Dissipator
    adjoint: Dissipator
    identity: Array
    cost: float  # of taking one matrix from 0 to T


class Work(NamedTuple):
    """Scratch space, because the kernels allocate nothing."""

    series: Scratch
    monomials: Array
    matrices: Array  # seven
    spare: Array  # four, for the dissipator
    stop: Array  # one number. Once another thread sets it, the sweep returns unfinished


class Load(NamedTuple):
    """One system and its states, on a forward sweep."""

    plan: Plan
    share: tuple[int, int]  # the range of the states that this sweep takes
    rhos: Array  # taken from 0 to T in place
    trajectory: Array  # filled on the way
    unitaries: Array  # filled on the way
    costates: Array  # for an update, of shape (intervals + 1, pairs, 2, P, P)
    cost: float
    work: Work


class Source(NamedTuple):
    """The term Σₙ rates[n] · Re⟨matrices, ρ(tₙ)⟩ of a functional, which feeds the co-states."""

    matrices: Array
    rates: Array


@inner
def _add_gradient(gradient: Array, load: Load, n: int) -> None:
    # Im Tr[σ†[H, ρ]] = Im Tr[σ†Hρ] + Im Tr[σHρ†]
    H, sigmas, rhos, work = load.plan.H, load.costates[n], load.rhos, load.work
    for pair in range(len(rhos)):
        is_alone = 2 * pair + 1 == load.share[1]
        add_overlaps(H, sigmas[pair], rhos[pair], 2.0 if is_alone else 1.0, work.series)
        if not is_alone:
            dagger(work.matrices[0], sigmas[pair])
            dagger(work.matrices[1], rhos[pair])
            add_overlaps(H, work.matrices[0], work.matrices[1], 1.0, work.series)
    add_traces(gradient, H, -1j, work.series)


@inner
def _step(
    out: Array,
    x: Array,
    unitary: tuple[Array, Array],
    D: Dissipator,
    h: float,
    is_alone: bool,
    work: Work,
    ahead: tuple[Array, Array],
) -> None:
    """One step of one matrix. `work.matrices[0]` keeps the matrix from before the last half.

    The two matrices `ahead` are fetched from main memory meanwhile.
    """
    middle, product = work.matrices[0], work.matrices[1]
    dissipate(middle, D, x, h / 2, work.spare)
    multiply_ahead(product, unitary[0], middle, D.levels, ahead[0], False)
    multiply_ahead(middle, product, unitary[1], D.levels, ahead[1], is_alone)
    dissipate(out, D, middle, h / 2, work.spare)


@entry
def forward(first: Load, table: Array, pulses: Array, update: Update, caller: Work) -> int:
    """Take `first` to T, together with the loads in the later rows of `table`."""
    put(table[0], first)
    for n in range(len(pulses)):
        if len(update.gradient):
            for row in range(len(table)):
                _add_gradient(update.gradient[n], fetch(table[row], first), n)
            move(pulses[n], update, n)
        for row in range(len(table)):
            if caller.stop[0]:
                return STOPPED
            plan, share, rhos, trajectory, unitaries, costates, _, work = fetch(table[row], first)
            H, h, substeps = plan.H, plan.h[n], plan.substeps[n]
            if drive_norm(H, pulses[n]) * h * substeps > update.largest_phase:
                return n
            U, U_dagger = unitaries[n] if len(unitaries) else work.matrices[2], work.matrices[3]
            if not evaluate(U, plan.polynomial, pulses[n], work.monomials[0]):
                rung = assemble(H, pulses[n], h, work.series)
                if rung < 0:
                    return n
                evolve(U, H, plan.identity, h, rung, work.series)
            dagger(U_dagger, U)
            next_U = unitaries[n + 1] if n + 1 < len(unitaries) else U
            stored = costates if len(costates) else trajectory
            for pair in range(share[0] // 2, (share[1] + 1) // 2):
                if len(trajectory):
                    copy(trajectory[n, pair], rhos[pair])
                rho, is_alone = rhos[pair], 2 * pair + 1 == share[1]
                ahead = (stored[n + 1, pair] if len(stored) else U, next_U)
                for _substep in range(substeps):
                    if caller.stop[0]:
                        return STOPPED
                    _step(rho, rho, (U, U_dagger), plan.dissipator, h, is_alone, work, ahead)
                if len(trajectory) == n + 2:
                    copy(trajectory[n + 1, pair], rhos[pair])
    return FINISHED


@entry
def backward(
    plan: Plan,
    share: tuple[int, int],
    unitaries: Array,
    costates: Array,
    source: Source,
    work: Work,
) -> None:
    """Fill `costates` from its last entry, under the unitaries of a forward sweep.

    An entry leaves out the source at its own time, which no later pulse can affect.
    """
    U_dagger = work.matrices[3]
    for n in range(len(plan.h) - 1, -1, -1):
        dagger(U_dagger, unitaries[n])
        back = U_dagger, unitaries[n]
        for pair in range(share[0] // 2, (share[1] + 1) // 2):
            ahead = (costates[max(n - 1, 0), pair], unitaries[max(n - 1, 0)])
            sigma, later = costates[n, pair], costates[n + 1, pair]
            is_alone = 2 * pair + 1 == share[1]
            if len(source.rates):
                copy(sigma, later)
                add_scaled(sigma, source.matrices[pair], source.rates[n + 1])
                later = sigma
            for _ in range(plan.substeps[n]):
                if work.stop[0]:
                    return
                _step(sigma, later, back, plan.adjoint, plan.h[n], is_alone, work, ahead)
                later = sigma


@entry
def differentiate(
    plan: Plan,
    share: tuple[int, int],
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
    H, D, levels = plan.H, plan.dissipator, plan.dissipator.levels
    sigma, product = work.matrices[0], work.matrices[1]
    U, U_dagger = work.matrices[2], work.matrices[3]
    total, rho, flipped = work.matrices[4], work.matrices[5], work.matrices[6]
    for n in range(len(plan.h) - 1, -1, -1):
        h, substeps, rung = plan.h[n], plan.substeps[n], 0
        is_in_reach = evaluate(U, plan.polynomial, pulses[n], work.monomials[0])
        if not is_in_reach:
            rung = assemble(H, pulses[n], h, work.series)
            evolve(U, H, plan.identity, h, rung, work.series)
        dagger(U_dagger, U)
        # The change is Re Tr[(U·total)† dU], with total = Σ σρ† + σ†ρ just before each U.
        clear(total)
        for pair in range(share[0] // 2, (share[1] + 1) // 2):
            if len(source.rates):
                add_scaled(sigmas[pair], source.matrices[pair], source.rates[n + 1])
            ahead, is_alone = (trajectory[max(n - 1, 0), pair], U), 2 * pair + 1 == share[1]
            for substep in range(1, substeps):
                if work.stop[0]:
                    return
                before = inside[substep - 1] if substep > 1 else trajectory[n, pair]
                _step(inside[substep], before, (U, U_dagger), D, h, is_alone, work, ahead)
            for substep in range(substeps - 1, -1, -1):
                if work.stop[0]:
                    return
                _step(
                    sigmas[pair],
                    sigmas[pair],
                    (U_dagger, U),
                    plan.adjoint,
                    h,
                    is_alone,
                    work,
                    ahead,
                )
                before = inside[substep] if substep else trajectory[n, pair]
                dissipate(rho, D, before, h / 2, work.spare)
                dagger(flipped, rho)
                multiply(product, sigma, flipped, levels)
                add(total, product)
                if not is_alone:
                    dagger(flipped, sigma)
                    multiply(product, flipped, rho, levels)
                add(total, product)
        multiply(product, U, total, levels)
        if is_in_reach:
            add_slopes(gradient[n], plan.polynomial, product, work.monomials, total)
        else:
            add_derivative(gradient[n], H, product, h, rung, work.series)
