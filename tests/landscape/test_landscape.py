import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import qutip
from scipy.optimize import minimize

import octlab
from octlab import Control, Drive, Landscape, models, theory
from tests.systems import count_sweeps, exact_map, random_gate_problem

X, Z = qutip.sigmax(), qutip.sigmaz()
ALL_BUT_THIRDS, MIDDLE = np.arange(12) % 3 / 2, np.repeat([0, 0.3, 0], 4)


def with_zeros(seed, bound=None):
    """The Control is frozen on every third interval, and the Drive at both ends."""
    problem = random_gate_problem(seed, intervals=12, even=False, strength=0.2)
    real, drive = problem.controls
    controls = [
        Control(real.operator, real.guess, name="real", shape=ALL_BUT_THIRDS, bound=bound),
        Drive(drive.operator, drive.guess, name="complex", shape=MIDDLE, bound=bound),
    ]
    keywords = {"c_ops": problem.c_ops, "basis": problem.basis}
    return octlab.GateProblem(problem.drift, controls, problem.tlist, problem.target, **keywords)


def transfer():
    problem = random_gate_problem(5, even=False)
    system = problem.drift, problem.controls, problem.tlist
    return octlab.StateProblem(*system, *problem.basis, c_ops=problem.c_ops)


def exact_J_T(problem, pulses, states="2d", weights=None):
    total, gate = exact_map(problem, pulses), problem.target.full()
    kets, terms = np.hstack([ket.full() for ket in problem.basis]), []
    for rho in theory.state_set(states, problem.d):
        final = theory.unvec(total @ theory.vec(kets @ rho @ kets.conj().T))
        ideal = kets @ gate @ rho @ gate.conj().T @ kets.conj().T
        terms.append(1 - np.vdot(ideal, final).real / np.vdot(rho, rho).real)
    return np.average(terms, weights=weights)


def near_the_guess(land, seed=0):
    return land.x0 + 0.1 * np.random.default_rng(seed).normal(size=len(land.x0))


def assert_gradient_is_exact(land, x):
    gradient, h = land.gradient(x), 1e-5
    differences = [(land.value(x + e) - land.value(x - e)) / (2 * h) for e in h * np.eye(len(x))]
    assert abs(gradient).max() > 1e-4
    np.testing.assert_allclose(gradient, differences, rtol=0, atol=1e-9)


@pytest.mark.parametrize("states", ["3", "full"])
@pytest.mark.parametrize("intervals", [2, 40])
@pytest.mark.parametrize("even", [True, False])
@pytest.mark.parametrize("decay", [0, 0.3])
def test_a_random_gate_against_exponentials_and_finite_differences(decay, even, intervals, states):
    problem = random_gate_problem(intervals + even, intervals=intervals, decay=decay, even=even)
    land = Landscape(problem, states=states)
    x = near_the_guess(land)
    exact = exact_J_T(problem, land.pulses(x), states)
    assert land.value(x) == pytest.approx(exact, abs=1e-5 if decay else 1e-10)
    assert_gradient_is_exact(land, x)


@pytest.mark.parametrize("seed", range(3))
def test_shapes_with_zeros_and_weights(seed):
    problem = with_zeros(seed)
    land = Landscape(problem, states="3", weights=[20, 1, 2])
    x = near_the_guess(land, seed)
    exact = exact_J_T(problem, land.pulses(x), "3", [20, 1, 2])
    assert land.value(x) == pytest.approx(exact, abs=1e-5)
    assert_gradient_is_exact(land, x)


def test_a_state_problem():
    land = Landscape(problem := transfer())
    x = near_the_guess(land)
    final = exact_map(problem, land.pulses(x)) @ theory.vec(problem.initial.full())
    exact = 1 - np.vdot(theory.vec(problem.target.full()), final).real
    assert land.value(x) == pytest.approx(exact, abs=1e-5)
    assert_gradient_is_exact(land, x)


