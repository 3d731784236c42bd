"""Each member of an ensemble plays its own function, with the parameters that they share."""

import copy
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
import qutip

import octlab
from octlab import Ensemble, Formula, Landscape, analysis
from tests.laboratory import reference
from tests.laboratory.own_formulas import (
    FILTERS,
    GAINS,
    SETTINGS,
    SHARES,
    X,
    behind_filters,
    errors_at,
    flip,
    flips,
    optimised,
)
from tests.systems import assert_same_run

pytestmark = pytest.mark.filterwarnings("error::octlab.OptimizationWarning")


def played(opt):
    """Each member with its pulses, worked out without the ensemble."""
    for member, function in zip(opt.problem.problems, FILTERS, strict=True):
        yield member, {"real": opt.pulses["real"], "complex": function(None, **opt.parameters)}


def test_the_errors_of_the_guess_against_their_closed_form():
    ensemble = flips()
    np.testing.assert_allclose(ensemble.errors(), errors_at(2), atol=1e-12)
    np.testing.assert_allclose(ensemble.errors(ensemble.guess), errors_at(2), atol=1e-12)
    assert ensemble.error() == pytest.approx(SHARES @ errors_at(2))
    assert "Each member plays its own formula for x." in repr(ensemble)
    assert "guesses differ" not in repr(ensemble)


@pytest.mark.parametrize("volts", [0.0, 2.0])
def test_the_value_and_the_gradient_against_their_closed_form(volts):
    land = Landscape(flips(volts=volts), states="full")
    assert land.value([2.5]) == pytest.approx(SHARES @ np.cos(GAINS * 1.25) ** 2)
    assert land.gradient([2.5])[0] == pytest.approx(-SHARES @ (GAINS * np.sin(GAINS * 2.5)) / 2)
    np.testing.assert_allclose(flips().errors(land.pulses([2.5])), errors_at(2.5), atol=1e-12)


def test_functions_that_agree_near_the_guess_are_still_told_apart():
    def clipped(limit):
        return flip(1).replace(guess=Formula(lambda t, volts: min(volts, limit), volts=0.5))

    ensemble = Ensemble([clipped(5), clipped(2)])
    opt = optimised(ensemble)
    assert opt.error == pytest.approx(errors_at(2, 1) / 2)
    np.testing.assert_allclose(ensemble.errors(opt.pulses), [0, errors_at(2, 1)], atol=1e-9)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("changes", [{}, {"bandwidth": {"complex": 4.0}}])
def test_the_gradient_against_finite_differences(seed, changes):
    land = Landscape(behind_filters(seed, **changes), **SETTINGS)
    x, h = land.x0, 1e-5
    differences = [(land.value(x + e) - land.value(x - e)) / (2 * h) for e in h * np.eye(len(x))]
    np.testing.assert_allclose(land.gradient(x), differences, rtol=0, atol=5e-9)


@pytest.mark.parametrize("seed", range(3))
def test_a_run_against_matrix_exponentials(seed):
    opt = optimised(behind_filters(seed, bound=0.8), **SETTINGS)
    values = np.array([reference.value(*each, **SETTINGS) for each in played(opt)])
    errors = [reference.error(*each) for each in played(opt)]
    assert opt.history.total[-1] == pytest.approx(SHARES @ values.sum(axis=1), abs=5e-5)
    check = opt.verify()
    assert [check.error, check.replayed] == pytest.approx([SHARES @ errors] * 2, abs=1e-5)
    np.testing.assert_allclose(opt.problem.errors(opt.pulses), errors, atol=1e-5)
    assert max(abs(pulses["complex"]).max() for _, pulses in played(opt)) <= 0.8


def test_a_bound_holds_for_the_member_with_the_largest_gain():
    assert optimised(flips(bound=3)).parameters["volts"] == pytest.approx(3 / 1.3, rel=1e-5)


def test_the_analysis_follows_each_member():
    opt = optimised(flips())
    volts = opt.parameters["volts"]
    error = SHARES @ errors_at(volts)
    noisy = opt.problem.replace(c_ops=[0.3 * X])
    assert analysis.error_budget(noisy, pulses=opt.pulses).coherent == pytest.approx(error)
    assert qutip.average_gate_fidelity(analysis.channel(opt), X) == pytest.approx(1 - error)
    assert analysis.fidelity_bounds(opt).upper == pytest.approx(1 - error)
    excited = analysis.dynamics(opt.problem.problems[2], pulses=opt.pulses).populations["1"]
    assert excited[-1] == pytest.approx(np.sin(1.3 * volts / 2) ** 2)
    lines = analysis.plot_pulses(opt, guess=False).ax.lines
    np.testing.assert_allclose([each.get_ydata()[0] for each in lines], GAINS * volts)
    plt.close("all")


