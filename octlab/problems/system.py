"""The checked system: all that the layers above know of a problem, as plain and sparse arrays."""

import copy
import numbers
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import qutip
from scipy import sparse

from octlab._checks import Array, frozen
from octlab.engine import accuracy, memory
from octlab.engine.density_route import DensityRoute
from octlab.engine.ket_route import KetRoute
from octlab.engine.propagator import MOST_STEPS, Propagator
from octlab.engine.route import Cargo
from octlab.problems import _superoperators, operators, samples
from octlab.problems._control_set import ControlSet, listed_controls
from octlab.problems._goals import Goal
from octlab.problems._shared_controls import shared_controls
from octlab.problems.operators import Sparse


class Ending(NamedTuple):
    """The error of some pulses, and the states at T from which it was found."""

    error: float
    states: Array  # closed: the kets U·starts, as columns. Open: the probes' logical parts


class Plant:
    """What one set of pulses acts on: a system, or several with a share each.

    It never changes. Its pulses are real columns.
    """

    tlist: Array
    dt: Array
    controls: ControlSet
    members: Sequence["System"]
    shares: Array

    @property
    def has_free_phases(self) -> bool:
        return any(member.goal.has_free_phases for member in self.members)

    def only(self, purpose: str) -> "System":
        """The one system. A mixture refuses, and says that this purpose needs one."""
        raise TypeError(
            f"{purpose} needs a single problem, but this was an Ensemble, whose members each have "
            "their own. Use one of its problems, such as ensemble.problems[0]."
        )

    def played(self, pulses: Array) -> list[Array]:
        """The columns that each member plays. They are all of them, unless formulas differ."""
        places = self.controls.places
        if pulses.shape[1] == len(places[0]):
            return [pulses] * len(places)
        return [frozen(pulses[:, own]) for own in places]

    def each(self, quantity: Callable[["System", Array], Any], pulses: Array) -> list[Any]:
        """`quantity(member, its pulses)` for each member."""
        return list(map(quantity, self.members, self.played(pulses)))

    def mean(self, quantity: Callable[["System", Array], Any], pulses: Array) -> Any:
        return sum(map(operator.mul, self.shares.tolist(), self.each(quantity, pulses)))

    def error(self, pulses: Array) -> float:
        return self.mean(lambda member, own: member.ending(own).error, pulses)

    def rough_error(self, pulses: Array, splits: int) -> float:
        """From a single sweep, whose accuracy is not checked."""
        return self.mean(lambda member, own: member.ending(own, splits).error, pulses)

    def largest_turn(self, pulses: Array) -> float:
        return max(self.each(lambda member, own: member.propagator.largest_turn(own), pulses))

    def fewest_splits(self, pulses: Array) -> int:
        return max(self.each(lambda member, own: member.propagator.fewest_splits(own), pulses))


class Mixture(Plant):
    """The systems of an ensemble."""

    def __init__(self, members: Sequence["System"], shares: Array) -> None:
        self.members, self.shares = members, shares
        self.tlist, self.dt = members[0].tlist, members[0].dt
        self.controls = shared_controls([member.controls for member in members])


