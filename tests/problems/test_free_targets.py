"""Gates up to phases, and subspaces as targets."""

import numpy as np
import pytest
import qutip
from scipy.linalg import logm
from scipy.stats import unitary_group

from octlab import Control, GateProblem, Grape, Krotov, StateProblem, models
from tests.laboratory import reference
from tests.systems import random_gate_problem

X, CZ = qutip.sigmax(), np.diag([1, 1, 1, -1])


def making(gate, target, **keywords):
    H = 1j * logm(gate)
    return GateProblem(0, [Control((H + H.conj().T) / 2, 1)], [0, 1], target, **keywords)


@pytest.mark.parametrize("qubits", [1, 2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_rotations_after_any_gate_cost_nothing_and_their_angles_are_found(qubits, seed):
    rng = np.random.default_rng(seed)
    target, angles = unitary_group.rvs(2**qubits, random_state=rng), rng.uniform(-3, 3, qubits)
    problem = making(reference.rotated(target, angles), target, up_to="phases")
    assert problem.error() < 1e-12 < 1e-3 < problem.replace(up_to=None).error()
    np.testing.assert_allclose(problem.phases(), angles, atol=1e-7)


@pytest.mark.parametrize("missing", [0.1, 1, 3])
def test_a_wrong_conditional_phase_has_its_closed_form(missing):
    made = reference.rotated(np.diag([1, 1, 1, -np.exp(1j * missing)]), [2, -1])
    expected = 4 / 5 * np.sin(missing / 4) ** 2
    assert making(made, CZ, up_to="phases").error() == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_the_error_is_the_least_over_all_angles_however_bad_the_gate(seed):
    problem = random_gate_problem(seed, levels=5, d=4, decay=0.1).replace(up_to="phases")
    assert problem.error() == pytest.approx(reference.error(problem), abs=1e-5)
    fixed = reference.rotated(problem.target.full(), problem.phases())
    assert problem.replace(up_to=None, target=fixed).error() == pytest.approx(problem.error())


@pytest.mark.parametrize("method", [Krotov, Grape])
def test_a_gate_that_only_free_phases_allow(method):
    both = Control(np.diag([0, 0.3, 0.7, 2]), 1, shape=1)
    problem = GateProblem(0, [both], np.linspace(0, 1, 21), CZ, up_to="phases")
    free, fixed = method(problem), method(problem.replace(up_to=None))
    for opt in (free, fixed):
        opt.run(200, progress=False)
    assert free.error < 1e-8 < 0.1 < fixed.error
    assert free.pulses["control_1"].mean() == pytest.approx(np.pi, abs=1e-3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: random_gate_problem(0, d=3).replace(up_to="phases"), "of qubits, .* was 3\\."),
        (lambda: random_gate_problem(0, d=6, levels=6).replace(up_to="phases"), "was 6\\."),
        (
            lambda: making(
                np.diag([1] * 7 + [1j]), qutip.qeye([2, 4]), basis=list(np.eye(8)), up_to="phases"
            ),
            "made of qubits, but its dimension was 2 × 4",
        ),
        (lambda: models.qubit().replace(up_to="phase"), "up_to must be one of 'phases', but was"),
        (lambda: models.qubit().replace(up_to=True), "up_to must be one of 'phases', but was True"),
        (lambda: models.qubit().phases(), 'up_to must be "phases" .* but was None'),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def reset(duration=2.0, **keywords):
    """An excited qubit that can hand its energy to a cavity, whose state does not matter."""
    q, a = qutip.destroy(2) & qutip.qeye(3), qutip.qeye(2) & qutip.destroy(3)
    swap = Control(q.dag() * a + a.dag() * q, 0.4, shape=1)
    ground = qutip.fock_dm(2, 0) & qutip.qeye(3)
    tlist = np.linspace(0, duration, 41)
    return StateProblem(0, [swap], tlist, qutip.basis([2, 3], [1, 0]), ground, **keywords), a


def test_the_error_of_a_projector_is_the_population_outside():
    problem, a = reset()
    assert problem.error() == pytest.approx(np.cos(0.8) ** 2, abs=1e-12)
    assert "any state of a subspace of dimension 3" in repr(problem)
    lossy = problem.replace(c_ops=[a])
    final = qutip.mesolve(lossy.hamiltonian(), lossy.initial, lossy.tlist, c_ops=[a]).final_state
    assert lossy.error() == pytest.approx(final.ptrace(0)[1, 1].real, abs=1e-5)


@pytest.mark.parametrize("method", [Krotov, Grape])
def test_a_reset_minimises_that_population(method):
    problem, a = reset()
    opt = method(problem.replace(c_ops=[0.5 * a]))
    assert opt.run(100, goal=1e-6, progress=False).reason == "goal"
    assert pytest.approx(opt.error, abs=1e-5) == opt.J_T
    assert opt.verify().replayed < 2e-6


def test_a_projector_of_rank_one_is_a_state_and_other_matrices_are_refused():
    problem, _ = reset()
    ket = qutip.basis([2, 3], [0, 1])
    assert problem.replace(target=ket.proj()).error() == pytest.approx(np.cos(0.8) ** 2)
    with pytest.raises(ValueError, match=r"target must be .* trace 1.5.* projector"):
        problem.replace(target=problem.target / 2)
    with pytest.raises(ValueError, match=r"initial must be .* trace 3"):
        problem.replace(initial=problem.target)
