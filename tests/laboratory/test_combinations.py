import copy
import itertools

import numpy as np
import pytest

from octlab import Grape, Krotov, Landscape, load, save
from octlab.files.runs import save_load
from tests.laboratory import reference
from tests.laboratory.mixtures import ALL, LINEAR, SOME
from tests.optimizers.own_methods import Annealing, Descent
from tests.systems import assert_same_run

# Twelve intervals keep these tests quick, and they compare with the same staircase.
pytestmark = pytest.mark.filterwarnings("ignore:The 13 points of tlist do not resolve")


def each_of(mixtures):
    return pytest.mark.parametrize("mixture", mixtures, ids=str)


def near_the_guess(land):
    return land.x0 + 0.05 * np.random.default_rng(0).normal(size=len(land.x0))


def test_the_short_list_has_every_pair_of_features():
    for first, second in itertools.combinations(range(5), 2):
        pairs = [{(each[first], each[second]) for each in listed} for listed in (SOME, ALL)]
        assert pairs[0] == pairs[1]


@each_of(ALL)
def test_the_gradient_against_finite_differences(mixture):
    land = Landscape(mixture.problem(), **mixture.settings())
    x, h = near_the_guess(land), 1e-5
    gradient = land.gradient(x)
    differences = [(land.value(x + e) - land.value(x - e)) / (2 * h) for e in h * np.eye(len(x))]
    assert abs(gradient).max() > 1e-3
    np.testing.assert_allclose(gradient, differences, rtol=0, atol=5e-9)


@each_of(SOME)
def test_grape_descends_on_the_right_numbers_and_within_its_bounds(mixture):
    problem, settings = mixture.problem(bound=1), mixture.settings()
    opt = Grape(problem, **settings)
    opt.run(12, progress=False)
    assert (np.diff(opt.history.total) <= 1e-10).all()
    assert opt.history.total[-1] < opt.history.total[0]
    assert max(abs(pulse).max() for pulse in opt.pulses.values()) <= 1
    J_T, costs = reference.value(problem, opt.pulses, **settings)
    assert pytest.approx(J_T, abs=5e-5) == opt.J_T
    assert opt.history.total[-1] - opt.J_T == pytest.approx(costs, abs=2e-5)
    check = opt.verify()
    assert check.agrees
    assert check.error == pytest.approx(reference.error(problem, opt.pulses), abs=1e-5)


@each_of(LINEAR)
@pytest.mark.parametrize("lambda_a", [None, 2.0])
def test_krotov_is_monotonic(mixture, lambda_a):
    tlist, settings = np.linspace(1, 4, 61), mixture.settings()
    problem = mixture.problem().replace(tlist=tlist)
    opt = Krotov(problem, lambda_a=lambda_a, **settings)
    opt.run(15, progress=False)
    assert (np.diff(opt.history.total) < 0).all()
    J_T, costs = reference.value(problem, opt.pulses, **settings)
    assert opt.history.total[-1] == pytest.approx(J_T + costs, abs=5e-5)


@each_of(LINEAR)
def test_a_cautious_step_of_krotov_follows_the_gradient(mixture):
    intervals, lambda_a = 1000, 1e4
    problem = mixture.problem().replace(tlist=np.linspace(1, 4, intervals + 1))
    opt = Krotov(problem, lambda_a=lambda_a, **mixture.settings())
    x = opt.landscape.x0
    downhill = opt.landscape.pulses(x - opt.landscape.gradient(x) * intervals / 3 / (2 * lambda_a))
    opt.step()
    for name, guess in problem.guess.items():
        expected = downhill[name] - guess
        np.testing.assert_allclose(
            opt.pulses[name] - guess, expected, atol=0.02 * max(abs(expected))
        )


@each_of([each for each in SOME if each not in LINEAR])
def test_krotov_refuses_the_rest_and_points_to_grape(mixture):
    with pytest.raises(ValueError, match=r"(no bandwidth and no Formula|left out) .* Use Grape\.$"):
        Krotov(mixture.problem(), **mixture.settings())


@each_of(SOME)
def test_a_users_method_descends_and_is_clipped(mixture):
    careful = Descent(mixture.problem(), 0.05, **mixture.settings())
    wild = Descent(
        mixture.problem(bound=1), 300 if mixture.pulse != "formula" else 3, **mixture.settings()
    )
    for opt in (careful, wild):
        opt.run(3, progress=False)
    assert (np.diff(careful.history.total) < 0).all()
    assert max(abs(pulse).max() for pulse in wild.pulses.values()) <= 1


@pytest.mark.parametrize(
    ("method", "mixture"),
    [*itertools.product([Grape, Annealing], SOME), *itertools.product([Krotov], LINEAR)],
    ids=lambda each: getattr(each, "__name__", str(each)),
)
def test_a_run_is_saved_whole_and_rewinds_exactly(method, mixture, tmp_path, monkeypatch):
    monkeypatch.setattr(save_load, "_CHECKPOINT_BYTES", 0)
    opt = method(mixture.problem(bound=1), **mixture.settings())
    opt.run(4, progress=False)
    save(opt, tmp_path / "run.npz")
    keywords = mixture.functions() | ({"method": method} if method is Annealing else {})
    assert set(save_load.keywords_to_load(opt)) == set(keywords)
    loaded, copied = load(tmp_path / "run.npz", **keywords), copy.deepcopy(opt)
    assert repr(loaded.problem) == repr(opt.problem)
    loaded.rewind(2)
    for each in (opt, loaded, copied):
        each.run(6 - each.iteration, progress=False)
        assert_same_run(each, opt)
        np.testing.assert_equal(each.history.total, opt.history.total)
        np.testing.assert_equal(each.parameters, opt.parameters)
