"""What the pulses achieve beside what is wanted, from the propagation that finds their error."""

import math
from typing import NamedTuple

import numpy as np

from octlab._checks import Array
from octlab.analysis.quantities.dynamics import logical_labels
from octlab.problems import GateProblem, Problem
from octlab.problems.ensemble import members_of
from octlab.problems.system import Ending, System
from octlab.theory import state_set

_MOST_LEVELS = 8
# A smaller amplitude is within the error of propagation, so its phase means nothing.
_FAINT = 1e-6


class Achievement(NamedTuple):
    """What the pulses do to one problem.

    Attributes:
        error: The problem's own error.
        achieved: The operator on the logical subspace, which for an open system is the leading
            Kraus operator. For a `StateProblem`, the final density matrix on a few levels.
        wanted: The target in the same form, with its best Z rotations if they are free.
        labels: The name of each row.
        angles: Those of the free Z rotations.
        conditional_phase: φ₀₀ − φ₀₁ − φ₁₀ + φ₁₁, achieved and wanted, for a diagonal target on two
            qubits. The achieved one is NaN if a logical state does not return at all.
    """

    error: float
    achieved: Array
    wanted: Array
    labels: list[str]
    angles: Array | None = None
    conditional_phase: tuple[float, float] | None = None


class Assessment(NamedTuple):
    """The error, and an entry for each member of an ensemble, or one for a single problem."""

    error: float
    members: list[Achievement]


def assess(problem: Problem, columns: Array) -> Assessment:
    endings = problem.system.each(System.ending, columns)
    members = [
        (_gate if isinstance(member, GateProblem) else _state)(member, ending)
        for member, ending in zip(members_of(problem), endings, strict=True)
    ]
    pairs = zip(problem.system.shares.tolist(), endings, strict=True)
    return Assessment(sum(share * ending.error for share, ending in pairs), members)


def _gate(problem: Problem, ending: Ending) -> Achievement:
    system, angles = problem.system.members[0], None
    goal = system.goal
    if system.propagator.is_closed:
        achieved = goal.basis.conj().T @ ending.states
        if goal.has_free_phases:
            angles = goal.angles_of(achieved)
    else:
        probes = state_set("full", len(goal.target))
        achieved = _leading_kraus(probes, ending.states)
        if goal.has_free_phases:
            angles = goal.angles(probes, ending.states, np.ones(len(probes)))
    wanted = goal.target if angles is None else goal.rotated(angles).target
    phases = _conditional_phase(achieved, goal.target)
    achieved = _in_phase(achieved, wanted)
    return Achievement(ending.error, achieved, wanted, logical_labels(problem), angles, phases)


def _leading_kraus(probes: Array, finals: Array) -> Array:
    d = probes.shape[-1]
    # The probes are orthonormal, so this is ⟨a|D(|i⟩⟨j|)|b⟩ = Σ K[a, i]·K[b, j]*.
    choi = np.tensordot(finals, probes.conj(), (0, 0)).transpose(0, 2, 1, 3)
    weights, vectors = np.linalg.eigh(choi.reshape(d * d, d * d))
    return math.sqrt(max(weights[-1], 0)) * vectors[:, -1].reshape(d, d)


def _in_phase(achieved: Array, wanted: Array) -> Array:
    overlap = np.vdot(wanted, achieved)
    if abs(overlap) < _FAINT:
        # Every phase fits as well. Take the first large entry, so that rounding cannot choose.
        sizes = abs(achieved)
        overlap = achieved.flat[(sizes >= sizes.max() - _FAINT).argmax()]
    return achieved * np.exp(-1j * np.angle(overlap))


def _conditional_phase(achieved: Array, target: Array) -> tuple[float, float] | None:
    if len(target) != 4 or abs(target - np.diag(target.diagonal())).max() > _FAINT:
        return None
    found, wanted = (float(np.angle(U.diagonal()) @ [1, -1, -1, 1]) for U in (achieved, target))
    wanted = math.remainder(wanted, math.tau)
    if wanted < _FAINT - math.pi:  # Rounding must not turn the π of a CZ into −π.
        wanted += math.tau
    if abs(achieved.diagonal()).min() < _FAINT:
        return math.nan, wanted
    return wanted + math.remainder(found - wanted, math.tau), wanted


def _state(problem: Problem, ending: Ending) -> Achievement:
    system, states = problem.system.members[0], ending.states
    goal = system.goal
    given = goal.start.populations, goal.end.populations
    if system.propagator.is_closed:
        levels = _telling_levels(*given, (abs(states) ** 2).sum(axis=1))
        achieved = states[levels] @ states[levels].conj().T
    else:
        levels = _telling_levels(*given, states[0].diagonal().real)
        achieved = states[0][np.ix_(levels, levels)]
    ends, labels = goal.ends[levels], problem.labels
    return Achievement(ending.error, achieved, ends @ ends.conj().T, [labels[k] for k in levels])


def _telling_levels(initial: Array, target: Array, final: Array) -> Array:
    """Those of the initial state and the target, and then the fullest, in their own order."""
    shares = np.maximum(initial, target / target.sum())
    shares[shares < 1e-3 * shares.max()] = 0
    # Rounded, so that noise breaks no tie.
    return np.sort(np.lexsort((-final.round(9), -shares.round(9)))[:_MOST_LEVELS])
