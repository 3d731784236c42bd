"""Ensembles, free phases and projector targets."""

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import octlab
from octlab import Ensemble, analysis
from tests.analysis.systems import basis_of, exact_states, random_problem, transfer

X, Z = qutip.sigmax(), qutip.sigmaz()


def precession(angle, dephasing=0.0, **keywords):
    """It should do nothing, but turns about z. Coherences shrink by exp(−dephasing)."""
    c_ops = [np.sqrt(dephasing / 2) * Z]
    idle = octlab.Control(X, 0)
    return octlab.GateProblem(angle * Z / 2, [idle], [0, 1], np.eye(2), c_ops=c_ops, **keywords)


def mixed_bag(seed, d, up_to=None):
    """Members of different sizes, bases and targets, of which one is closed."""
    members = [random_problem(seed + k, d + k, d, 0.1 * k, 1).replace(up_to=up_to) for k in (0, 1)]
    return Ensemble([m.replace(tlist=members[0].tlist) for m in members], [1, 3])


def deviation(problem):
    return analysis.plot_channel(problem, relative=True).ax.images[0].get_array()


def test_the_budget_of_an_ensemble_is_the_weighted_mean():
    budget = analysis.error_budget(Ensemble([precession(0.2), precession(0.9, 0.3)], [1, 3]))
    assert budget.coherent == pytest.approx((1 - np.cos(0.2) / 4 - 3 * np.cos(0.9) / 4) / 3)
    assert budget.dissipative == pytest.approx(np.cos(0.9) * (1 - np.exp(-0.3)) / 4)


def test_opposite_turns_average_to_dephasing():
    mean = analysis.channel(Ensemble([precession(0.7), precession(-0.7)]))
    assert_allclose(mean.full(), np.diag([1, np.cos(0.7), np.cos(0.7), 1]), atol=1e-9)


def test_every_member_gets_the_pulses_of_the_ensemble():
    ensemble = mixed_bag(0, 2)
    expected = np.zeros((2, 2), dtype=complex)
    for share, member in zip([0.25, 0.75], ensemble.problems, strict=True):
        basis = basis_of(member)
        final = exact_states(member.replace(guess=ensemble.guess), basis @ basis.conj().T / 2)[-1]
        expected += share * basis.conj().T @ final @ basis
    assert_allclose(analysis.channel(ensemble)(qutip.qeye(2) / 2).full(), expected, atol=1e-5)
    assert analysis.error_budget(ensemble).leakage == pytest.approx(
        1 - expected.trace().real, abs=1e-5
    )


def test_free_phases_leave_only_the_dephasing():
    problem, shrunk = precession(1.3, 0.2, up_to="phases"), np.exp(-0.2)
    budget, bounds = analysis.error_budget(problem), analysis.fidelity_bounds(problem)
    assert [budget.coherent, budget.total] == pytest.approx([0, (1 - shrunk) / 3], abs=1e-9)
    assert [bounds.lower, bounds.upper] == pytest.approx([(2 + shrunk) / 3] * 2)
    assert_allclose(deviation(problem), np.diag([0, shrunk - 1, shrunk - 1, 0]), atol=1e-7)
    # The channel itself is what happens, rotation included.
    assert analysis.channel(problem).full()[1, 1] == pytest.approx(shrunk * np.exp(1.3j))


@pytest.mark.parametrize("up_to", [None, "phases"])
@pytest.mark.parametrize("seed", range(6))
def test_all_comparisons_with_the_target_agree_with_the_error(seed, up_to):
    d = (2, 4)[seed % 2]
    ensemble, weak = mixed_bag(seed, d, up_to), random_problem(seed, d + 1, d, 0.01, 0.15)
    for problem in (ensemble, ensemble.problems[1], weak.replace(up_to=up_to)):
        error, bounds = problem.error(), analysis.fidelity_bounds(problem)
        assert bounds.lower - 1e-6 <= 1 - error <= bounds.upper + 1e-6
        assert analysis.error_budget(problem).total == pytest.approx(error)
        process = 1 + np.trace(deviation(problem)) / d**2
        assert (d * process + 1 - bounds.leakage) / (d + 1) == pytest.approx(1 - error, abs=1e-5)


def test_a_projector_target_has_a_budget_and_a_curve():
    decay = np.sqrt(0.5) * qutip.basis(3, 1) * qutip.basis(3, 2).dag()
    idle = octlab.Control(qutip.num(3), 0)
    problem = octlab.StateProblem(0, [idle], [0, 2], [0, 0, 1], np.diag([1, 1, 0]), c_ops=[decay])
    budget = analysis.error_budget(Ensemble([problem] * 2))
    assert [budget.total, budget.coherent, budget.leakage] == pytest.approx([np.exp(-1), 1, 0])
    t, inside = analysis.plot_expectation(problem, problem.target).ax.lines[0].get_data()
    assert_allclose(inside, 1 - np.exp(-0.5 * t), atol=1e-5)


@pytest.mark.parametrize(
    "function",
    [analysis.dynamics, analysis.plot_populations, lambda s: analysis.plot_expectation(s, Z)],
)
def test_an_ensemble_has_no_single_trajectory(function):
    ensemble = Ensemble([precession(0.1), precession(0.2)])
    for source in (ensemble, octlab.Grape(ensemble)):
        with pytest.raises(TypeError, match=r"source must.*own dynamics.*ensemble.problems\[0\]"):
            function(source)


def test_an_ensemble_of_state_problems_has_no_gate():
    for function in (analysis.channel, analysis.fidelity_bounds, analysis.plot_channel):
        with pytest.raises(TypeError, match="was an Ensemble of StateProblem, which has no gate"):
            function(Ensemble([transfer()]))
