"""Seeded random systems, and a reference propagation that shares nothing with the engine."""

import numpy as np
import qutip
from scipy.linalg import expm
from scipy.stats import unitary_group

import octlab
from octlab.engine.density_route import DensityRoute
from octlab.engine.ket_route import KetRoute


def random_matrix(rng, size):
    matrix = rng.normal(size=(size, size)) + 1j * rng.normal(size=(size, size))
    return matrix / np.linalg.norm(matrix, 2)


def random_hermitian(rng, size):
    matrix = random_matrix(rng, size)
    return (matrix + matrix.conj().T) / 2


def random_state(rng, size):
    matrix = random_matrix(rng, size)
    state = matrix @ matrix.conj().T
    return state / np.trace(state)


def random_gate_problem(seed, *, levels=3, d=2, intervals=10, decay=0.3, even=True, strength=1.0):
    """One Control and one Drive, dense complex operators, and a tilted logical subspace."""
    rng = np.random.default_rng(seed)
    dt = np.ones(intervals) if even else rng.uniform(0.3, 1.7, intervals)
    noise = strength * rng.normal(size=(3, intervals))
    return octlab.GateProblem(
        2 * random_hermitian(rng, levels),
        [
            octlab.Control(random_hermitian(rng, levels), noise[0], name="real", shape=1),
            octlab.Drive(
                random_matrix(rng, levels) / 2, noise[1] + 1j * noise[2], name="complex", shape=1
            ),
        ],
        1 + 3 * np.cumsum([0, *dt]) / dt.sum(),
        unitary_group.rvs(d, random_state=rng),
        c_ops=[np.sqrt(decay) * random_matrix(rng, levels) for _ in range(2 if decay else 0)],
        basis=list(unitary_group.rvs(levels, random_state=rng)[:d]),
    )


def exact_map(problem, pulses=None):
    """The whole evolution as a superoperator, from the exponentials of QuTiP's Liouvillian."""
    H, total = problem.hamiltonian(pulses), np.eye(problem.dimension**2)
    for t, dt in zip(problem.midpoints, np.diff(problem.tlist), strict=True):
        total = expm(qutip.liouvillian(H(t), problem.c_ops).full() * dt) @ total
    return total


def exact_error(problem, pulses=None):
    total = exact_map(problem, pulses)
    kets = np.hstack([ket.full() for ket in problem.basis])

    def channel(rho):
        final = octlab.theory.unvec(total @ octlab.theory.vec(kets @ rho @ kets.conj().T))
        return kets.conj().T @ final @ kets

    return 1 - octlab.theory.F_avg(problem.target, channel)


def assert_same_run(first, second):
    """Every number of two optimisers is equal to the last bit, apart from their clocks."""
    assert (type(first), first.iteration) == (type(second), second.iteration)
    np.testing.assert_equal(first.pulses, second.pulses)
    for name in ("J_T", "terms", "running_cost", "propagations", "lambda_a", "changes", "rises"):
        np.testing.assert_equal(getattr(first.history, name), getattr(second.history, name))


def count_sweeps(problem, monkeypatch):
    """A list that gains "forward" or "gradient" whenever the engine makes such a sweep."""
    propagator, sweeps = problem.system.propagator, []

    def counted(name, sweep):
        def call(route, *args, **keywords):
            sweeps.extend([name] * (route.propagator is propagator))
            return sweep(route, *args, **keywords)

        return call

    for kind, method, name in [
        (DensityRoute, "forward", "forward"),
        (DensityRoute, "finals", "forward"),
        (DensityRoute, "gradient", "gradient"),
        (KetRoute, "amplitudes", "forward"),
        (KetRoute, "gradient", "gradient"),
    ]:
        monkeypatch.setattr(kind, method, counted(name, getattr(kind, method)))
    return sweeps