class System(Plant):
    """Built from a user's input.

    `goal` is given the subsystems, with which those of the named `kets` must agree.
    """

    def __init__(
        self,
        drift: Any,
        controls: Any,
        tlist: Any,
        c_ops: Any,
        goal: Callable[[tuple[int, ...]], Goal],
        kets: Sequence[tuple[str, Any]] = (),
    ) -> None:
        terms = listed_controls(controls)
        c_ops = operators.as_list("c_ops", c_ops, "jump operators")
        if drift is None or (isinstance(drift, numbers.Number) and drift == 0):
            drift = sparse.csr_array(terms[0].operator.shape)
        if _superoperators.is_super(drift := operators.evaluated(drift)):
            drift, jumps = _superoperators.lindblad_form("drift", drift)
            c_ops = [*c_ops, *jumps]
        cure = "Give what depends on time as a Control or a Drive, or use from_qutip."
        matrix = operators.operator("drift", drift, cure=cure)
        cure = "Give losses as c_ops, and couplings together with their adjoints."
        self.drift = operators.hermitian("drift", matrix, cure)
        self.levels: int = matrix.shape[0]
        entries = self.drift.nnz
        named = [("drift", drift), *((f"c_ops[{k}]", A) for k, A in enumerate(c_ops)), *kets]
        for index, term in enumerate(terms):
            named.append((label := f"the operator of controls[{index}]", term.operator))
            operators.require_size(label, term.operator.shape[0], self.levels, ", like drift")
            entries += operators.operator(label, term.operator).nnz
        memory.require_for_system(self.levels, entries, len(c_ops))
        self.subsystems = operators.subsystems(named, self.levels)
        self.tlist = samples.time_grid("tlist", tlist)
        self.controls = ControlSet(terms, self.tlist, self.subsystems, self.drift)
        self.drift, self.jumps = _with_jumps(self.drift, c_ops)
        self.propagator = self.propagator_for(np.diff(self.tlist))
        self.dt, self.shares = self.propagator.dt, frozen([1.0])
        self._check_speed()
        self.goal: Any = goal(self.subsystems)

    @property
    def members(self) -> Sequence["System"]:  # type: ignore[override]
        return (self,)

    def only(self, purpose: str) -> "System":
        return self

    def propagator_for(self, dt: Array) -> Propagator:
        return Propagator(self.drift, self.controls.operators, self.jumps, dt)

    def without_jumps(self) -> "System":
        closed = copy.copy(self)
        closed.jumps = ()
        closed.propagator = closed.propagator_for(self.dt)
        return closed

    def qobj(self, matrix: Array | Sparse) -> qutip.Qobj:
        return operators.to_qobj(matrix, [list(self.subsystems)] * 2)

    def finals(self, pulses: Array, logical: Array | None = None) -> Array:
        """The logical part at T of these logical states, or of the probes, to well within 1e-5."""
        return accuracy.finals(self.propagator, self.goal.cargo(logical), pulses)

    def ending(self, pulses: Array, splits: int | None = None) -> Ending:
        propagator, goal = self.propagator, self.goal
        if propagator.is_closed:
            kets = KetRoute(propagator, Cargo(goal.starts, np.zeros(0), goal.ends))
            amplitudes = kets.amplitudes(pulses, propagator.fewest_splits(pulses)).finish()
            return Ending(goal.error_of(amplitudes), kets.final_kets)
        if splits is None:
            finals = self.finals(pulses)
        else:
            finals = DensityRoute(propagator, goal.cargo()).finals(pulses, splits)
        return Ending(goal.error_from(finals), finals)

    def _check_speed(self) -> None:
        turned = self.propagator.total_phase(self.controls.guess)
        if not turned < MOST_STEPS:
            raise ValueError(
                f"drift, controls and c_ops must act by less than {MOST_STEPS:.0e} rad over "
                f"tlist, but reached {turned:.1e}. Check that they use the unit of time of "
                "tlist (ħ = 1), or move to a rotating frame."
            )
        self.propagator.warn_if_slow(self.propagator.fewest_splits(self.controls.guess))


def _with_jumps(drift: Sparse, c_ops: list[Any]) -> tuple[Sparse, tuple[Sparse, ...]]:
    """The drift, to which a superoperator among `c_ops` may add, and the jump operators."""
    size, jumps = drift.shape[0], []
    for index, given in enumerate(c_ops):
        name, why, listed = f"c_ops[{index}]", ", like drift", [operators.evaluated(given)]
        if _superoperators.is_super(listed[0]):
            H, listed = _superoperators.lindblad_form(name, listed[0])
            drift = operators.canonical(drift + operators.operator(name, H, size, why))
        jumps += [operators.operator(name, A, size, why, operators.CONSTANT_RATES) for A in listed]
    return drift, tuple(jumps)
