"""The problem of making a gate."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Self

import numpy as np
import qutip

from octlab._summary import Rows
from octlab.problems import _superoperators, operators
from octlab.problems._goals import Gate
from octlab.problems._nested_lists import split_hamiltonian
from octlab.problems.problem import Problem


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
        name: A title for summaries.
        labels: A name for each level.
        time_unit: The unit of `tlist`, for the labels of axes.

    Examples:
        >>> import numpy as np, qutip, octlab
        >>> half_turn = octlab.Control(qutip.sigmax() / 2, np.pi / 2)
        >>> problem = octlab.GateProblem(0, [half_turn], [0, 1], target=qutip.sigmax())
        >>> round(problem.error(), 4)
        0.3333
    """

    def __init__(
        self,
        drift: Any,
        controls: Any,
        tlist: Any,
        target: Any,
        *,
        c_ops: Any = (),
        basis: Any = None,
        name: str | None = None,
        labels: Sequence[str] | None = None,
        time_unit: str | None = None,
    ) -> None:
        kets = [("basis", ket) for ket in basis] if isinstance(basis, list | tuple) else []
        texts: Any = {"name": name, "labels": labels, "time_unit": time_unit}
        goal = partial(_gate, target, basis)
        super().__init__(drift, controls, tlist, c_ops, **texts, kets=kets, goal=goal)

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
            **keywords: `c_ops`, `basis` and the constructor's other keywords.
        """
        drift, controls, c_ops = split_hamiltonian(
            H, tlist, args, names, shape, bound, keywords.pop("c_ops", ())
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

    def _goal_rows(self) -> Rows:
        return [("target", f"a gate on {self.d} logical states")]


def _gate(target: Any, basis: Any, subsystems: tuple[int, ...]) -> Gate:
    if basis is None:
        kets = np.eye(math.prod(subsystems), dtype=complex)
        why = ", like drift (for a gate on fewer levels, give their kets as basis)"
    else:
        kets = operators.orthonormal_kets("basis", basis, math.prod(subsystems))
        why = ", with a row for each ket of basis"
    if _superoperators.is_super(target):
        target = _superoperators.gate("target", target)
    matrix = operators.unitary("target", target, kets.shape[1], why)
    logical = operators.subsystems([("target", target)], len(matrix))
    return Gate(kets, matrix, subsystems if basis is None else logical)
