"""How one state evolves under the pulses."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from octlab._checks import Array, shown
from octlab._summary import Summarised
from octlab.analysis.quantities._grouping import grouping
from octlab.analysis.quantities.source import Source, resolve_single
from octlab.problems import Problem, StateProblem, operators
from octlab.problems.system import System


class Dynamics(Summarised):
    """A state at every point of the time grid, as `dynamics` returns it."""

    def __init__(self, problem: Problem, times: Array, states: Array) -> None:
        self._problem, self._times, self._states = problem, times, states
        self._goal = _system(problem).goal
        times.flags.writeable = states.flags.writeable = False

    @property
    def problem(self) -> Problem:
        """The problem under which the state evolved."""
        return self._problem

    @property
    def times(self) -> Array:
        """The times of the states."""
        return self._times

    @property
    def states(self) -> Array:
        """The density matrices, of shape (times, N, N)."""
        return self._states

    @property
    def populations(self) -> dict[str, Array]:
        """The population of each level, by its label."""
        diagonals = self._states.diagonal(axis1=1, axis2=2).real.T.copy()
        return dict(zip(self._problem.labels, diagonals, strict=True))

    @property
    def logical_populations(self) -> dict[str, Array]:
        """The population of each logical ket: by its level's label, or else as `"basis[k]"`."""
        return dict(zip(logical_labels(self._problem), self._logical.copy(), strict=True))

    @property
    def leakage(self) -> Array:
        """The population outside the logical subspace."""
        if len(self._logical) == self._problem.dimension:
            return np.zeros(len(self._times))
        return np.maximum(1 - self._logical.sum(axis=0), 0)

    @property
    def group_populations(self) -> dict[str, Array]:
        """The population of each of the problem's `groups`, and of any other non-logical levels.

        For a gate without groups, up to three are chosen. The names never depend on the pulses.
        """
        named, leaked = grouping(self._problem)
        diagonals = self._states.diagonal(axis1=1, axis2=2).real
        curves = {name: diagonals @ has for name, has in named.items()}
        return curves | {name: np.maximum(self._leaked @ has, 0) for name, has in leaked.items()}

    def expect(self, operator: Any) -> Array:
        """⟨A⟩ = Tr(Aρ) at each time, real if A is Hermitian.

        An operator on the logical subspace counts as zero outside it.
        """
        matrix = self._operator(operator)
        values = self._trace_with(matrix)
        return values.real if operators.is_hermitian(matrix) else values

    def spread(self, operator: Any) -> Array:
        """The standard deviation √(⟨A²⟩ − ⟨A⟩²) of a Hermitian operator at each time."""
        matrix = operators.canonical(self._operator(operator))
        matrix = operators.hermitian(
            "operator", matrix, "Only an observable has a spread."
        ).toarray()
        # A large constant in A would drown the variance in rounding.
        matrix = matrix - np.trace(matrix) / len(matrix) * np.eye(len(matrix))
        variance = self._trace_with(matrix @ matrix).real - self._trace_with(matrix).real ** 2
        return np.sqrt(np.maximum(variance, 0))

    @cached_property
    def _logical(self) -> Array:
        basis = self._goal.basis
        return ((self._states @ basis) * basis.conj()).sum(axis=1).real.T

    @cached_property
    def _leaked(self) -> Array:
        """The diagonal of (1 − P)ρ(1 − P), which shares the leakage out among the levels."""
        basis = self._goal.basis
        half = self._states @ basis
        inside = ((2 * half - basis @ (basis.conj().T @ half)) * basis.conj()).sum(axis=2)
        return (self._states.diagonal(axis1=1, axis2=2) - inside).real

    def _trace_with(self, matrix: Array) -> Array:
        return self._states.reshape(len(self._times), -1) @ matrix.T.ravel()

    def _operator(self, operator: Any) -> Array:
        size, d = self._goal.basis.shape
        matrix = operators.operator("operator", operator)
        if matrix.shape[0] == d < size:
            return self._goal.embedded(matrix.toarray())
        why = f", or {d}×{d} on the logical subspace" if d < size else ", like drift"
        return operators.operator("operator", matrix, size, why).toarray()

    def _summary(self) -> tuple[str, list[list[str]], Sequence[str]]:
        lines = {f"|{label}⟩": curve for label, curve in fullest(self.populations).items()}
        if len(self._logical) < self._problem.dimension:
            lines["leakage"] = self.leakage
        rows = [
            [name, *(f"{abs(p):.4f}" for p in (curve[0], curve.max(), curve[-1]))]
            for name, curve in lines.items()
        ]
        title = f"Dynamics at {len(self._times)} times"
        return title, rows, ["population", "initial", "largest", "final"]


