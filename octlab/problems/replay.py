"""A second opinion on the error, from QuTiP's solver and without octlab's engine."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import qutip
from scipy.sparse.csgraph import connected_components

from octlab._checks import Array
from octlab._summary import Rows, Summarised
from octlab.problems.ensemble import members_of
from octlab.problems.problem import Problem

AGREEMENT = 1e-5

_OPTIONS = {"nsteps": 10**9, "interpolate": False, "normalize_output": False}
_FOR_KETS = {"method": "vern9", "atol": 1e-12, "rtol": 1e-10}
_FOR_COARSE_GRIDS = {"method": "vern9", "atol": 1e-11, "rtol": 3e-9}
# If no interval turns the probes by this angle, one step of a cheaper method mostly crosses it. A
# smaller atol would only buy the phases of levels that are nearly empty.
_FINE_TURN = 0.5
_FOR_FINE_GRIDS = {"method": "vern7", "atol": 3e-9, "rtol": 0}

# The solver keeps over a dozen copies of what it carries, and these should fit in the cache.
_MOST_ENTRIES = 2**13


@dataclass(frozen=True, repr=False)
class Verification(Summarised):
    """The error of one set of pulses, computed twice.

    Attributes:
        error: From octlab's engine.
        replayed: From the solver of QuTiP's `mesolve`, which for kets without jump operators is
            that of `sesolve`.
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


def replayed_error(problem: Problem, columns: Array | None) -> float:
    """For the engine's columns, or `None` for the guess."""
    named = problem.system.controls.to_pulses
    columns = problem.system.controls.guess if columns is None else columns
    errors = [_replayed(each, named(columns, k)) for k, each in enumerate(members_of(problem))]
    return float(problem.system.shares @ errors)


def _replayed(problem: Problem, pulses: Any) -> float:
    H, goal = problem.hamiltonian(pulses), problem.system.members[0].goal
    if c_ops := problem.c_ops:
        finals = _final_matrices(H, c_ops, problem.tlist, goal.probes())
        return goal.error_from(goal.logical_part(finals))
    return goal.error_of(goal.ends.conj().T @ _final_kets(H, problem.tlist, goal.starts))


def _final_kets(H: qutip.QobjEvo, tlist: Array, kets: Array) -> Array:
    """The columns at T, up to a phase that they share."""
    start = qutip.Qobj(kets, dims=[H.dims[0], [kets.shape[1]]])
    # The solver would otherwise have to follow every turn of that phase.
    energy = np.vdot(kets, (H(tlist[0]) @ start).full()).real / np.vdot(kets, kets).real
    solver = qutip.SESolver(H - energy * qutip.qeye(H.dims[0]), options=_OPTIONS | _FOR_KETS)
    return _evolved(solver, start, tlist)


def _final_matrices(
    H: qutip.QobjEvo, c_ops: list[qutip.Qobj], tlist: Array, probes: Array
) -> Array:
    options, dt = _FOR_COARSE_GRIDS, np.diff(tlist).max()
    if _speed(H, tlist, probes) * dt < _FINE_TURN:
        options = _FOR_FINE_GRIDS | {"first_step": dt}
    L = qutip.liouvillian(H, c_ops)
    sums, places, masks = _combined(L, probes)
    # The equation is linear, so one solution carries two Hermitian matrices.
    pairs = sums[::2].copy()
    pairs[: len(sums) // 2] += 1j * sums[1::2]
    width = max(_MOST_ENTRIES // pairs[0].size, 1)
    for first in range(0, len(pairs), width):
        block = pairs[first : first + width]
        # Stacked as QuTiP does it, and side by side, they are a superoperator.
        columns = block.mT.reshape(len(block), -1).T
        start = qutip.Qobj(columns, dims=[H.dims, [[len(block)], [1]]])
        # In QuTiP 5.1, a solver keeps to the shape of its first state.
        solver = qutip.MESolver(L, options=_OPTIONS | options)
        block[:] = _evolved(solver, start, tlist).T.reshape(block.shape).mT
    adjoints = pairs.conj().mT
    finals = np.stack([(pairs + adjoints) / 2, (pairs - adjoints) / 2j], axis=1)
    return finals.reshape(-1, *probes.shape[1:])[places] * masks


def _combined(L: qutip.QobjEvo, probes: Array) -> tuple[Array, list[int], Array]:
    """Sums of probes that L never mixes, each probe's sum, and the entries that are its own.

    For a diagonal gate whose logical states stay apart, two sums hold all the probes.
    """
    terms = (term[0] if isinstance(term, list) else term for term in L.to_list())
    links = sum(abs(term.to("csr").data_as("csr_matrix")) for term in terms)
    sectors = connected_components(links, directed=False)[1].reshape(probes.shape[1:]).T
    masks = np.array([np.isin(sectors, sectors[(probe != 0) | (probe.T != 0)]) for probe in probes])
    sums, taken, places = np.zeros(probes.shape, complex), np.zeros_like(masks), []
    for probe, mask in zip(probes, masks, strict=True):
        places.append(place := next(k for k, used in enumerate(taken) if not used[mask].any()))
        sums[place] += probe
        taken[place] |= mask
    return sums[: max(places) + 1], places, masks


def _speed(H: qutip.QobjEvo, tlist: Array, probes: Array) -> float:
    """About the largest rate at which H turns a probe."""
    rates, norms = [], np.linalg.norm(probes, axis=(1, 2))
    for t in np.linspace(tlist[0], tlist[-1], 9):
        products = H(t).full() @ probes
        rates.append(np.linalg.norm(products - products.conj().mT, axis=(1, 2)) / norms)
    return float(np.max(rates))


def _evolved(solver: qutip.SESolver | qutip.MESolver, state: qutip.Qobj, tlist: Array) -> Array:
    # A solver that steps across the jumps of a pulse can be off by 1e-4 and not know it. So it
    # starts afresh just inside each interval.
    margin = 8 * np.spacing(abs(tlist).max())
    for start, stop in itertools.pairwise(tlist):
        solver.start(state, start + margin)
        state = solver.step(stop - margin)
    return state.full()
