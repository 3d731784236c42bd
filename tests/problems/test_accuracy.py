import numpy as np
import pytest
import qutip
from hypothesis import given, settings
from hypothesis import strategies as st

import octlab
from octlab.problems.replay import Verification
from tests.systems import exact_error, random_gate_problem

problems = st.builds(
    random_gate_problem,
    st.integers(0, 2**32 - 1),
    levels=st.integers(3, 5),
    d=st.integers(2, 3),
    intervals=st.sampled_from([1, 3, 10, 40]),
    decay=st.sampled_from([0, 1e-6, 1e-3, 0.3, 5, 100]),
    even=st.booleans(),
    strength=st.sampled_from([0.1, 1, 30]),
)


@settings(max_examples=60)
@given(problems)
def test_the_error_is_right_on_any_grid(problem):
    assert problem.error() == pytest.approx(exact_error(problem), abs=1e-6)


@settings(max_examples=10)
@given(st.integers(0, 2**32 - 1), st.sampled_from([octlab.Krotov, octlab.Grape]), st.booleans())
def test_qutip_confirms_a_run_on_ten_intervals_with_strong_decay(seed, method, even):
    opt = method(random_gate_problem(seed, decay=1, even=even, strength=0.05))
    opt.run(10)
    check = opt.verify()
    assert check.agrees
    assert check.error == opt.error == pytest.approx(exact_error(opt.problem, opt.pulses), abs=1e-6)
    assert check.replayed == pytest.approx(check.error, abs=1e-6)


def test_the_substeps_follow_a_growing_pulse():
    problem = octlab.models.qubit(frequency=0, amplitude=0.01, decay=0.1, points=11)
    opt = octlab.Grape(problem, states="full")
    before = opt.runner.present.splits
    opt.run(30)
    assert opt.runner.present.splits > before
    # For the full basis without leakage, J_T is the process infidelity.
    assert pytest.approx(1.5 * exact_error(problem, opt.pulses), abs=3e-5) == opt.J_T


def test_an_uneven_grid_in_seconds_replays_correctly():
    tlist = 1e-9 * np.array([0, 0.1, 0.3, 2, 2.5, 5])
    control = octlab.Control(qutip.sigmax(), 1e9 * np.array([1, -2, 0.3, 2, 0.1]))
    problem = octlab.GateProblem(
        1e9 * qutip.sigmaz(), [control], tlist, qutip.sigmax(), c_ops=[1e4 * qutip.destroy(2)]
    )
    assert problem.error() == pytest.approx(exact_error(problem), abs=1e-6)
    assert octlab.Krotov(problem).verify().agrees


def test_a_verification_shows_both_numbers_and_can_fail():
    shown = repr(Verification(0.25, 0.5))
    assert all(part in shown for part in ("DISAGREES", "0.250000", "0.500000"))