def test_it_is_what_the_optimisers_minimise():
    problem, settings = with_zeros(0), {"states": "3", "weights": [3, 1, 1]}
    land = Landscape(problem, **settings)
    for opt in (octlab.Krotov(problem, **settings), octlab.Grape(problem, **settings)):
        assert opt.J_T == land.value(land.x0) == opt.landscape.value(land.x0)


@pytest.mark.parametrize("factors", [[30], np.geomspace(1.1, 30, 25), [100, 1], [0, 10]])
def test_it_stays_accurate_as_the_pulses_grow_and_shrink(factors):
    land = Landscape(problem := random_gate_problem(1, even=False))
    for factor in factors:
        x = factor * land.x0
        assert land.value(x) == pytest.approx(exact_J_T(problem, land.pulses(x)), abs=1e-5)
    assert_gradient_is_exact(land, x)


def test_it_stays_accurate_from_a_guess_of_zero():
    land = Landscape(problem := models.qubit(amplitude=0, decay=0.3, points=21))
    x = land.x0 + 8
    assert land.value(x) == pytest.approx(exact_J_T(problem, land.pulses(x)), abs=1e-5)


@pytest.mark.parametrize("method", ["BFGS", "L-BFGS-B", "CG"])
def test_scipy_with_the_gradient(method):
    land = Landscape(problem := models.qubit(decay=0, points=31))
    found = minimize(land.value_and_gradient, land.x0, jac=True, method=method)
    assert found.success
    assert problem.error(land.pulses(found.x)) < 1e-6


@pytest.mark.parametrize("method", ["Nelder-Mead", "Powell", "BFGS"])
def test_scipy_without_a_gradient(method):
    control = Control(X, [0.2, 0.4, 0.3, 0.1], shape=1)
    land = Landscape(problem := octlab.GateProblem(-Z / 2, [control], np.linspace(0, 5, 5), X))
    assert problem.error(land.pulses(minimize(land.value, land.x0, method=method).x)) < 1e-6


def test_scipy_finds_the_minimum_that_grape_finds_under_decay():
    land = Landscape(problem := models.qubit(points=21, bound=0.6))
    bounds, opt = [(-0.6, 0.6)] * 20, octlab.Grape(problem)
    found = minimize(land.value_and_gradient, land.x0, jac=True, bounds=bounds, tol=1e-12)
    opt.run(300, progress=False)
    assert found.fun == pytest.approx(opt.J_T, abs=1e-5)


def test_the_value_and_then_the_gradient_cost_one_sweep_each_way(monkeypatch):
    land = Landscape(problem := random_gate_problem(0))
    sweeps, x = count_sweeps(problem, monkeypatch), land.x0 + 0.01
    value = land.value(x)
    assert sweeps == ["forward"]
    gradient = land.gradient(x.tolist())
    np.testing.assert_equal(land.value_and_gradient(x.copy()), (value, gradient))
    assert sweeps == ["forward", "gradient"]


def test_arrays_that_go_in_or_come_out_may_be_changed():
    land, untouched = (Landscape(random_gate_problem(0)) for _ in range(2))
    x = land.x0
    x += 0.01
    land.gradient(x)[:] = 0
    land.pulses(x)["real"][:] = 0
    land.clip(x)[:] = 0
    for _ in range(2):
        np.testing.assert_equal(land.value_and_gradient(x), untouched.value_and_gradient(x.copy()))
        x[0] += 0.01
    np.testing.assert_equal(land.x0, untouched.x0)


def test_x_holds_the_samples_that_may_move_interval_by_interval():
    land = Landscape(problem := with_zeros(0))
    np.testing.assert_equal(land.pulses(land.x0), problem.guess)
    assert land.x0.shape == (8 + 2 * 4,)
    pulses = land.pulses(np.arange(16))
    assert pulses["real"][ALL_BUT_THIRDS > 0].tolist() == [0, 1, 2, 5, 10, 13, 14, 15]
    assert pulses["complex"][MIDDLE > 0].tolist() == [3 + 4j, 6 + 7j, 8 + 9j, 11 + 12j]
    for name, shape in (("real", ALL_BUT_THIRDS), ("complex", MIDDLE)):
        np.testing.assert_equal(pulses[name][shape == 0], problem.guess[name][shape == 0])


