"""From a user's states, weights, penalties and functional to an objective."""

import numbers
from typing import Any

import numpy as np

from octlab._checks import Array, frozen, normalised_weights, one_of, shown
from octlab._warnings import warn
from octlab.engine import layout, memory
from octlab.landscape import _blind_spots
from octlab.landscape.objective import TRANSFER, Objective
from octlab.penalties import Occupation, Power
from octlab.problems import GateProblem, Problem, operators
from octlab.problems.ensemble import members_of
from octlab.problems.system import Plant, System
from octlab.theory import STATE_SETS, state_set

DEFAULT_STATES = "2d"


def checked_objective(
    problem: Problem, states: Any, weights: Any, penalties: Any, functional: Any
) -> Objective:
    if not isinstance(problem, Problem):
        raise TypeError(
            "problem must be a GateProblem, a StateProblem or an Ensemble, but was "
            f"{shown(problem)}."
        )
    if functional is not None and not callable(functional):
        raise TypeError(f"functional must be a function f(finals), but was {shown(functional)}.")
    system, first = problem.system, members_of(problem)[0]
    penalties = checked_penalties(system, penalties)
    if isinstance(first, GateProblem):
        name, logical = _gate_states(system, first, states)
    else:
        name, logical = "initial", _transfer_states(system, states, functional is None)
    weights = normalised_weights(weights, len(logical))
    _require_memory(system, len(logical), any(isinstance(p, Occupation) for p in penalties))
    if name != "initial" and not functional and (name in ("2", "custom") or not weights.all()):
        any(_warn_of_blind_spots(member, name, logical[weights > 0]) for member in system.members)
    return Objective(system, name, frozen(logical), frozen(weights), penalties, functional)


def checked_penalties(system: Plant, penalties: Any) -> tuple[Power | Occupation, ...]:
    listed = [penalties] if isinstance(penalties, Power | Occupation) else penalties
    listed = operators.as_list("penalties", listed, "Power or Occupation objects")
    for index, each in enumerate(listed):
        if not isinstance(each, Power | Occupation):
            raise TypeError(
                f"penalties[{index}] must be a penalties.Power or a penalties.Occupation, but was "
                f"{shown(each)}."
            )
        if isinstance(each, Occupation):
            for member in system.members:
                label = f"the operator of penalties[{index}]"
                operators.operator(label, each.operator, member.levels, ", like drift")
    return tuple(listed)


def _require_memory(system: Plant, count: int, has_occupation: bool = False) -> None:
    """Room for what is carried at every time, and for a few copies of the states."""
    intervals, levels = len(system.dt), [member.levels for member in system.members]

    def size(member: System) -> int:
        if member.propagator.is_closed:
            kets = member.goal.starts.shape[1]
            path = 16 * (intervals + 1) * member.levels * layout.stride(kets)
            return (7 if has_occupation else 1) * path + 8 * count * layout.matrix_bytes(kets)
        # Krotov's method keeps two sets of unitaries.
        matrices = (intervals + 1) * ((1 + has_occupation) * layout.pairs(count) + 2) + 8 * count
        return matrices * layout.matrix_bytes(member.levels)

    fewer_states = 'fewer states (states="3" is enough for any gate), ' if count > 3 else ""
    each = f" for each of {len(levels):,} problems" if len(levels) > 1 else ""
    memory.require(
        sum(map(size, system.members)),
        f"Optimising {count:,} states of {max(levels)} levels over {intervals:,} intervals{each}",
        f"Use {fewer_states}fewer points in tlist, or fewer levels.",
    )


def _gate_states(system: Plant, problem: GateProblem, states: Any) -> tuple[str, Array]:
    d = problem.d
    if isinstance(states, str | numbers.Integral):
        name = one_of("states", str(states) if states in (2, 3) else states, STATE_SETS)
        _require_memory(system, {"2": 2, "3": 3, "d+1": d + 1, "2d": 2 * d, "full": d * d}[name])
        return name, state_set(name, d)
    listed = operators.as_list("states", states, "density matrices, or the name of a set")
    if not listed:
        raise ValueError(f"states must name a set or hold at least one state, but was {states!r}.")
    _require_memory(system, len(listed))
    return "custom", np.array([_logical(problem, f"states[{k}]", s) for k, s in enumerate(listed)])


def _warn_of_blind_spots(system: System, name: str, states: Array) -> bool:
    if _blind_spots.tell_gates_apart(states):
        return False
    subject = {"2": 'states="2"', "custom": "This set of states"}.get(
        name, "With these weights, the set of states"
    )
    target = system.goal.target
    graded = np.diag(np.arange(len(target)) / len(target))
    if not _blind_spots.tell_gates_apart(np.array([*states, graded])):
        cause = "cannot tell all gates apart"
    elif abs(target - np.diag(target.diagonal())).max() > 1e-8:
        cause = "only tells diagonal gates apart, and this target is not diagonal"
    else:
        generators = [system.drift, *system.controls.operators, *system.jumps]
        if (pair := _blind_spots.connected_kets(generators, system.goal.basis)) is None:
            return False
        cause = (
            "only tells diagonal gates apart, and this system can make others, since it "
            f"connects logical state {pair[0]} to {pair[1]}"
        )
    warn(f'{subject} {cause}: J_T can reach 0 for a wrong gate. Use states="3" or "2d".')
    return True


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


def _transfer_states(system: Plant, states: Any, is_overlap: bool) -> Array:
    if not (isinstance(states, str) and states in (DEFAULT_STATES, "initial")):
        raise ValueError(
            "states must be left out for a StateProblem, which propagates its own initial "
            f"state, but was {shown(states)}."
        )
    if is_overlap and any(member.goal.is_mixed for member in system.members):
        warn(
            "The target is a mixed state. J_T measures overlap, which a purer state can raise "
            "further, so J_T may fall while the error grows. Follow opt.error."
        )
    return TRANSFER
