"""A formula that the grid cannot follow, one that changes, and what a bound costs it."""

import re

import numpy as np
import pytest
import qutip

import octlab
from octlab import Control, Drive, Formula, Grape, Landscape, OptimizationWarning, StateProblem
from tests.optimizers.own_methods import Descent

X, Z = qutip.sigmax(), qutip.sigmaz()
K0, K1 = qutip.basis(2, 0), qutip.basis(2, 1)

pytestmark = pytest.mark.filterwarnings("error::octlab.OptimizationWarning")


def excitation(guess, splitting=0.0, points=21, **settings):
    drive = Drive(qutip.destroy(2) / 2, guess, name="d", **settings)
    return StateProblem(splitting * K1.proj(), [drive], np.linspace(0, 10, points), K0, K1)


def tone(t, height, carrier):
    return height * np.exp(1j * carrier * t)


def test_with_the_points_asked_for_the_error_is_that_of_the_formula():
    guess = Formula(tone, height=0.25, carrier=6)
    with pytest.warns(OptimizationWarning, match="do not resolve the guess of 'd'") as caught:
        coarse = excitation(guess, 6)
    points = int(re.search(r"about ([\d,]+) points", str(caught[0].message))[1].replace(",", ""))
    rabi = np.cos(1.25) ** 2
    assert coarse.error() > rabi + 0.1
    assert excitation(guess, 6, points).error() == pytest.approx(rabi, abs=0.005)


@pytest.mark.parametrize(
    "guess",
    [
        Formula(lambda t, heights: tone(t, heights, 6), heights=np.full(20, 0.3)),
        Formula(lambda t, height: tone(t - t.mean(), height, 6), height=0.3),
        Formula(lambda t, height: tone(t - t[0], height, 6), height=0.3),
        Formula(lambda t, height: 5 + tone(t, height, 6), height=0.3),
        Formula(tone, height=0.3, carrier=4 * np.pi),
    ],
    ids=[
        "samples on a carrier",
        "centred",
        "from the start",
        "on an offset",
        "aliased to a constant",
    ],
)
def test_any_form_of_carrier_is_noticed_in_a_guess_and_in_a_pulse(guess):
    with pytest.warns(OptimizationWarning, match="do not resolve the guess"):
        excitation(guess, 6)
    with pytest.warns(OptimizationWarning, match=r"do not resolve pulses\['d'\]"):
        excitation(0.1, 6).error(guess)


@pytest.mark.parametrize(
    "function",
    [
        lambda t, values: values,
        lambda t, values: np.cumsum(values) * (t[1] - t[0]),
        lambda t, values: values[(2 * t).astype(int)],
        lambda t, values: values[0] * np.sin(np.pi * t / (t[0] + t[-1])) ** 2,
    ],
)
def test_tables_and_smooth_pulses_get_no_warning(function):
    opt = Grape(excitation(Formula(function, values=np.random.default_rng(0).random(20))))
    opt.run(20, progress=False)
    assert opt.verify().error < 1e-6


@pytest.mark.parametrize(
    "function",
    [
        lambda t, height: 300 * height * np.exp(-(((t - 0.1) / 0.03) ** 2)),
        lambda t, height: tone(t, height, 30) + 3 * np.sin(np.pi * t / 10) ** 2,
    ],
    ids=["a spike at the start", "a weak carrier beside a strong slow pulse"],
)
def test_a_small_unresolved_part_is_noticed(function):
    with pytest.warns(OptimizationWarning, match="do not resolve the guess"):
        excitation(Formula(function, height=0.2), 30, points=101)


def test_a_carrier_is_reported_below_about_twelve_points_a_period():
    def with_points_a_period(count):
        return excitation(Formula(tone, height=0.5, carrier=20 * np.pi / count), points=101)

    assert with_points_a_period(15).error() > 0.9
    with pytest.warns(OptimizationWarning, match="do not resolve"):
        with_points_a_period(10)


