"""Penalties, and a user's functional."""

import csv

import numpy as np
import pytest
import qutip
from scipy.optimize import minimize_scalar

import octlab
from octlab import Control, GateProblem, Grape, Krotov, Landscape, StateProblem, models, theory
from octlab.penalties import Occupation, Power

X, EXCITED = qutip.sigmax(), qutip.fock_dm(2, 1)


def rabi(guess=0.5):
    control = Control(X / 2, guess, name="x", shape=1)
    return StateProblem(0, [control], np.linspace(0, 2, 201), [1, 0], [0, 1])


def test_the_values_have_their_closed_forms():
    opt = Krotov(rabi(1.5), penalties=[Power(0.1), Occupation(EXCITED, 2)])
    assert pytest.approx(np.cos(1.5) ** 2) == opt.J_T
    costs = 0.1 * 1.5**2 + 2 * (1 - np.sin(3) / 3) / 2
    assert opt.history.total[0] - opt.J_T == pytest.approx(costs, abs=1e-5)


@pytest.mark.parametrize("states", theory.STATE_SETS[1:])
def test_the_identity_is_always_occupied_whatever_the_states(states):
    opt = Grape(models.qubit(), states=states, penalties=Occupation(np.eye(2), 0.25))
    assert opt.history.total[0] - opt.J_T == pytest.approx(0.25)


@pytest.mark.parametrize("method", [Krotov, Grape])
@pytest.mark.parametrize("weight", [0.05, 0.5])
def test_the_cheapest_pulse_is_constant_and_falls_short_as_it_should(method, weight):
    best = minimize_scalar(lambda size: np.cos(size) ** 2 + weight * size**2, bounds=(0, 2))
    opt = method(rabi(lambda t: 0.5 + t**2 / 2), penalties=[Power(weight)])
    stop = opt.run(300, progress=False)
    np.testing.assert_allclose(opt.pulses["x"], best.x, atol=2e-3)
    assert opt.history.total[-1] == pytest.approx(best.fun, rel=1e-6)
    assert (stop.reason, opt.history.rises) == ("converged", [])
    assert "J_T + penalties has converged" in stop.message


@pytest.mark.parametrize("method", [Krotov, Grape])
def test_a_rise_of_J_T_alone_is_no_fault(method):
    opt = method(rabi(np.pi / 2), penalties=[Power(0.3)])
    opt.step()
    stop = opt.run(20, error_every=1, progress=False)
    assert opt.history.J_T[1] > opt.history.J_T[0]
    assert "rose" not in stop.message
    assert "rewind" not in stop.message


def test_no_weight_makes_krotov_overshoot():
    opt = Krotov(rabi(), lambda_a=1.0, penalties=[Power(1e4)])
    opt.run(3, progress=False)
    assert opt.history.rises == []
    assert abs(opt.pulses["x"]).max() < 1e-3


def test_the_history_shows_the_sum_and_other_states_keep_the_penalties(tmp_path):
    opt = Krotov(models.qubit(points=51), penalties=[Power(1)])
    opt.configure(states="3")
    opt.run(2, progress=False)
    assert opt.history.total[-1] - opt.J_T == pytest.approx(np.mean(opt.pulses["x"] ** 2))
    assert "with penalties" in repr(opt.history)
    octlab.write_history(tmp_path / "history.csv", opt)
    with (tmp_path / "history.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["total"]) for row in csv.DictReader(file)] == opt.history.total.tolist()


def test_J_T_written_as_a_functional_is_the_same_landscape():
    problem, initial = models.qubit(points=31), theory.state_set("3", 2)
    plain = Landscape(problem, states="3")
    own = Landscape(problem, states="3", functional=lambda f: theory.J_T(X, initial, f))
    assert own.value(own.x0) == pytest.approx(plain.value(own.x0), abs=1e-14)
    np.testing.assert_allclose(own.gradient(own.x0), plain.gradient(own.x0), atol=1e-10)


def test_a_functional_gets_a_copy_of_the_logical_part():
    def careless(finals):
        shapes.add(finals.shape)
        kept, finals[:] = np.trace(finals.mean(axis=0)), np.nan
        return 1 - kept

    a, shapes = qutip.destroy(3), set()
    basis, tlist = list(np.eye(3)[:2]), np.linspace(0, 1, 11)
    problem = GateProblem(0, [Control(a + a.dag(), 0.5)], tlist, X, basis=basis)
    opt = Grape(problem, functional=careless)
    opt.run(30, progress=False)
    assert shapes == {(4, 2, 2)}
    assert opt.J_T < 1e-8 < opt.history.J_T[0]


def test_a_functional_that_fails_later_leaves_the_last_iteration():
    def fragile(finals):
        return 1 - finals[0, 1, 1].real + 0 / is_sound

    is_sound = 1
    opt = Grape(rabi(), functional=fragile)
    opt.step()
    is_sound = 0
    with pytest.raises(ZeroDivisionError, match="That came from functional"):
        opt.step()
    is_sound = 1
    assert opt.iteration == 1
    assert opt.run(30, goal=1e-8, progress=False).reason == "goal"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (lambda: {"penalties": [Power(-1)]}, "weight must be zero or positive, but was -1"),
        (lambda: {"penalties": [Power("1")]}, "weight must be a real number"),
        (lambda: {"penalties": [Power]}, r"penalties\[0\] must be a penalties.Power or"),
        (lambda: {"penalties": 0.1}, "penalties must be a list of .* but was 0.1"),
        (lambda: {"penalties": [Occupation(qutip.sigmam(), 1)]}, "operator must be Hermitian"),
        (lambda: {"penalties": [Occupation(qutip.basis(2, 0), 1)]}, "must be a square matrix"),
        (lambda: {"penalties": [Occupation(np.eye(3), 1)]}, r"of penalties\[0\] must be 2×2"),
        (lambda: {"functional": "J_dist"}, "functional must be a function .* was 'J_dist'"),
        (lambda: {"functional": lambda f: f[0]}, r"must return one real number, .* \(2, 2\)"),
        (lambda: {"functional": lambda f: None}, "must return one real number, but returned None"),
        (lambda: {"functional": lambda f: np.nan}, "must return a finite real number"),
        (lambda: {"functional": lambda f: 1j}, "finite real number, but returned 1j"),
    ],
)
@pytest.mark.parametrize("kind", [Landscape, Grape])
def test_bad_input(kind, settings, message):
    with pytest.raises((TypeError, ValueError), match=message):
        kind(rabi(), **settings())
