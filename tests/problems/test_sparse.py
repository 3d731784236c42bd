"""Building and holding a problem with sparse operators takes no N×N array."""

import tracemalloc

import numpy as np
import pytest
import qutip
from scipy import sparse

from octlab import Control, Drive, Ensemble, GateProblem, StateProblem
from octlab.engine import memory

TLIST = np.linspace(0, 1, 41)
FORMS = {
    "csr": lambda A: A.to("csr"),
    "dia": lambda A: A.to("dia"),
    "scipy": lambda A: sparse.coo_array(A.to("csr").data_as()),
}


def cavity(photons, form):
    a, b = qutip.qeye(2) & qutip.destroy(photons), qutip.destroy(2) & qutip.qeye(photons)
    kets = [qutip.basis([2, photons], [0, n]) for n in range(2)]
    ground = qutip.fock_dm(2, 0, dtype="csr") & qutip.qeye(photons)
    mixed = qutip.fock_dm(2, 0, dtype="csr") & qutip.thermal_dm(photons, 0.1, dtype="csr")
    return *map(FORMS[form], (0.01 * a.dag() * a * b.dag() * b, a, b, mixed, ground)), kets


def built(H, a, b, mixed, ground, kets):
    # A fixed function of time has its resolution checked, by commutators.
    drives = [Drive(a, 0.1), Drive(b, lambda t: 0.1 * t, shape=0)]
    adjoint = a.dag() if isinstance(a, qutip.Qobj) else a.T
    nested = [H, [a, np.exp(1j * TLIST)], [2 * adjoint, np.exp(-1j * TLIST) / 2]]
    transfer = StateProblem(H, drives, TLIST, *kets)
    yield transfer
    yield GateProblem(0, drives, TLIST, qutip.sigmax(), basis=kets).replace(drift=H)
    yield StateProblem.from_qutip([*nested, [1j * (a + adjoint), -1j]], TLIST, *kets)
    yield Ensemble([transfer, transfer.replace(drift=2 * H)])
    yield transfer.replace(initial=mixed, target=ground).replace(name="cooling")


@pytest.mark.parametrize("form", FORMS)
def test_nothing_is_made_dense(form):
    levels = 6000
    parts = cavity(levels // 2, form)
    tracemalloc.start()
    for problem in built(*parts):
        repr(problem)
        goal = problem.system.members[0].goal
        if not goal.is_subspace:
            assert goal.starts.shape == goal.ends.shape
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < levels**2 / 2  # a 32nd of one dense matrix


def test_the_estimate_of_memory_covers_a_closed_system(monkeypatch):
    asked, parts = [], cavity(3000, "csr")
    monkeypatch.setattr(memory, "require", lambda size, *_: asked.append(size))
    tracemalloc.start()
    next(built(*parts))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < max(asked) < 3 * peak


def test_the_dense_matrices_of_a_goal_are_refused_if_they_cannot_fit(monkeypatch):
    problem = next(built(*cavity(3000, "csr")))
    monkeypatch.setattr(memory, "available", lambda: 10**8)
    for name in ("initial", "target", "basis"):
        with pytest.raises(MemoryError, match="Use fewer levels"):
            getattr(problem.system.goal, name)
    with pytest.raises(MemoryError, match="Use fewer levels"):
        GateProblem(problem.drift, problem.controls, TLIST, qutip.qeye(6000))


def test_a_sparse_operator_is_copied_summed_and_checked():
    given = sparse.csr_array(([1.0, 0.0, 1.0, 2.0], [1, 0, 1, 0], [0, 3, 4]), shape=(2, 2))
    system = GateProblem(given, Control(given, 1), TLIST, np.eye(2), c_ops=[given]).system
    given.data[:] = np.nan
    for held in (system.drift, *system.controls.operators, *system.jumps):
        assert (held.toarray().tolist(), held.nnz) == ([[0, 2], [2, 0]], 2)
        assert not held.data.flags.writeable
    with pytest.raises(ValueError, match="operator must hold finite numbers"):
        Control(given, 1)
    with pytest.raises(ValueError, match="must act on the system"):
        Drive(sparse.csr_array(([1, -1], [0, 0], [0, 2, 2]), shape=(2, 2)), 1)
    with pytest.raises(ValueError, match=r"square matrix, but had shape \(2, 3\)"):
        Drive(sparse.csr_array((2, 3)), 1)
