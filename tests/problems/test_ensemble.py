import numpy as np
import pytest
import qutip

from octlab import Control, Drive, Ensemble, GateProblem, Grape, Krotov, StateProblem, models
from tests.systems import assert_same_run, random_gate_problem

X, Z = qutip.sigmax(), qutip.sigmaz()
TLIST = np.linspace(0, 1, 11)


def flip(gain=1.0, tlist=TLIST, kind=Control, name="x", guess=np.pi, **settings):
    return GateProblem(0, [kind(gain * X / 2, guess, name=name, **settings)], tlist, X)


def flip_error(gain):
    return 2 / 3 * np.cos(gain * np.pi / 2) ** 2


def test_the_error_is_the_weighted_mean():
    gains = np.array([0.8, 1, 1.3])
    ensemble = Ensemble(map(flip, gains), weights=[1, 0, 3])
    np.testing.assert_allclose(ensemble.errors(), flip_error(gains), atol=1e-12)
    np.testing.assert_allclose(ensemble.errors(np.pi / 2), flip_error(gains / 2), atol=1e-12)
    assert ensemble.error() == pytest.approx(flip_error(gains) @ [0.25, 0, 0.75])


def test_an_ensemble_within_an_ensemble_shares_its_weight():
    ensemble = Ensemble([Ensemble([flip(0.8), flip(0.9)], [1, 3]), flip(1.2)])
    np.testing.assert_allclose(ensemble.weights, [1 / 8, 3 / 8, 1 / 2])
    np.testing.assert_allclose(ensemble.errors(), flip_error(np.array([0.8, 0.9, 1.2])))


@pytest.mark.parametrize("method", [Krotov, Grape])
def test_one_member_is_that_problem_and_three_copies_cost_three_times(method):
    problem = random_gate_problem(0, intervals=40)
    plain, one, three = method(problem), *(method(Ensemble([problem] * n)) for n in (1, 3))
    for opt in (plain, one, three):
        opt.run(5, progress=False)
    assert_same_run(one, plain)
    np.testing.assert_allclose(three.history.J_T, plain.history.J_T, rtol=1e-9)
    np.testing.assert_equal(three.history.propagations, 3 * plain.history.propagations)


@pytest.mark.parametrize("method", [Krotov, Grape])
def test_members_may_differ_in_size_and_in_the_order_of_their_controls(method):
    small, large = (random_gate_problem(0, levels=n, intervals=60) for n in (2, 9))
    large = large.replace(controls=large.controls[::-1])
    opt = method(Ensemble([small, large]))
    opt.run(5, progress=False)
    assert opt.error == pytest.approx((small.error(opt.pulses) + large.error(opt.pulses)) / 2)
    assert (np.diff(opt.history.J_T) < 0).all()


def test_the_guess_is_the_first_members():
    ensemble = Ensemble([flip(), flip(guess=1.0)])
    assert ensemble.errors().max() < 1e-12
    assert "guesses differ" in repr(ensemble)


def test_replace_reaches_every_member_and_keeps_the_weights():
    ensemble = Ensemble([flip(0.8), flip(1.1)], [3, 1], name="gains")
    slower = ensemble.replace(tlist=2 * TLIST)
    np.testing.assert_allclose(slower.errors(), flip_error(np.array([1.6, 2.2])))
    assert (slower.name, slower.weights.tolist()) == ("gains", [0.75, 0.25])
    assert ensemble.replace(weights=[0, 1]).error() == pytest.approx(flip_error(1.1))
    assert ensemble.replace(problems=[flip(0.5)]).error() == pytest.approx(flip_error(0.5))


@pytest.mark.parametrize("name", ["drift", "c_ops", "hamiltonian", "target", "phases"])
def test_what_only_a_member_has_is_refused_with_the_cure(name):
    with pytest.raises((TypeError, AttributeError), match=rf"{name}.* ensemble.problems\[0\]"):
        getattr(Ensemble([flip(), flip(0.9)]), name)()


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (lambda: flip(tlist=2 * TLIST), "tlist of .* 11 points from 0 to 1, but had 11 .* 0 to 2"),
        (lambda: flip(tlist=TLIST[::2]), "the tlist .* but had 6 points"),
        (lambda: flip(tlist=TLIST**2), "the tlist .* but had others"),
        (lambda: flip().replace(time_unit="ns"), "the tlist .* but had .* 1 ns"),
        (lambda: flip(name="y"), r"the controls of problems\[0\], \['x'\], but had \['y'\]"),
        (lambda: flip(kind=Drive), "control 'x' the kind .* Control, but had Drive"),
        (lambda: flip(bound=4), "control 'x' the bound .* None, but had 4"),
        (lambda: flip(bandwidth=9), "control 'x' the bandwidth"),
        (lambda: flip(shape=0.5), "control 'x' the shape"),
        (lambda: random_gate_problem(0, d=3), "a gate on 2 states, but had a gate on 3 states"),
        (lambda: StateProblem(0, flip().controls, TLIST, [1, 0], [0, 1]), "but had a state"),
        (lambda: models.qubit, "must be a problem, but was <function"),
    ],
)
def test_a_member_that_does_not_fit_is_named(other, message):
    with pytest.raises((TypeError, ValueError), match=r"problems\[1\] must .*") as caught:
        Ensemble([flip(), other()])
    caught.match(message)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (lambda: [[]], r"problems must be a list of at least one problem, but was \[\]"),
        (lambda: [flip()], "problems must be a list"),
        (lambda: [[flip()], [1, 2]], "weights must be a list of 1 numbers, one for each problem"),
        (lambda: [[flip(), flip()], [1, -1]], "weights must be finite, not negative"),
        (lambda: [[flip(shape=0), flip(shape=0, guess=1)]], "wherever the controls' shape is zero"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Ensemble(*arguments())