def dynamics(source: Source, initial: Any = None, *, pulses: Any = None) -> Dynamics:
    """Propagate one state, to within about 1e-5 at every grid point and on every level.

    Args:
        source: An optimiser, for its present pulses, or a problem. Of an `Ensemble`, give one
            member.
        initial: A level's label such as `"01"`, or a ket or a density matrix, on the whole space
            or on the logical subspace. By default the first logical state, or the initial state
            of a `StateProblem`.
        pulses: The pulses to use with a problem; by default its guess.

    Examples:
        >>> import octlab
        >>> from octlab.analysis import dynamics
        >>> undriven = dynamics(octlab.models.qubit(decay=0.2), "1", pulses=0)
        >>> print(undriven.populations["1"][-1].round(4))
        0.3679
    """
    return propagate(*resolve_single(source, pulses), initial)


def propagate(problem: Problem, columns: Array, initial: Any, least_intervals: int = 1) -> Dynamics:
    """`dynamics`, with a coarse grid's intervals cut up so that curves can be drawn smooth."""
    system, state = _system(problem), _initial_state(problem, initial)
    propagator, times = system.propagator, problem.tlist
    if (cuts := math.ceil(least_intervals / len(columns))) > 1:
        times = np.interp(np.arange(cuts * len(columns) + 1) / cuts, np.arange(len(times)), times)
        columns, dt = np.repeat(columns, cuts, axis=0), np.repeat(propagator.dt / cuts, cuts)
        propagator = system.propagator_for(dt)
    return Dynamics(problem, times, propagator.accurate_trajectory(columns, state))


def fullest(populations: dict[str, Array], count: int = 8) -> dict[str, Array]:
    """Those that rise highest, in their given order."""
    highest = sorted(populations, key=lambda label: -populations[label].max())[:count]
    return {label: curve for label, curve in populations.items() if label in highest}


def group_names(problem: Problem) -> list[str]:
    """The keys of `Dynamics.group_populations`."""
    named, leaked = grouping(problem)
    return [*named, *leaked]


def logical_labels(problem: Problem) -> list[str]:
    return [
        problem.labels[weights.argmax()] if weights.max() > 1 - 1e-9 else f"basis[{k}]"
        for k, weights in enumerate(abs(_system(problem).goal.basis.T) ** 2)
    ]


def _system(problem: Problem) -> System:
    return problem.system.only("Following a state")


def _initial_state(problem: Problem, initial: Any) -> Array:
    goal = _system(problem).goal
    size, d = goal.basis.shape
    if initial is None:
        if isinstance(problem, StateProblem):
            return goal.initial
        initial = goal.basis[:, 0]
    elif isinstance(initial, str | int | np.integer):
        kets = dict(zip(logical_labels(problem), goal.basis.T, strict=True))
        kets |= dict(zip(problem.labels, np.eye(size), strict=True))
        if not isinstance(initial, str) or initial not in kets:
            raise ValueError(
                f"initial must be a ket, a density matrix or one of the labels "
                f"{shown(list(kets))}, but was {shown(initial)}."
            )
        initial = kets[initial]
    array = operators.dense("initial", initial)
    if d < size and array.shape[:1] == (d,):
        return goal.embedded(operators.density_matrix("initial", array, d))
    if d < size and array.shape[:1] != (size,):
        raise ValueError(
            f"initial must be a ket or a density matrix of dimension {size}, or {d} on the "
            f"logical subspace, but had shape {array.shape}."
        )
    return operators.density_matrix("initial", array, size)
