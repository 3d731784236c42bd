"""The functional of one optimisation: which states are propagated, and their weights."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from octlab._checks import Array, frozen, normalised_weights, one_of, shown
from octlab._warnings import warn
from octlab.engine import layout, memory
from octlab.engine.propagator import TOLERANCE
from octlab.landscape import _blind_spots
from octlab.problems import GateProblem, Problem, StateProblem, operators
from octlab.problems.system import System
from octlab.theory import STATE_SETS, state_set

DEFAULT_STATES = "2d"

# The substeps are chosen again once the pulses have changed by this fraction.
_RESPLIT_AFTER = 0.2


@dataclass(frozen=True, eq=False)
class Objective:
    """J_T = Σ wᵢ(1 − Re⟨idealᵢ, ρᵢ(T)⟩), where each ideal state is divided by its purity."""

    system: System
    name: str  # one of STATE_SETS, "custom", or "initial" for a StateProblem
    logical: Array  # the initial states on the logical subspace
    weights: Array
    initial: Array
    ideals: Array

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def states(self) -> str | list[Array]:
        """As a user gives them."""
        return list(self.logical) if self.name == "custom" else self.name

    @property
    def costates(self) -> Array:
        return self.weights[:, None, None] * self.ideals

    @property
    def follows_the_error(self) -> bool:
        """Whether J_T is the error itself, or as good as that."""
        if self.name == "initial":
            return bool(np.vdot(self.ideals, self.ideals).real < 1 + 1e-6)
        return self.name == "full" and not np.ptp(self.weights)

    def terms(self, finals: Array) -> Array:
        return frozen(1 - np.einsum("sij,sij->s", self.ideals.conj(), finals).real)

    def enough_splits(self, pulses: Array, least: int = 1, tolerance: float = TOLERANCE) -> int:
        propagator, measure = self.system.propagator, self.system.goal.logical_part
        return propagator.enough_splits(pulses, self.initial, measure, least, tolerance)

    def evaluated(self, pulses: Array) -> "Point":
        splits = self.enough_splits(pulses)
        terms = self.terms(self.system.propagator.final(pulses, self.initial, splits))
        return Point(self, pulses, terms, splits, pulses)

    def least_error(self, terms: Array) -> float:
        """A free lower limit on the gate error, where the logical states are among the states."""
        if self.name not in ("d+1", "2d"):
            return 0.0
        d = self.logical.shape[-1]
        return float(terms[:d].mean()) * d / (d + 1)

    def describe(self) -> str:
        if self.name == "initial":
            return "the initial state"
        text = f"{self.name} states"
        if self.name not in ("2", "3"):
            text += f" ({len(self)})"
        if np.ptp(self.weights) > 0:
            ratios = self.weights / self.weights[self.weights > 0].min()
            text += ", weighted " + ":".join(f"{ratio:.3g}" for ratio in ratios)
        return text


@dataclass(frozen=True, eq=False)
class Point:
    """Pulses with their J_T. Never changed in place, so that points can share arrays."""

    objective: Objective
    pulses: Array  # real, of shape (intervals, columns)
    terms: Array
    splits: int  # steps in the longest interval
    split_for: Array  # the pulses for which that number was chosen

    @property
    def J_T(self) -> float:
        return float(self.objective.weights @ self.terms)

    @property
    def named_pulses(self) -> dict[str, Array]:
        return self.objective.system.controls.to_pulses(self.pulses)

    def is_far_from(self, pulses: Array) -> bool:
        """Whether these pulses may need other substeps."""
        norms = self.objective.system.controls.norms
        moved = np.linalg.norm((pulses - self.split_for) * norms)
        return bool(moved > _RESPLIT_AFTER * np.linalg.norm(self.split_for * norms))


def build_objective(system: System, name: str, logical: Array, weights: Array) -> Objective:
    ideals, embedded = system.goal.ideals(logical), system.goal.embedded
    ideals = embedded(ideals / np.einsum("sij,sij->s", ideals.conj(), ideals).real[:, None, None])
    return Objective(system, name, frozen(logical), frozen(weights), embedded(logical), ideals)


def checked_objective(problem: Problem, states: Any, weights: Any) -> Objective:
    """The objective for a user's `states` and `weights`."""
    if isinstance(problem, GateProblem):
        name, logical = _gate_states(problem, states)
    elif isinstance(problem, StateProblem):
        name, logical = "initial", _transfer_states(problem, states)
    else:
        raise TypeError(
            f"problem must be a GateProblem or a StateProblem, but was {shown(problem)}."
        )
    weights = normalised_weights(weights, len(logical))
    if isinstance(problem, GateProblem) and (name in ("2", "custom") or not weights.all()):
        _warn_of_blind_spots(problem, name, logical[weights > 0])
    return build_objective(problem.system, name, logical, weights)


