"""What the pulses do to the whole logical subspace."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import qutip

from octlab._checks import Array
from octlab._summary import Rows, Summarised
from octlab.analysis.quantities.source import Source, resolve, resolve_gates
from octlab.problems import Problem
from octlab.problems.system import System
from octlab.theory import state_set


@dataclass(frozen=True, repr=False)
class ErrorBudget(Summarised):
    """What `error_budget` returns.

    Attributes:
        total: The error, `coherent + dissipative`.
        coherent: The error that the same pulses make without any jump operator.
        dissipative: What the jump operators add to that. It is negative where they help.
        leakage: The population outside the logical subspace at T, averaged over logical states.
            It is no third part: the other two include the error that it causes.
    """

    total: float
    coherent: float
    dissipative: float
    leakage: float

    def _summary(self) -> tuple[str, Rows, Sequence[str]]:
        rows = [
            ("total error", f"{self.total:.3e}"),
            ("coherent (without dissipation)", f"{self.coherent:.3e}"),
            ("dissipative (the rest)", f"{self.dissipative:.3e}"),
            ("leakage (included above)", f"{self.leakage:.3e}"),
        ]
        return "Error budget", rows, ()


@dataclass(frozen=True, repr=False)
class FidelityBounds(Summarised):
    """What `fidelity_bounds` returns: lower ≤ F_avg ≤ upper.

    Attributes:
        lower: The lower bound on F_avg.
        upper: The upper bound on F_avg.
        logical: F₁, the mean fidelity of the d logical states.
        unbiased: F₂, the mean fidelity of the d states of `theory.unbiased_basis`.
        leakage: L, the mean population outside the logical subspace at T.
    """

    lower: float
    upper: float
    logical: float
    unbiased: float
    leakage: float

    def _summary(self) -> tuple[str, Rows, Sequence[str]]:
        rows = [
            ("F_avg", f"{self.lower:.5f} to {self.upper:.5f}"),
            ("error", f"{1 - self.upper:.3e} to {1 - self.lower:.3e}"),
            ("F₁, logical basis", f"{self.logical:.5f}"),
            ("F₂, unbiased basis", f"{self.unbiased:.5f}"),
            ("leakage", f"{self.leakage:.3e}"),
        ]
        return "Fidelity bounds from 2d states", rows, ()


def channel(source: Source, *, pulses: Any = None) -> qutip.Qobj:
    """The map from the logical state at the start to that at T, as a QuTiP superoperator.

    It loses trace where population leaks. `qutip.average_gate_fidelity` assumes that none does,
    so with leakage it gives more than `1 - problem.error()`.

    It includes the Z rotations that `up_to="phases"` forgives. For an `Ensemble` it is the
    weighted mean: the channel of a member that is drawn at random.

    Args:
        source: An optimiser, for its present pulses, a `GateProblem`, or an `Ensemble` of them.
        pulses: The pulses to use with a problem; by default its guess.
    """
    problem, columns, first = resolve_gates(source, pulses)
    dims = first.target.dims
    return qutip.Qobj(channel_matrix(problem, columns), dims=[dims, dims], superrep="super")


def channel_matrix(problem: Problem, columns: Array, undo_target: bool = False) -> Array:
    """`channel` as an array. With `undo_target`, a perfect gate gives the identity."""

    def of(member: System, own: Array) -> Array:
        inputs = state_set("full", len(member.goal.target))
        outputs = member.finals(own)
        if undo_target:
            gate = member.goal.best_for(outputs).target
            outputs = gate.conj().T @ outputs @ gate
        # The inputs are orthonormal, so the map is Σ |output⟩⟨input|.
        return stacked(outputs).T @ stacked(inputs).conj()

    return problem.system.mean(of, columns)


def stacked(matrices: Array) -> Array:
    """Each matrix as one row, with its columns stacked as QuTiP does."""
    return matrices.swapaxes(1, 2).reshape(len(matrices), -1)


def error_budget(source: Source, *, pulses: Any = None) -> ErrorBudget:
    """Split the error into what the pulses get wrong by themselves, and what dissipation adds.

    For an `Ensemble`, each part is the weighted mean over the members.

    Args:
        source: An optimiser, for its present pulses, or a problem.
        pulses: The pulses to use with a problem; by default its guess.
    """
    problem, columns = resolve(source, pulses)
    total, leakage = problem.system.mean(_error_and_leakage, columns).tolist()
    is_open = any(len(member.jumps) for member in problem.system.members)
    coherent = problem.system.mean(_coherent_error, columns) if is_open else total
    return ErrorBudget(total, coherent, total - coherent, leakage)


def fidelity_bounds(source: Source, *, pulses: Any = None) -> FidelityBounds:
    """Hofmann's bounds on F_avg, from the 2d states of two mutually unbiased bases.

    With the mean fidelities F₁ and F₂ of the two bases and the mean leakage L, the process
    fidelity obeys F₁ + F₂ − (1 − L) ≤ F_pro ≤ min(F₁, F₂), and F_avg = (d·F_pro + 1 − L)/(d + 1).

    With `up_to="phases"`, the target includes the rotations of `problem.phases`. For an
    `Ensemble`, each number is the weighted mean over the members, so the mean F_avg is bounded.

    Args:
        source: An optimiser, for its present pulses, a `GateProblem`, or an `Ensemble` of them.
        pulses: The pulses to use with a problem; by default its guess.
    """
    problem, columns, _ = resolve_gates(source, pulses)
    return FidelityBounds(*problem.system.mean(_bounds, columns).tolist())


def _coherent_error(member: System, columns: Array) -> float:
    return member.without_jumps().error(columns)


def _error_and_leakage(member: System, columns: Array) -> Array:
    finals = member.finals(columns)
    # Among a gate's probes, every (d+1)th is a logical state.
    leakage = _leakage(member, finals[:: finals.shape[-1] + 1])
    return np.array([member.goal.error_from(finals), leakage])


def _bounds(member: System, columns: Array) -> Array:
    """The fields of `FidelityBounds`."""
    goal, d = member.goal, len(member.goal.target)
    if goal.has_free_phases:
        # The phases that suit the 2d states best may be worse ones, and give no upper bound.
        goal = goal.best_for(member.finals(columns))
    states = state_set("2d", d)
    finals = member.finals(columns, states)
    overlaps = np.einsum("kij,kji->k", goal.ideals(states), finals).real
    first, second = np.clip(overlaps.reshape(2, d).mean(axis=1), 0, 1).tolist()
    leakage = _leakage(member, finals[:d])
    most = min(first, second)
    least = min(max(first + second - 1 + leakage, 0.0), most)
    lower, upper = ((d * process + 1 - leakage) / (d + 1) for process in (least, most))
    return np.array([lower, upper, first, second, leakage])


def _leakage(member: System, finals: Array) -> float:
    if finals.shape[-1] == member.levels:
        return 0.0
    return max(0.0, 1 - float(np.trace(finals, axis1=1, axis2=2).real.mean()))