def test_clip_finds_the_nearest_pulses_within_the_bounds():
    land = Landscape(problem := with_zeros(0, bound=1))
    x = 2 * np.random.default_rng(1).normal(size=16)
    wild, clipped = land.pulses(x), land.pulses(land.clip(x))
    for name, pulse in wild.items():
        assert abs(pulse).max() > 1 >= abs(clipped[name]).max()
        np.testing.assert_allclose(clipped[name], pulse / np.maximum(abs(pulse), 1))
    np.testing.assert_equal(land.clip(land.x0), land.x0)
    assert land.value(land.clip(x)) == pytest.approx(exact_J_T(problem, clipped), abs=1e-5)
    assert land.value(x) == pytest.approx(exact_J_T(with_zeros(0), wild), abs=1e-5)


@pytest.mark.parametrize("twin", [copy.deepcopy, lambda land: pickle.loads(pickle.dumps(land))])
def test_a_copy_gives_the_same_numbers(twin):
    land = Landscape(random_gate_problem(0))
    land.value(x := near_the_guess(land))
    np.testing.assert_equal(twin(land).value_and_gradient(x), land.value_and_gradient(x))


def test_threads_get_the_gradients_of_their_own_points():
    land = Landscape(random_gate_problem(0, decay=0))
    points = [near_the_guess(land, seed) for seed in range(40)]
    with ThreadPoolExecutor(4) as pool:
        gradients = list(pool.map(land.gradient, points))
    np.testing.assert_allclose(gradients, [land.gradient(x) for x in points], atol=1e-12)


@pytest.mark.parametrize("call", ["value", "gradient", "value_and_gradient", "pulses", "clip"])
@pytest.mark.parametrize(
    ("x", "error", "message"),
    [
        (None, TypeError, "x must be 20 real numbers in a flat array, .* but was None"),
        ({"x": np.zeros(20)}, TypeError, "x must be 20 real numbers .* but was {'x'"),
        (np.zeros(20, complex), TypeError, "but was complex"),
        (np.zeros(21), ValueError, r"but was ndarray of shape \(21,\)"),
        (np.zeros((20, 1)), ValueError, r"but was ndarray of shape \(20, 1\)"),
        (0.5, ValueError, "but was 0.5"),
        ([0] * 19 + [np.nan], ValueError, r"x must be finite, but x\[19\] was nan"),
    ],
)
def test_a_bad_vector(call, x, error, message):
    with pytest.raises(error, match=message):
        getattr(Landscape(models.qubit(points=21)), call)(x)


def test_a_vector_too_large_to_propagate_spoils_nothing():
    land = Landscape(models.qubit(points=21))
    before = land.value_and_gradient(land.x0 + 0.01)
    with pytest.raises(ValueError, match=r"x must be small enough .* but reached 1e\+12"):
        land.value(np.full(20, 1e12))
    np.testing.assert_equal(land.value_and_gradient(land.x0 + 0.01), before)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Landscape(X), "problem must be a GateProblem, a StateProblem or an Ensemble"),
        (lambda: Landscape(models.qubit(), states="4"), "states must be one of"),
        (lambda: Landscape(models.qubit(), weights=[1, 1]), "weights must"),
        (lambda: Landscape(transfer(), states="3"), "states must be left out"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


def test_it_shows_its_size_and_its_states():
    shown = repr(Landscape(with_zeros(0), states="3", weights=[2, 1, 1]))
    assert "16 numbers" in shown
    assert "3 states, weighted 2:1:1" in shown
