import numpy as np
import pytest
import qutip
from scipy.fft import dst
from scipy.optimize import minimize

from octlab import Control, Drive, Formula, GateProblem, Grape, Landscape

X, Z = qutip.sigmax(), qutip.sigmaz()
TLIST = np.linspace(2, 12, 101)
LOWEST = np.pi / 10


def flip(guess=0.1, kind=Control, tlist=TLIST, **settings):
    return GateProblem(Z / 4, [kind(X / 2, guess, name="x", **settings)], tlist, X)


def sine(k):
    return lambda t: np.sin(k * LOWEST * (t - 2))


def highest_sine(pulse):
    amplitudes = abs(dst(pulse))
    return np.flatnonzero(amplitudes > 1e-12 * amplitudes.max())[-1] + 1


@pytest.mark.parametrize(("sines", "count"), [(1, 1), (1.99, 1), (7, 7), (100, 100)])
@pytest.mark.parametrize(("kind", "columns"), [(Control, 1), (Drive, 2)])
def test_the_numbers_are_the_amplitudes_of_the_sines_that_fit(sines, count, kind, columns):
    land = Landscape(flip(kind=kind, bandwidth=sines * LOWEST))
    assert len(land.x0) == count * columns
    last = land.pulses(np.eye(len(land.x0))[-1])["x"]
    np.testing.assert_allclose(
        last, 1j ** (columns - 1) * sine(count)(flip().midpoints), atol=1e-12
    )


@pytest.mark.parametrize("bound", [None, 0.45, (0, 0.5), (None, 0.45)])
def test_an_optimised_pulse_keeps_to_its_band_and_its_bound(bound):
    opt = Grape(flip(lambda t: 0.3 * sine(1)(t), bandwidth=8.5 * LOWEST, bound=bound))
    opt.run(40, progress=False)
    low, high = bound if isinstance(bound, tuple) else (bound and -bound, bound)
    for n in range(opt.iteration + 1):
        pulse = opt.pulses_at(n)["x"]
        assert highest_sine(pulse) <= 8
        assert low is None or pulse.min() >= low
        assert high is None or pulse.max() <= high
    assert bound is None or pulse.max() > 0.999 * high


@pytest.mark.parametrize("bound", [(-0.3, 0.3), (0, 0.5)])
def test_with_a_bound_grape_ends_where_a_constrained_solver_does(bound):
    def room(x):
        pulse = land.pulses(x)["x"]
        return np.append(pulse - bound[0], bound[1] - pulse)

    # A symmetric guess would end on a saddle.
    problem = flip(lambda t: 0.02 * t * sine(1)(t), bandwidth=6 * LOWEST, bound=bound)
    land, opt = Landscape(problem), Grape(problem)
    opt.run(200, progress=False)
    inside = {"type": "ineq", "fun": room}
    best = minimize(land.value_and_gradient, land.x0, jac=True, constraints=inside, tol=1e-12)
    assert 0.01 < best.fun < land.value(land.x0) - 0.1
    assert pytest.approx(best.fun, rel=1e-4) == opt.J_T


def test_a_guess_is_projected_and_the_summary_says_what_it_lost():
    problem = flip(lambda t: 0.3 * sine(1)(t) + 0.1 * sine(9)(t), bandwidth=5 * LOWEST)
    np.testing.assert_allclose(problem.guess["x"], 0.3 * sine(1)(problem.midpoints), atol=1e-14)
    assert "The guess of x lost 10 % of its power" in repr(problem)
    assert "lost" not in repr(wider := problem.replace(bandwidth=9 * LOWEST))
    assert highest_sine(wider.guess["x"]) == 9


def test_a_projection_that_overshoots_the_bound_is_brought_back():
    assert flip(0.3, bandwidth=9 * LOWEST).guess["x"].max() > 0.34
    guess = flip(0.3, bandwidth=9 * LOWEST, bound=0.3).guess["x"]
    assert 0.299 < guess.max() <= 0.3
    assert highest_sine(guess) <= 9


def test_on_an_uneven_grid_a_guess_within_the_band_stays():
    tlist = 2 + 10 * np.linspace(0, 1, 60) ** 1.5
    problem = flip(sine(3), tlist=tlist, bandwidth=4 * LOWEST)
    np.testing.assert_allclose(problem.guess["x"], sine(3)(problem.midpoints), atol=1e-12)


def test_a_formula_is_filtered():
    guess = Formula(lambda t, a, b: a * sine(2)(t) + b * sine(8)(t), a=0.2, b=0.2)
    land = Landscape(problem := flip(guess, bandwidth=5 * LOWEST))
    np.testing.assert_allclose(land.pulses([1, 1])["x"], sine(2)(problem.midpoints), atol=1e-12)


def test_nested_lists_take_a_bandwidth_by_name():
    H = [Z, [X, lambda t: 1.0], [Z, lambda t: 0.1 * t]]
    problem = GateProblem.from_qutip(H, TLIST, X, names=["x", "z"], bandwidth={"x": 1.0})
    assert [control.bandwidth for control in problem.controls] == [1.0, None]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"bandwidth": 0.3}, r"bandwidth of 'x' must be at least π/T = 0.3142, .* was 0.3\."),
        ({"bandwidth": 32}, r"bandwidth of 'x' must be at most π/Δt = 31.42, .* was 32\."),
        ({"bandwidth": 0}, "bandwidth must be positive, but was 0"),
        ({"bandwidth": np.inf}, "bandwidth must be finite"),
        ({"bandwidth": "1 GHz"}, "bandwidth must be a real number, but was '1 GHz'"),
        ({"bandwidth": 1, "bound": (0.05, 1)}, r"bound of 'x' must include 0, .* \(0.05, 1.0\)"),
        ({"bandwidth": 1, "shape": lambda t: t > 3}, "shape of 'x' must not be zero .* 10 interv"),
    ],
)
def test_bad_input(settings, message):
    with pytest.raises((TypeError, ValueError), match=message):
        flip(**settings)
