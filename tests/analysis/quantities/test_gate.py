import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import octlab
from octlab.analysis import channel, error_budget, fidelity_bounds
from tests.analysis.systems import basis_of, exact_states, random_problem, transfer


@pytest.mark.parametrize("d", [2, 3])
def test_the_channel_maps_any_matrix_as_qutip_does(d):
    problem = random_problem(d, d=d)
    basis, rng = basis_of(problem), np.random.default_rng(0)
    matrix = (rng.normal(size=(d, d)) + 1j * rng.normal(size=(d, d))) / d
    final = exact_states(problem, basis @ matrix @ basis.conj().T)[-1]
    mapped = channel(problem)(qutip.Qobj(matrix))
    assert_allclose(mapped.full(), basis.conj().T @ final @ basis, atol=1e-5)


def test_the_channel_works_with_qutips_own_functions():
    problem = octlab.models.transmon(levels=2, points=101)
    superoperator = channel(problem)
    assert superoperator.dims == qutip.to_super(problem.target).dims
    fidelity = qutip.average_gate_fidelity(superoperator, problem.target)
    assert fidelity == pytest.approx(1 - problem.error(), abs=1e-5)


def test_the_budget_of_a_phase_error_with_dephasing():
    problem = octlab.models.qubit(
        frequency=0.1, decay=0, dephasing=0.05, amplitude=0, target=np.eye(2), points=5
    )
    budget = error_budget(problem)
    assert budget.coherent == pytest.approx((1 - np.cos(0.5)) / 3)
    assert budget.dissipative == pytest.approx(np.cos(0.5) * (1 - np.exp(-0.25)) / 3)
    assert (budget.total, budget.leakage) == (pytest.approx(problem.error()), 0)


def test_leakage_is_that_of_the_mixed_logical_state():
    problem = random_problem(5, d=3)
    projector = basis_of(problem) @ basis_of(problem).conj().T
    kept = np.trace(projector @ exact_states(problem, projector / 3)[-1]).real
    assert error_budget(problem).leakage == pytest.approx(1 - kept, abs=1e-5)
    assert fidelity_bounds(problem).leakage == pytest.approx(1 - kept, abs=1e-5)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("strength", [0.02, 0.15, 1])
def test_the_bounds_enclose_the_fidelity(seed, strength):
    d = 2 + seed % 3
    problem = random_problem(seed, d + seed % 2, d, strength**2 * (seed % 5) / 4, strength)
    bounds, error = fidelity_bounds(problem), problem.error()
    assert bounds.lower - 1e-6 <= 1 - error <= bounds.upper + 1e-6
    # Neither bound is empty talk: the error is known within a factor of 2.
    assert 1 - bounds.lower <= 2 * (1 - bounds.upper) + 1e-6


def test_the_bounds_meet_for_dephasing():
    problem = octlab.models.qubit(frequency=0, decay=0, dephasing=0.1, target=np.eye(2))
    bounds = fidelity_bounds(problem, pulses=0)
    assert [bounds.lower, bounds.upper] == pytest.approx([(2 + np.exp(-0.5)) / 3] * 2)
    assert [bounds.logical, bounds.unbiased] == pytest.approx([1, (1 + np.exp(-0.5)) / 2])


def test_a_state_problem_has_a_budget_but_no_gate():
    assert error_budget(transfer(), pulses=np.pi / 2).coherent == pytest.approx(0.5)
    for function in (channel, fidelity_bounds):
        with pytest.raises(TypeError, match="source must be a GateProblem"):
            function(transfer())
