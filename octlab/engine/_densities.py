"""Sweeps of packed density matrices, as jobs that are ready to launch."""

from itertools import pairwise

import numpy as np

from octlab._checks import Array
from octlab.engine import _series, _sweeps, launch, layout
from octlab.engine._sweeps import Load, Plan, Source, Work
from octlab.engine.launch import Job, Pending
from octlab.engine.update import NO_UPDATE, require_finished

NO_MATRICES, NO_STATES = layout.zeros(0, 0), layout.zeros(0, 0, 0)
NO_SOURCE = Source(NO_MATRICES, np.zeros(0))

# Each share of a gradient makes its own unitaries and derivatives, so it needs this many states.
_SHARE_WITH_POLYNOMIAL, _SHARE_WITH_SERIES, _MOST_SHARES = 8, 32, 8


def load(
    plan: Plan,
    share: tuple[int, int],
    rhos: Array,
    trajectory: Array = NO_STATES,
    unitaries: Array = NO_MATRICES,
    costates: Array = NO_STATES,
) -> Load:
    return Load(plan, share, rhos, trajectory, unitaries, costates, _cost(plan, share), _work(plan))


def forward(
    plan: Plan,
    pulses: Array,
    count: int,
    rhos: Array,
    trajectory: Array = NO_STATES,
    unitaries: Array = NO_MATRICES,
) -> Pending[None]:
    """Take `count` packed states to T, in place."""
    pulses = np.array(pulses, dtype=float, order="C")
    loads = [
        load(plan, share, rhos, trajectory, NO_MATRICES if share[0] else unitaries)
        for share in _shares(count, launch.shares(_cost(plan, (0, count))))
    ]
    jobs = [launch.abreast(_sweeps.forward, [each], pulses, NO_UPDATE) for each in loads]
    return Pending(jobs, require_finished)


def backward(
    plan: Plan, unitaries: Array, count: int, costates: Array, source: Source
) -> Pending[None]:
    jobs = []
    for share in _shares(count, launch.shares(_cost(plan, (0, count)))):
        arguments = plan, share, unitaries, costates, source, _work(plan)
        jobs.append(Job(_sweeps.backward, arguments, _cost(plan, share)))
    return Pending(jobs, lambda _: None)


def gradient(
    plan: Plan, pulses: Array, count: int, trajectory: Array, sigmas: Array, source: Source
) -> Pending[Array]:
    """The derivative of Σ Re⟨σ, ρ(T)⟩ by each sample, given the pulses' packed trajectory."""
    pulses, levels = np.array(pulses, dtype=float, order="C"), plan.dissipator.levels
    sums = _series.sums_for_derivative(plan.H, pulses, plan.h)
    # The order of a sum shows in its last digit, so these shares do not depend on the threads.
    least = _SHARE_WITH_POLYNOMIAL if len(plan.polynomial.factors) else _SHARE_WITH_SERIES
    shares = _shares(count, min(count // least, _MOST_SHARES))
    parts, jobs = np.zeros((len(shares), *pulses.shape)), []
    for share, part in zip(shares, parts, strict=True):
        room = layout.zeros(levels, plan.substeps.max()), _work(plan, sums)
        arguments = plan, share, pulses, trajectory, sigmas, source, part, *room
        jobs.append(Job(_sweeps.differentiate, arguments, 3 * _cost(plan, share)))
    return Pending(jobs, lambda _: parts.sum(axis=0))


def _shares(count: int, shares: int) -> list[tuple[int, int]]:
    """Ranges of states that part no pair."""
    pairs = layout.pairs(count)
    shares = max(1, min(shares, pairs))
    return list(pairwise(min(2 * (pairs * n // shares), count) for n in range(shares + 1)))


def _cost(plan: Plan, share: tuple[int, int]) -> float:
    return plan.cost * (layout.pairs(share[1] - share[0]) + 1)


def _work(plan: Plan, sums: int = 2) -> Work:
    matrices = layout.zeros(plan.dissipator.levels, 11)
    return Work(
        _series.scratch(plan.H, plan.identity.shape, sums),
        np.zeros((2, len(plan.polynomial.factors)), dtype=complex),
        matrices[:7],
        matrices[7:],
        np.zeros(1, dtype=np.int64),
    )
