import math
import tracemalloc

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy.linalg import expm

import octlab
from octlab.analysis.quantities.assessment import assess
from tests.analysis.systems import basis_of, exact_states, random_problem
from tests.systems import count_sweeps, exact_map

X, Z, CZ = qutip.sigmax(), qutip.sigmaz(), np.diag([1, 1, 1, -1])


def assessed(problem):
    return assess(problem, problem.system.controls.guess)


def one(problem):
    (member,) = assessed(problem).members
    return member


def idle(drift, target, **keywords):
    control = octlab.Control(np.eye(drift.shape[0]), 0)
    return octlab.GateProblem(drift, [control], [0, 0.5, 1], target, **keywords)


def transfer(gate, initial, target):
    return octlab.StateProblem(
        gate.drift, gate.controls, gate.tlist, initial, target, c_ops=gate.c_ops
    )


@pytest.mark.parametrize("decay", [0, 0.3])
@pytest.mark.parametrize("kind", ["gate", "phases", "state", "ensemble"])
def test_the_error_is_the_problems_own_and_takes_no_more_sweeps(kind, decay, monkeypatch):
    first = random_problem(0, decay=decay)
    others = [first.replace(drift=k * first.drift, up_to="phases") for k in (2, 3)]
    problem = {
        "gate": first,
        "phases": others[0],
        "state": transfer(first, [1, 0, 0, 0], [0, 0.6, 0.8j, 0]),
        "ensemble": octlab.Ensemble([first, *others], [1, 2, 4]),
    }[kind]
    members = getattr(problem, "problems", [problem])
    sweeps = count_sweeps(members[0], monkeypatch)
    error, cost = problem.error(), len(sweeps)
    found = assessed(problem)
    assert len(sweeps) == 2 * cost > 0
    assert found.error == error
    assert [m.error for m in found.members] == [m.error() for m in members]


@pytest.mark.parametrize("decay", [0, 0.3])
def test_the_gate_is_the_leading_kraus_operator_in_phase_with_the_target(decay):
    problem = random_problem(1, levels=5, d=3, decay=decay)
    embed = np.kron(basis_of(problem).conj(), basis_of(problem))
    process = embed.conj().T @ exact_map(problem) @ embed
    process = qutip.Qobj(process, dims=[[[3], [3]]] * 2, superrep="super")
    kraus = max((K.full() for K in qutip.to_kraus(process, tol=1e-7)), key=np.linalg.norm)
    overlap, found = np.vdot(problem.target.full(), kraus), one(problem)
    assert_allclose(found.achieved, kraus * abs(overlap) / overlap, atol=1e-5)
    assert_allclose(found.wanted, problem.target.full())
    assert found.labels == ["basis[0]", "basis[1]", "basis[2]"]
    assert (found.angles, found.conditional_phase) == (None, None)


def test_decay_shrinks_an_entry():
    found = one(idle(0 * Z, np.eye(2), c_ops=[0.5 * qutip.destroy(2)]))
    assert_allclose(found.achieved, np.diag([1, np.exp(-0.125)]), atol=1e-6)


@pytest.mark.parametrize("c_ops", [[], [1e-4 * Z]])
def test_with_no_overlap_the_first_large_entry_is_positive(c_ops):
    found = one(idle(0.4 * Z, X, c_ops=c_ops))
    assert_allclose(found.achieved, np.diag([1, np.exp(0.8j)]), atol=1e-6)


@pytest.mark.parametrize("decay", [0, 0.3])
def test_free_angles_are_the_problems_and_turn_the_target(decay):
    problem = random_problem(2, levels=5, d=4, decay=decay).replace(up_to="phases")
    found = one(problem)
    assert_allclose(found.angles, problem.phases(), atol=1e-8)
    turns = [np.diag([1, np.exp(1j * angle)]) for angle in found.angles]
    assert_allclose(found.wanted, np.kron(*turns) @ problem.target.full(), atol=1e-12)
    assert problem.replace(target=found.wanted, up_to=None).error() == pytest.approx(found.error)


@pytest.mark.parametrize("up_to", [None, "phases"])
@pytest.mark.parametrize("target", [CZ, -CZ, np.diag([1, -1, 1, 1]), np.exp(0.7j) * CZ])
@pytest.mark.parametrize(("phase", "nearest"), [(3, 3), (-3, 2 * np.pi - 3)])
def test_the_conditional_phase_is_on_the_branch_of_the_target(phase, nearest, target, up_to):
    drift = -np.diag([0.2, 1.2, 2.2, 3.2 + phase])
    found = one(idle(drift, target, up_to=up_to))
    assert found.conditional_phase == pytest.approx((nearest, np.pi))


def test_a_state_that_does_not_return_has_no_conditional_phase():
    achieved, wanted = one(idle(np.pi / 2 * (X & qutip.qeye(2)), CZ)).conditional_phase
    assert math.isnan(achieved)
    assert wanted == pytest.approx(np.pi)
    assert one(idle(Z & Z, X & X)).conditional_phase is None


@pytest.mark.parametrize("decay", [0, 0.3])
@pytest.mark.parametrize("is_projector", [False, True])
def test_a_state_is_shown_on_its_own_levels_and_then_the_fullest(decay, is_projector):
    initial, ket = np.diag([0.7, 0.3, *[0] * 9]), np.array([*[0] * 9, 0.6, 0.8j])
    target = np.diag(abs(ket) > 0) * 1.0 if is_projector else np.outer(ket, ket.conj())
    problem = transfer(random_problem(3, levels=11, decay=decay), initial, target)
    final, found = exact_states(problem, initial)[-1], one(problem)
    levels = sorted([0, 1, 9, 10, *(2 + final.diagonal().real[2:9].argsort()[-4:])])
    assert found.labels == [str(k) for k in levels]
    assert_allclose(found.achieved, final[np.ix_(levels, levels)], atol=1e-5)
    assert_allclose(found.wanted, target[np.ix_(levels, levels)], atol=1e-12)


def test_a_long_ket_needs_no_square_matrix():
    a, kets = qutip.destroy(1000), [qutip.basis(1000, k) for k in (0, 900)]
    problem = octlab.StateProblem(0, [octlab.Control(a + a.dag(), 0.5)], [0, 0.5, 1], *kets)
    problem.error()
    tracemalloc.start()
    found = one(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * 1000**2
    assert found.labels == [*"0123456", "900"]
    coherent = expm(-0.5j * (a + a.dag()).full()[:30, :30])[:7, 0]
    assert_allclose(found.achieved[:7, :7], np.outer(coherent, coherent.conj()), atol=1e-9)


def test_a_runner_records_an_error_that_was_found_without_propagating(monkeypatch):
    opt = octlab.Grape(octlab.models.qubit(points=51))
    opt.runner.step()
    found = assess(opt.problem, opt.runner.present.pulses).error
    sweeps = count_sweeps(opt.problem, monkeypatch)
    assert math.isnan(opt.history.error[-1])
    assert opt.runner.error(opt.runner.present, found=found) == found
    assert (opt.history.error[-1], opt.error, sweeps) == (found, found, [])
