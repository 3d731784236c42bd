"""The laboratory's quantities from exponentials of QuTiP's Liouvillian, without octlab's engine."""

import itertools
from functools import reduce

import numpy as np
import qutip
from scipy.linalg import expm
from scipy.optimize import minimize

from octlab import Ensemble, StateProblem, theory
from octlab.penalties import Occupation, Power
from tests.systems import exact_map


def shared(problem):
    if isinstance(problem, Ensemble):
        return list(zip(problem.weights, problem.problems, strict=True))
    return [(1, problem)]


def rotated(target, angles):
    rotations = [np.diag(np.exp([-0.5j * angle, 0.5j * angle])) for angle in angles]
    return reduce(np.kron, rotations) @ target


def least_over_phases(problem, cost):
    """`cost` of the target, or its least over Z rotations: by a grid, and then by a search."""
    target = problem.target.full()
    if not problem.up_to:
        return cost(target)

    def at(angles):
        return cost(rotated(target, angles))

    grid = itertools.product(np.linspace(-3, 3, 9), repeat=problem.d.bit_length() - 1)
    options = {"xatol": 1e-7, "fatol": 1e-14}
    return minimize(at, min(grid, key=at), method="Nelder-Mead", options=options).fun


def channel(problem, pulses):
    total, kets = exact_map(problem, pulses), np.hstack([ket.full() for ket in problem.basis])
    return lambda rho: (
        kets.conj().T @ theory.unvec(total @ theory.vec(kets @ rho @ kets.conj().T)) @ kets
    )


def error(problem, pulses=None):
    """For a state problem, the target must be pure or a projector."""
    if isinstance(problem, Ensemble):
        pulses = problem.guess if pulses is None else pulses
        return sum(weight * error(member, pulses) for weight, member in shared(problem))
    if isinstance(problem, StateProblem):
        final = exact_map(problem, pulses) @ theory.vec(problem.initial)
        return 1 - np.vdot(theory.vec(problem.target), final).real
    made = channel(problem, pulses)
    return least_over_phases(problem, lambda gate: 1 - theory.F_avg(gate, made))


def path(problem, pulses, initial):
    """The states at every point of the grid."""
    H, vectors = problem.hamiltonian(pulses), [np.array([theory.vec(rho) for rho in initial])]
    for t, dt in zip(problem.midpoints, np.diff(problem.tlist), strict=True):
        vectors.append(vectors[-1] @ expm(qutip.liouvillian(H(t), problem.c_ops).full() * dt).T)
    return np.array([[theory.unvec(vector) for vector in now] for now in vectors])


def value(problem, pulses, states="2d", weights=None, penalties=(), functional=None):
    """J_T and the sum of the penalties."""
    parts = [
        share * np.array(_value(member, pulses, states, weights, penalties, functional))
        for share, member in shared(problem)
    ]
    return tuple(sum(parts))


def _value(problem, pulses, states, weights, penalties, functional):
    if is_state := isinstance(problem, StateProblem):
        kets, logical = np.eye(problem.dimension), [problem.initial.full()]
    else:
        kets = np.hstack([ket.full() for ket in problem.basis])
        logical = theory.state_set(states, problem.d)
    rhos = path(problem, pulses, kets @ logical @ kets.conj().T)
    finals, tlist = kets.conj().T @ rhos[-1] @ kets, problem.tlist
    if functional:
        J_T = functional(finals)
    elif is_state:
        J_T = 1 - np.vdot(problem.target.full(), finals[0]).real
    else:
        J_T = least_over_phases(problem, lambda gate: theory.J_T(gate, logical, finals, weights))
    costs = 0
    for each in penalties:
        if isinstance(each, Power):
            costs += each.weight * sum(np.diff(tlist) @ abs(p) ** 2 for p in pulses.values())
        if isinstance(each, Occupation):
            readings = np.einsum("ij,nsji->ns", each.operator, rhos).real
            means = np.average(readings, axis=1, weights=weights)
            costs += each.weight * np.diff(tlist) @ (means[1:] + means[:-1]) / 2
    return J_T, costs / np.ptp(tlist)
