"""With `scaled=True`, a landscape is the same in any units."""

import numpy as np
import pytest
import qutip
from scipy.optimize import minimize

from octlab import Control, Drive, Formula, GateProblem, Landscape
from tests.laboratory.mixtures import SOME

X, Z = qutip.sigmax(), qutip.sigmaz()


def flip(kind, second, strength=1.0, points=41, bound=None):
    """A gate of five `second`s, with an operator of this `strength`."""
    rate = 1 / (second * strength)

    def wave(t, height, carrier):
        return height * np.sin(np.pi * t / (5 * second)) * np.cos(carrier * (t - 2.5 * second))

    guess = Formula(wave, height=0.5 * rate, carrier=0.8 / second) if kind == "formula" else None
    settings = {"bandwidth": 4 / second if kind == "band" else None, "name": "x"}
    term = Drive if kind == "drive" else Control
    control = term(strength * X, guess or 0.2 * rate, bound=bound and bound * rate, **settings)
    return GateProblem(-Z / 2 / second, [control], np.linspace(0, 5 * second, points), X)


KINDS = pytest.mark.parametrize("kind", ["samples", "drive", "band", "formula"])


@KINDS
@pytest.mark.parametrize(("second", "strength"), [(1e-9, 1), (1e-6, 1e7), (1e4, 1e-3)])
def test_the_numbers_do_not_depend_on_the_units(kind, second, strength):
    usual, other = (Landscape(flip(kind, *u), scaled=True) for u in ((1, 1), (second, strength)))
    np.testing.assert_allclose(other.x0, usual.x0, rtol=1e-3, atol=1e-12)
    np.testing.assert_allclose(other.gradient(other.x0), usual.gradient(usual.x0), 1e-3, 1e-12)
    assert 0.3 < np.linalg.norm(other.x0) < 5


@KINDS
@pytest.mark.parametrize("second", [1e-9, 1e4])
@pytest.mark.parametrize("points", [41, 1001])
def test_scipy_finds_the_gate_with_its_default_tolerances(kind, second, points):
    land = Landscape(problem := flip(kind, second, points=points), scaled=True)
    found = minimize(land.value_and_gradient, land.x0, jac=True, method="L-BFGS-B")
    assert problem.error(land.pulses(found.x)) < 1e-6


@pytest.mark.parametrize("method", ["L-BFGS-B", "BFGS", "CG"])
@pytest.mark.parametrize("second", [1e-9, 1e-6])
def test_without_it_scipy_reports_success_at_once_as_lesson_9_says(method, second):
    land = Landscape(flip("samples", second))
    found = minimize(land.value_and_gradient, land.x0, jac=True, method=method)
    assert (found.success, found.nit) == (True, 0)
    assert found.fun > 0.1


def test_clip_gives_the_bounds_for_scipy():
    land = Landscape(problem := flip("samples", 1e-6, bound=0.3), scaled=True)
    ends = [land.clip(np.full(len(land.x0), far)) for far in (-1e9, 1e9)]
    found = minimize(land.value_and_gradient, land.x0, jac=True, bounds=np.transpose(ends))
    peak, bound = abs(land.pulses(found.x)["x"]).max(), problem.controls[0].bound
    assert 0.999 * bound < peak <= bound


@pytest.mark.parametrize("mixture", SOME, ids=str)
def test_it_is_the_same_function_with_the_right_gradient(mixture):
    problem, settings = mixture.problem(), mixture.settings()
    plain, land = (Landscape(problem, **settings, scaled=scaled) for scaled in (False, True))
    x = land.x0
    assert land.value(x) == pytest.approx(plain.value(plain.x0), abs=1e-12)
    for name, value in plain.parameters(plain.x0).items():
        np.testing.assert_allclose(land.parameters(x)[name], value)
    move = 1e-5 * np.random.default_rng(0).normal(size=len(x))
    change = (land.value(x + move) - land.value(x - move)) / 2
    assert land.gradient(x) @ move == pytest.approx(change, abs=1e-12)


@KINDS
@pytest.mark.filterwarnings("ignore:The 41 points of tlist do not resolve")
def test_clip_keeps_to_the_bound_to_the_last_bit(kind):
    for second in np.random.default_rng(0).uniform(1e-7, 1e-6, 20):
        land = Landscape(problem := flip(kind, second, bound=0.7), scaled=True)
        peak, bound = abs(land.pulses(land.clip(6 * land.x0))["x"]).max(), problem.controls[0].bound
        assert 0.99 * bound < peak <= bound


def test_scaled_must_be_true_or_false():
    with pytest.raises(TypeError, match="scaled must be True or False, but was 'no'"):
        Landscape(flip("samples", 1), scaled="no")