def test_a_smooth_pulse_on_ten_intervals_gets_no_warning():
    bump = Formula(lambda t, height: height * np.sin(np.pi * t / 10) ** 2, height=np.pi / 5)
    assert excitation(bump, points=11).error() < 1e-12


def test_a_carrier_that_becomes_too_fast_is_noticed_in_the_result():
    class Faster(octlab.Optimizer):
        def advance(self, x, memory):
            return x + np.array([0, 3])

    opt = Faster(excitation(Formula(tone, height=0.3, carrier=0.1)))
    for look in (opt.step, lambda: opt.run(1), opt.verify, lambda: opt.landscape.pulses([0.3, 6])):
        with pytest.warns(OptimizationWarning, match="Formula of 'd' with its new parameters"):
            look()


@pytest.fixture(params=[0.0, 0.2], ids=["from zero", "from a pulse"])
def late(request):
    """A problem whose formula reads a variable, and that variable."""
    gain = [1.0]
    return excitation(Formula(lambda t, height: gain[0] * height, height=request.param)), gain


def test_a_formula_that_has_changed_is_refused_until_it_is_restored(late):
    problem, gain = late
    grape, own, land = Grape(problem), Descent(problem), Landscape(problem)
    gain[0] = 2.0
    for use in (
        lambda: Grape(problem),
        lambda: Landscape(problem),
        lambda: octlab.Ensemble([problem]),
        lambda: land.value(land.x0),
        lambda: land.pulses(land.x0),
        lambda: grape.run(1),
        own.step,
    ):
        with pytest.raises(ValueError, match=r"Formula of 'd' has changed since .* old value back"):
            use()
    with pytest.warns(OptimizationWarning, match="The copy has the function as it is now"):
        problem.replace(name="copy")
    gain[0] = 1.0
    assert grape.run(1).reason in ("iterations", "stalled")


def test_a_change_that_shows_only_at_the_present_parameters_is_noticed():
    limit = [1.0]
    opt = Grape(excitation(Formula(lambda t, height: min(height, limit[0]), height=0.1)))
    opt.run(3, progress=False)
    limit[0] = 0.15
    with pytest.raises(ValueError, match="has changed"):
        opt.step()


@pytest.mark.parametrize("new", [2.0, None])
def test_a_finished_run_can_still_be_looked_at_and_saved(late, new, tmp_path):
    problem, gain = late
    opt = Grape(problem.replace(c_ops=[0.1 * Z]))
    opt.run(10, progress=False)
    before, gain[0] = octlab.analysis.error_budget(opt), new
    assert octlab.analysis.error_budget(opt) == before
    assert opt.verify().agrees
    with pytest.warns(OptimizationWarning, match="load will need the function as it was at first"):
        octlab.save(opt, tmp_path / "run.npz")
    assert octlab.load(tmp_path / "run.npz", d=lambda t, height: height).J_T == opt.J_T


SQUASHES = {
    "linear": lambda v: v,
    "flattening": lambda v: 0.2 * np.tanh(5 * v),
    "steepening": lambda v: v + 30 * v**3,
}


@pytest.mark.parametrize("squash", SQUASHES)
def test_an_active_bound_adds_few_calls_and_gives_the_result_of_free_samples(squash):
    calls, tlist = [], np.linspace(0, 15, 61)

    def pulse(t, values):
        calls.append(None)
        return SQUASHES[squash](values)

    def started(guess, bound):
        opt = Grape(octlab.GateProblem(-Z / 2, [Control(X, guess, bound=bound, shape=1)], tlist, X))
        calls.clear()
        opt.run(3, progress=False)
        return opt, len(calls)

    guess = Formula(pulse, values=np.random.default_rng(0).uniform(0.04, 0.09, 60))
    (_, without), (bounded, within) = started(guess, None), started(guess, 0.15)
    assert within < (12 if squash == "steepening" else 4) * without
    samples = started(bounded.problem.guess["control_1"], 0.15)[0]
    for opt in (bounded, samples):
        opt.run(40, progress=False)
    assert pytest.approx(samples.J_T, rel=1e-3) == bounded.J_T