def test_a_plot_of_robustness_plays_the_function_of_each_point():
    runs, gains = {"plain": optimised(flip(1)), "robust": optimised(flips())}, np.array([0.7, 1.1])
    lines = analysis.plot_robustness(flip, {"gain": gains}, runs).ax.lines
    for drawn, opt in zip(lines, runs.values(), strict=True):
        np.testing.assert_allclose(drawn.get_ydata(), errors_at(opt.parameters["volts"], gains))
    plt.close("all")


def test_so_does_a_map_whose_other_axis_is_the_duration():
    def make(gain, duration):
        return flip(gain).replace(tlist=np.linspace(0, duration, 11))

    opt, grid = optimised(flip(1)), {"gain": [0.7, 1.2], "duration": [0.9, 1.1]}
    cells = analysis.plot_robustness(make, grid, opt).ax.collections[0].get_array()
    np.testing.assert_allclose(cells, errors_at(np.pi, np.outer([0.9, 1.1], [0.7, 1.2])), atol=1e-5)
    with pytest.warns(octlab.OptimizationWarning, match="give the optimiser itself"):
        analysis.plot_robustness(make, grid, opt.pulses)
    plt.close("all")


@pytest.mark.parametrize("twin", [copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_copies_of_the_pulses_and_of_the_run_keep_the_functions_apart(twin):
    opt = optimised(flips())
    assert opt.problem.error(twin(opt.pulses)) == twin(opt).problem.error(opt.pulses) == opt.error


def test_samples_are_played_by_all_members_with_a_warning():
    ensemble = flips()
    edited = ensemble.guess
    edited["x"] *= 1.5
    for pulses in (edited, 3.0, Formula(lambda t, volts: volts, volts=3)):
        with pytest.warns(octlab.OptimizationWarning, match="pulses gives one pulse for all"):
            np.testing.assert_allclose(ensemble.errors(pulses), errors_at(3, 1))
    with pytest.warns(octlab.OptimizationWarning, match="guess gives one pulse for all"):
        ensemble.replace(guess=ensemble.guess)


def test_equal_functions_behave_as_one():
    shared, apart = (optimised(Ensemble(each)) for each in ([flip(1)] * 2, [flip(1), flip(1)]))
    np.testing.assert_allclose(apart.history.J_T[:3], shared.history.J_T[:3], rtol=1e-6)
    assert type(apart.pulses) is dict
    assert apart.problem.error(np.pi) < 1e-12


def test_the_first_member_sets_the_start_and_others_may_add_parameters():
    tilted = Formula(lambda t, volts, extra: volts + extra, volts=1, extra=0.5)
    ensemble = Ensemble([flip(1), flip(1).replace(guess=tilted), flip(1).replace(guess=0.1)])
    np.testing.assert_allclose(ensemble.errors(), errors_at(np.array([2, 2.5, 2]), 1))
    assert optimised(ensemble).parameters == pytest.approx({"volts": np.pi, "extra": 0}, abs=1e-5)


def test_members_that_do_not_fit_are_named():
    with pytest.raises(ValueError, match=r"volts must have the shape \(\) .* in problems\[1\]"):
        Ensemble([flip(1), flip(1, volts=np.ones(10))])
    with pytest.raises(ValueError, match=r"'x' in problems\[1\] must lie within its bound"):
        Ensemble([flip(1, bound=3), flip(2, volts=1.0, bound=3)])
    with pytest.warns(octlab.OptimizationWarning, match=r"in problems\[1\] is not used"):
        Ensemble([flip(1).replace(guess=1), flip(2)])


def test_a_saved_run_takes_a_function_for_each_member(tmp_path):
    opt, path = optimised(behind_filters(0), **SETTINGS), tmp_path / "run.npz"
    octlab.save(opt, path)
    for given, message in [
        (FILTERS[0], "give a list of all 3"),
        (FILTERS[:2], "a list of 3 with that of each member, but was a list of 2"),
        (FILTERS[1:] + FILTERS[:1], r"complex\[0\] must be the function"),
    ]:
        with pytest.raises(TypeError, match=message):
            octlab.load(path, complex=given)
    loaded = octlab.load(path, complex=FILTERS)
    for each in (opt, loaded):
        each.run(3, progress=False)
    assert_same_run(loaded, opt)