def require_memory(problem: Problem, count: int) -> None:
    """Room for the states at every time, two sets of unitaries, and a few copies of the states."""
    intervals, levels = len(problem.system.tlist) - 1, problem.dimension
    matrices = (intervals + 1) * (layout.pairs(count) + 2) + 8 * count
    fewer_states = 'fewer states (states="3" is enough for any gate), ' if count > 3 else ""
    memory.require(
        matrices * layout.matrix_bytes(levels),
        f"Optimising {count:,} states of {levels} levels over {intervals:,} intervals",
        f"Use {fewer_states}fewer points in tlist, or fewer levels.",
    )


def _gate_states(problem: GateProblem, states: Any) -> tuple[str, Array]:
    d = problem.d
    if isinstance(states, str | numbers.Integral):
        name = one_of("states", str(states) if states in (2, 3) else states, STATE_SETS)
        require_memory(problem, {"2": 2, "3": 3, "d+1": d + 1, "2d": 2 * d, "full": d * d}[name])
        return name, state_set(name, d)
    listed = operators.as_list("states", states, "density matrices, or the name of a set")
    if not listed:
        raise ValueError(f"states must name a set or hold at least one state, but was {states!r}.")
    require_memory(problem, len(listed))
    return "custom", np.array([_logical(problem, f"states[{k}]", s) for k, s in enumerate(listed)])


def _warn_of_blind_spots(problem: GateProblem, name: str, states: Array) -> None:
    if _blind_spots.tell_gates_apart(states):
        return
    subject = {"2": 'states="2"', "custom": "This set of states"}.get(
        name, "With these weights, the set of states"
    )
    system, target = problem.system, problem.system.goal.target
    graded = np.diag(np.arange(problem.d) / problem.d)
    if not _blind_spots.tell_gates_apart(np.array([*states, graded])):
        cause = "cannot tell all gates apart"
    elif abs(target - np.diag(target.diagonal())).max() > 1e-8:
        cause = "only tells diagonal gates apart, and this target is not diagonal"
    else:
        generators = np.array([system.drift, *system.controls.operators, *system.jumps])
        if (pair := _blind_spots.connected_kets(generators, system.goal.basis)) is None:
            return
        cause = (
            "only tells diagonal gates apart, and this system can make others, since it "
            f"connects logical state {pair[0]} to {pair[1]}"
        )
    warn(f'{subject} {cause}: J_T can reach 0 for a wrong gate. Use states="3" or "2d".')


def _logical(problem: GateProblem, name: str, state: Any) -> Array:
    """A state given on the logical subspace or on the whole space, on the logical subspace."""
    array = operators.dense(name, state)
    if problem.d == problem.dimension or array.shape[:1] != (problem.dimension,):
        return operators.density_matrix(name, array, problem.d)
    logical = operators.density_matrix(name, array, problem.dimension)
    logical = problem.system.goal.logical_part(logical)
    if (inside := np.trace(logical).real) < 1 - operators.TOLERANCE:
        raise ValueError(
            f"{name} must lie in the span of the problem's basis, but had only {inside:.3g} of "
            "its population there."
        )
    return logical


def _transfer_states(problem: StateProblem, states: Any) -> Array:
    if not (isinstance(states, str) and states in (DEFAULT_STATES, "initial")):
        raise ValueError(
            "states must be left out for a StateProblem, which propagates its own initial "
            f"state, but was {shown(states)}."
        )
    require_memory(problem, 1)
    if np.vdot(problem.system.goal.target, problem.system.goal.target).real < 1 - 1e-6:
        warn(
            "The target is a mixed state. J_T measures overlap, which a purer state can raise "
            "further, so J_T may fall while the error grows. Follow opt.error."
        )
    return problem.system.goal.initial[np.newaxis]
