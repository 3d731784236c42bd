import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose
from scipy.stats import unitary_group

import octlab
from octlab import Control, GateProblem, StateProblem

N = 11
V, U = unitary_group.rvs(N, size=2, random_state=0)
SYSTEM = qutip.num(N), [Control(qutip.position(N), 0.1)], np.linspace(0, 1, 5)


def mixture(kets, weights):
    return kets[:, : len(weights)] * weights @ kets[:, : len(weights)].conj().T


# Each with its rank.
STATES = {
    "level": (qutip.basis(N, 2), 1),
    "ket": (V[:, 4] * (1 + 3e-8), 1),
    "ket with ties and zeros": (np.array([0, -1j, -1, 1j, 1] + [-0.0] * (N - 5)) / 2, 1),
    "pure matrix": (mixture(V, [1]), 1),
    "mixed": (mixture(V, [0.5, 0.3, 0.2]), 3),
    "thermal": (qutip.thermal_dm(N, 1), N),
}
TARGETS = STATES | {"projector": (mixture(V.T, [1] * 4), 4)}


def matrix_of(state):
    state = qutip.Qobj(state)
    return (state.unit().proj() if state.isket else state).full()


def assert_same_error(goal, unitary):
    finals = goal.logical_part(unitary @ goal.probes() @ unitary.conj().T)
    amplitudes = goal.ends.conj().T @ unitary @ goal.starts
    # `error_from` takes roots of rounding errors where the target has the higher rank.
    tolerance = 1e-7 if len(amplitudes) > amplitudes.shape[1] else 1e-12
    assert goal.error_of(amplitudes) == pytest.approx(goal.error_from(finals), abs=tolerance)


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("initial", STATES)
def test_the_kets_of_a_transfer_make_up_its_states(initial, target):
    (initial, a), (target, b) = STATES[initial], TARGETS[target]
    goal = StateProblem(*SYSTEM, initial, target).system.goal
    assert (goal.starts.shape, goal.ends.shape) == ((N, a), (N, b))
    for kets, held, given in (
        (goal.starts, goal.initial, initial),
        (goal.ends, goal.target, target),
    ):
        assert_allclose(held, matrix_of(given), rtol=0, atol=1e-15)
        assert_allclose(kets @ kets.conj().T, held, rtol=0, atol=1e-14)
    assert_same_error(goal, U)


@pytest.mark.parametrize("up_to", [None, "phases"])
@pytest.mark.parametrize("d", [2, 4, 8])
def test_the_error_of_a_gate_follows_from_its_amplitudes(d, up_to):
    gate = unitary_group.rvs(d, random_state=d)
    goal = GateProblem(*SYSTEM, gate, basis=V[:, :d], up_to=up_to).system.goal
    assert np.array_equal(goal.starts, V[:, :d])
    assert np.array_equal(goal.ends, V[:, :d])
    assert_same_error(goal, U)
    turned = np.repeat([1, np.exp(0.7j)], d // 2)[:, None] * gate
    assert (goal.error_of(turned) < 1e-12) == bool(up_to)


@pytest.mark.parametrize("state", TARGETS)
def test_a_copy_or_a_loaded_problem_has_the_same_kets_to_the_bit(state, tmp_path):
    problem = StateProblem(*SYSTEM, STATES.get(state, STATES["ket"])[0], TARGETS[state][0])
    octlab.save(octlab.Grape(problem, functional=np.linalg.norm), tmp_path / "run.npz")
    loaded = octlab.load(tmp_path / "run.npz", functional=np.linalg.norm).problem
    for other in (loaded, problem.replace(), loaded.replace()):
        for name in ("starts", "ends", "initial", "target"):
            ours, theirs = (getattr(each.system.goal, name) for each in (problem, other))
            assert ours.tobytes() == theirs.tobytes()
        assert repr(other) == repr(problem)


def test_noise_within_the_tolerance_is_not_blown_up():
    rho = np.diag([1, 2e-12, 2e-12] + [0] * (N - 3))
    rho[1, 2] = rho[2, 1] = 5e-8
    projector = mixture(V, [1, 1]) + 3e-8 * np.eye(N)
    goal = StateProblem(*SYSTEM, rho, projector).system.goal
    assert_allclose(goal.starts @ goal.starts.conj().T, rho, atol=1e-7)
    assert_allclose(goal.ends @ goal.ends.conj().T, projector, atol=1e-6)
    assert goal.ends.shape == (N, 2)
