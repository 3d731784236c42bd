"""The problem of steering one state to another."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
import qutip

from octlab._checks import Array
from octlab._summary import Rows
from octlab.problems import operators
from octlab.problems._goals import Transfer
from octlab.problems._nested_lists import split_hamiltonian
from octlab.problems.problem import Problem


class StateProblem(Problem):
    """Find pulses that take the state `initial` to the state `target`.

    Both are normalised kets or density matrices; the other arguments are those of `GateProblem`.
    The error is 1 − F with F = (Tr √(√target ρ √target))², which is ⟨ψ|ρ|ψ⟩ for a ket.
    """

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
        time_unit: str | None = None,
    ) -> None:
        kets = [("initial", initial), ("target", target)]
        texts: Any = {"name": name, "labels": labels, "time_unit": time_unit}
        goal = partial(_transfer, initial, target)
        super().__init__(drift, controls, tlist, c_ops, **texts, kets=kets, goal=goal)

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
        **keywords: Any,
    ) -> Self:
        """Build the problem from QuTiP's nested list, as `GateProblem.from_qutip` does."""
        drift, controls, c_ops = split_hamiltonian(
            H, tlist, args, names, shape, bound, keywords.pop("c_ops", ())
        )
        return cls(drift, controls, tlist, initial, target, c_ops=c_ops, **keywords)

    @property
    def initial(self) -> qutip.Qobj:
        """The initial state, as a density matrix."""
        return self.system.qobj(self.system.goal.initial)

    @property
    def target(self) -> qutip.Qobj:
        """The target state, as a density matrix."""
        return self.system.qobj(self.system.goal.target)

    def _goal_rows(self) -> Rows:
        goal = self.system.goal
        return [("initial", self._describe(goal.initial)), ("target", self._describe(goal.target))]

    def _describe(self, state: Array) -> str:
        populations = state.diagonal().real
        if populations.max() > 1 - 1e-9:
            return f"|{self._labels[populations.argmax()]}⟩"
        return f"a state of purity {np.vdot(state, state).real:.3g}"


def _transfer(initial: Any, target: Any, subsystems: tuple[int, ...]) -> Transfer:
    size = math.prod(subsystems)
    initial = operators.density_matrix("initial", initial, size)
    target = operators.density_matrix("target", target, size)
    return Transfer(np.eye(size, dtype=complex), target, initial)
