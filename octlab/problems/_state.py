"""The problem of steering one state to another."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Self

import qutip

from octlab._summary import Rows
from octlab.problems import operators
from octlab.problems._goals import Transfer, TransferIntoSubspace
from octlab.problems._nested_lists import split_hamiltonian
from octlab.problems._states import State
from octlab.problems.problem import Problem, levels_row
from octlab.problems.system import System


class StateProblem(Problem):
    """Find pulses that take the state `initial` to the state `target`.

    Both are normalised kets or density matrices; the other arguments are those of `GateProblem`.
    The error is 1 − F with F = (Tr √(√target ρ √target))², which is ⟨ψ|ρ|ψ⟩ for a ket.

    `target` may also be a projector P of rank 2 or more, to reach any state of a subspace. The
    error is then 1 − Tr[Pρ(T)].
    """

    system: System

    def __init__(
        self,
        drift: Any,
        controls: Any,
        tlist: Any,
        initial: Any,
        target: Any,
        *,
        c_ops: Any = (),
        name: str | None = None,
        labels: Sequence[str] | None = None,
        groups: Mapping[str, Any] | None = None,
        time_unit: str | None = None,
    ) -> None:
        kets = [("initial", initial), ("target", target)]
        system = System(drift, controls, tlist, c_ops, partial(_transfer, initial, target), kets)
        super().__init__(system, name, time_unit, labels, groups)

    @classmethod
    def from_qutip(
        cls,
        H: Any,
        tlist: Any,
        initial: Any,
        target: Any,
        *,
        args: Mapping[str, Any] | None = None,
        names: Sequence[str] | None = None,
        shape: Any = None,
        bound: Any = None,
        bandwidth: Any = None,
        **keywords: Any,
    ) -> Self:
        """Build the problem from QuTiP's nested list, as `GateProblem.from_qutip` does."""
        drift, controls, c_ops = split_hamiltonian(
            H, tlist, args, names, shape, bound, bandwidth, keywords.pop("c_ops", ())
        )
        return cls(drift, controls, tlist, initial, target, c_ops=c_ops, **keywords)

    @property
    def initial(self) -> qutip.Qobj:
        """The initial state, as a density matrix."""
        return self.system.qobj(self.system.goal.initial)

    @property
    def target(self) -> qutip.Qobj:
        """The target, as a density matrix or a projector."""
        return self.system.qobj(self.system.goal.target)

    def _arguments(self) -> dict[str, Any]:
        return {"initial": self.system.goal.start.given, "target": self.system.goal.end.given}

    def _system_rows(self) -> Rows:
        goal = self.system.goal
        states = ("initial", self._describe(goal.start)), ("target", self._describe(goal.end))
        return [levels_row(self.system.subsystems), *states]

    def _describe(self, state: State) -> str:
        populations = state.populations
        if self.system.goal.is_subspace and state is self.system.goal.end:
            return f"any state of a subspace of dimension {populations.sum():.0f}"
        if populations.max() > 1 - 1e-9:
            return f"|{self.labels[populations.argmax()]}⟩"
        return f"a state of purity {state.purity:.3g}"


def _transfer(initial: Any, target: Any, subsystems: tuple[int, ...]) -> Transfer:
    size = math.prod(subsystems)
    start = State(operators.state("initial", initial, size))
    if operators.is_projector(target := operators.sparse_if_square("target", target), size):
        return TransferIntoSubspace(start, State(target))
    return Transfer(start, State(operators.state("target", target, size)))
