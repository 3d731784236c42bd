import numpy as np
import pytest
import qutip
from hypothesis import given, settings
from hypothesis import strategies as st

import octlab
from octlab import Krotov, models, shapes
from tests.systems import random_gate_problem


@settings(max_examples=20)
@given(
    st.integers(0, 2**32 - 1),
    st.sampled_from([Krotov, octlab.Grape]),
    st.sampled_from([3, 10, 60]),
    st.sampled_from([0, 0.1]),
)
def test_J_T_never_rises(seed, method, intervals, decay):
    opt = method(random_gate_problem(seed, intervals=intervals, decay=decay, even=False))
    opt.run(25, progress=False)
    assert np.diff(opt.history.J_T).max() <= 0


@pytest.mark.parametrize("states", ["3", "2d"])
def test_a_closed_qubit_gate_takes_under_60_iterations(states):
    assert Krotov(models.qubit(decay=0), states=states).run(60, goal=1e-3).reason == "goal"


def scaled_qubit(time, size):
    """One physical problem, with time in another unit and one operator scaled."""
    S = shapes.sin2(0, 5 * time)
    controls = [
        octlab.Control(qutip.sigmax(), lambda t: 0.3 * S(t) / time),
        octlab.Control(size * qutip.sigmay(), lambda t: 0.1 * S(t) / time / size),
    ]
    return octlab.GateProblem(
        -0.5 / time * qutip.sigmaz(),
        controls,
        np.linspace(0, 5 * time, 201),
        qutip.sigmax(),
        c_ops=[np.sqrt(0.02 / time) * qutip.destroy(2)],
    )


@pytest.mark.parametrize("method", [Krotov, octlab.Grape])
@pytest.mark.parametrize(("time", "size"), [(1e-9, 1), (1e4, 1), (1, 1e-8), (1e-9, 1e7)])
def test_units_and_the_size_of_a_control_do_not_matter(method, time, size):
    plain, scaled = method(scaled_qubit(1, 1)), method(scaled_qubit(time, size))
    for opt in (plain, scaled):
        opt.run(10)
    assert plain.history.J_T[0] / 5 > plain.J_T
    np.testing.assert_allclose(scaled.history.J_T, plain.history.J_T, rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "settings", "lambda_a"),
    [(models.rydberg, {"states": "2", "weights": [10, 1]}, 0.15), (models.transmon, {}, 2.419)],
)
def test_the_default_keeps_up_with_a_tuned_lambda_a(model, settings, lambda_a):
    problem = model(variant="figures")
    default = Krotov(problem, **settings)
    assert default.run(1000, goal=1e-2).reason == "goal"
    # The tuned run must not get there in fewer than two thirds of those iterations.
    tuned = Krotov(problem, lambda_a=lambda_a, **settings)
    assert tuned.run(int(default.iteration / 1.5), goal=1e-2).reason == "iterations"


def cnot():
    """The chain of lesson 5."""
    b = [qutip.expand_operator(qutip.destroy(2), [2, 2], k) for k in range(2)]
    drives = [octlab.Drive(b[k] / 2, shapes.sin2(0, 10, amplitude=0.2 + 0.05 * k)) for k in (0, 1)]
    return octlab.GateProblem(
        0.25 * qutip.tensor(qutip.sigmaz(), qutip.sigmaz()),
        drives,
        np.linspace(0, 10, 101),
        np.eye(4)[[0, 1, 3, 2]],
        c_ops=[np.sqrt(2e-4) * b_k for b_k in b],
    )


# Each λₐ is the fastest of a series of halvings whose updates do not ring.
@pytest.mark.parametrize(
    ("problem", "settings", "lambda_a"),
    [
        (cnot, {"states": "full"}, 0.0625),
        (cnot, {"states": "2d"}, 0.0625),
        (cnot, {"states": "d+1"}, 0.0625),
        (cnot, {"states": "3"}, 0.03125),
        (cnot, {"states": "3", "weights": [20, 1, 1]}, 0.03125),
        pytest.param(lambda: models.transmon(variant="figures"), {}, 0.67, marks=pytest.mark.slow),
    ],
)
def test_the_default_spends_little_more_than_the_best_lambda_a(problem, settings, lambda_a):
    default, tuned = (Krotov(problem(), lambda_a=each, **settings) for each in (None, lambda_a))
    for opt in (default, tuned):
        assert opt.run(200, goal=1e-2).reason == "goal"
    assert default.history.propagations[-1] < 1.4 * tuned.history.propagations[-1]


def test_longer_steps_are_tried_ever_more_rarely_and_one_at_a_time():
    opt = Krotov(cnot(), states="3")
    opt.run(70)
    trials = np.diff(opt.history.propagations) // 3 - 1
    assert {n: trials[n] for n in range(1, 70) if trials[n] > 1} == dict.fromkeys(
        [4, 8, 16, 32, 64], 2
    )


def test_a_step_that_would_leave_a_spike_is_not_taken():
    opt = Krotov(models.rydberg(variant="figures"), states="2", weights=[10, 1])
    opt.run(60, progress=False)
    for pulse in opt.pulses.values():
        assert abs(np.diff(pulse)).max() < 0.1 * abs(pulse).max()
