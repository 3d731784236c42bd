"""A second opinion on the error, from QuTiP's solver and without octlab's engine."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import qutip

from octlab._checks import Array
from octlab._summary import Rows, Summarised
from octlab.problems.ensemble import members_of
from octlab.problems.problem import Problem

AGREEMENT = 1e-5

_OPTIONS = {
    "method": "vern9",
    "atol": 1e-11,
    "rtol": 3e-9,
    "nsteps": 10**9,
    "interpolate": False,
    "normalize_output": False,
}


@dataclass(frozen=True, repr=False)
class Verification(Summarised):
    """The error of one set of pulses, computed twice.

    Attributes:
        error: From octlab's engine.
        replayed: From QuTiP's `mesolve`.
    """

    error: float
    replayed: float

    @property
    def agrees(self) -> bool:
        """Whether the two are within 1e-5 of each other."""
        return abs(self.error - self.replayed) <= AGREEMENT

    def _summary(self) -> tuple[str, Rows, Sequence[str]]:
        rows = [
            ("error from octlab", f"{self.error:.6f}"),
            ("error from QuTiP's mesolve", f"{self.replayed:.6f}"),
        ]
        gap = abs(self.error - self.replayed)
        verdict = "agrees within 1e-5" if self.agrees else f"DISAGREES by {gap:.1e}"
        return f"The replay {verdict}", rows, ()


def replayed_error(problem: Problem, pulses: Any) -> float:
    return float(problem.system.shares @ [_replayed(each, pulses) for each in members_of(problem)])


def _replayed(problem: Problem, pulses: Any) -> float:
    tlist, goal, dims = problem.tlist, problem.system.members[0].goal, problem.drift.dims
    solver = qutip.MESolver(problem.hamiltonian(pulses), problem.c_ops, options=dict(_OPTIONS))
    # A solver that steps across the jumps of a pulse can be off by 1e-4 and not know it. So it
    # starts afresh just inside each interval.
    margin = 8 * np.spacing(abs(tlist).max())

    def evolve(matrix: Array) -> Array:
        state = qutip.Qobj(matrix, dims=dims)
        for start, stop in itertools.pairwise(tlist):
            solver.start(state, start + margin)
            state = solver.step(stop - margin)
        return state.full()

    # The equation is linear, so one solution carries two Hermitian matrices.
    probes = goal.probes()
    finals = []
    for index in range(0, len(probes) - 1, 2):
        both = evolve(probes[index] + 1j * probes[index + 1])
        finals += [(both + both.conj().T) / 2, (both - both.conj().T) / 2j]
    if len(probes) % 2:
        finals.append(evolve(probes[-1]))
    return goal.error_from(goal.logical_part(np.array(finals)))
