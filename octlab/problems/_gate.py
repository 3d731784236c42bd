"""The problem of making a gate."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
import qutip

from octlab._checks import Array, one_of
from octlab._summary import Rows
from octlab.problems import _superoperators, operators
from octlab.problems._goals import Gate, GateUpToPhases
from octlab.problems._nested_lists import split_hamiltonian
from octlab.problems.problem import Problem, levels_row
from octlab.problems.system import System
from octlab.theory import state_set


class GateProblem(Problem):
    """Find pulses under which dρ/dt = −i[H(t), ρ] + L_D ρ carries out a gate.

    Args:
        drift: The Hamiltonian without controls, with ħ = 1. Like every operator, it may be a
            `Qobj`, an array, a nested list or a sparse matrix.
        controls: A list of `Control` and `Drive` objects.
        tlist: Increasing times, evenly spaced or not. Pulses are constant between them.
        target: The gate, a unitary d×d matrix on the kets of `basis`, or its `qutip.to_super`.
        c_ops: Constant jump operators, each including the root of its rate.
        basis: The d orthonormal kets that span the logical subspace, as a list or as the
            columns of an N×d array; by default every level.
        up_to: With `"phases"`, the target may be followed by any Z rotation on each logical
            qubit. `error` is then the least over these, and `phases` gives their angles.
        name: A title for summaries.
        labels: A name for each level.
        groups: Levels whose populations are shown as one curve: a dict from the curve's name to a
            list of labels or indices. Groups may overlap.
        time_unit: The unit of `tlist`, for the labels of axes.

    Examples:
        >>> import numpy as np, qutip, octlab
        >>> half_turn = octlab.Control(qutip.sigmax() / 2, np.pi / 2)
        >>> problem = octlab.GateProblem(0, [half_turn], [0, 1], target=qutip.sigmax())
        >>> round(problem.error(), 4)
        0.3333
    """

    system: System

    def __init__(
        self,
        drift: Any,
        controls: Any,
        tlist: Any,
        target: Any,
        *,
        c_ops: Any = (),
        basis: Any = None,
        up_to: str | None = None,
        name: str | None = None,
        labels: Sequence[str] | None = None,
        groups: Mapping[str, Any] | None = None,
        time_unit: str | None = None,
    ) -> None:
        kets = [("basis", ket) for ket in basis] if isinstance(basis, list | tuple) else []
        system = System(drift, controls, tlist, c_ops, partial(_gate, target, basis, up_to), kets)
        super().__init__(system, name, time_unit, labels, groups)

    @classmethod
    def from_qutip(
        cls,
        H: Any,
        tlist: Any,
        target: Any,
        *,
        args: Mapping[str, Any] | None = None,
        names: Sequence[str] | None = None,
        shape: Any = None,
        bound: Any = None,
        bandwidth: Any = None,
        **keywords: Any,
    ) -> Self:
        """Build the problem from a Hamiltonian as QuTiP writes it: `[H0, [H1, f], ...]`.

        Each coefficient is the guess of one control, and terms that share a coefficient are
        added up. Two terms `[A, f]` and `[A.dag(), g]` with g = f* become one `Drive`.

        Args:
            H: The nested list, or a `QobjEvo`. It may be a Liouvillian of Lindblad form.
            tlist: As in the constructor.
            target: As in the constructor.
            args: What QuTiP would pass to the coefficients.
            names: A name for each control, in the order in which they first appear.
            shape: The update shape of every control, or a dict of them by name.
            bound: The bound of every control, or a dict of them by name.
            bandwidth: Likewise.
            **keywords: `c_ops`, `basis` and the constructor's other keywords.
        """
        drift, controls, c_ops = split_hamiltonian(
            H, tlist, args, names, shape, bound, bandwidth, keywords.pop("c_ops", ())
        )
        return cls(drift, controls, tlist, target, c_ops=c_ops, **keywords)

    @property
    def target(self) -> qutip.Qobj:
        """The gate O, on the logical subspace."""
        return qutip.Qobj(self.system.goal.target, dims=[list(self.system.goal.subsystems)] * 2)

    @property
    def basis(self) -> list[qutip.Qobj]:
        """The logical kets."""
        dims = [list(self.system.subsystems), [1] * len(self.system.subsystems)]
        return [qutip.Qobj(ket, dims=dims) for ket in self.system.goal.basis.T]

    @property
    def d(self) -> int:
        """The dimension of the logical subspace."""
        return len(self.system.goal.target)

    @property
    def up_to(self) -> str | None:
        """`"phases"` if Z rotations after the gate are free, and otherwise `None`."""
        return "phases" if self.system.goal.has_free_phases else None

    def phases(self, pulses: Any = None) -> Array:
        """The angle θₖ of each qubit, such that the pulses make ⊗ exp(−iθₖσz/2) · target.

        The first qubit is the left factor. Undo the rotations with −θₖ.
        """
        if not self.up_to:
            raise ValueError(
                'up_to must be "phases" for a problem to have free phases, but was None. Use '
                'problem.replace(up_to="phases").'
            )
        goal = self.system.goal
        finals = self.system.finals(self.system.controls.to_columns(pulses))
        return goal.angles(state_set("full", self.d), finals, np.ones(len(finals)))

    def _arguments(self) -> dict[str, Any]:
        kets = self.system.goal.basis
        basis = None if np.array_equal(kets, np.eye(self.d)) else list(kets.T)
        return {"target": self.target, "basis": basis, "up_to": self.up_to}

    def _system_rows(self) -> Rows:
        free = ", up to Z rotations" if self.up_to else ""
        target = f"a gate on {self.d} logical states{free}"
        return [levels_row(self.system.subsystems), ("target", target)]


def _gate(target: Any, basis: Any, up_to: Any, subsystems: tuple[int, ...]) -> Gate:
    d = math.prod(subsystems)
    if basis is None:
        why = ", like drift (for a gate on fewer levels, give their kets as basis)"
    else:
        kets = operators.orthonormal_kets("basis", basis, d)
        d, why = kets.shape[1], ", with a row for each ket of basis"
    if _superoperators.is_super(target):
        target = _superoperators.gate("target", target)
    matrix = operators.unitary("target", target, d, why)
    logical = operators.subsystems([("target", target)], d)
    if basis is None:
        kets, logical = np.eye(d, dtype=complex), subsystems
    if up_to is None:
        return Gate(kets, matrix, logical)
    one_of("up_to", up_to, ("phases",))
    # A plain matrix does not say what it is made of, so any power of two passes.
    if d < 2 or d & (d - 1) or (len(logical) > 1 and max(logical) > 2):
        raise ValueError(
            'up_to="phases" must have a logical space that is made of qubits, but its dimension '
            f"was {' × '.join(map(str, logical))}. Give the qubits' 2ⁿ kets as basis."
        )
    return GateUpToPhases(kets, matrix, logical)
