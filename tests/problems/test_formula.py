import numpy as np
import pytest
import qutip

from octlab import Control, Drive, Formula, GateProblem, Grape, Landscape

X, Y = qutip.sigmax(), qutip.sigmay()
TLIST = np.linspace(0, 1, 21)


def flip(guess, kind=Control, tlist=TLIST, **settings):
    return GateProblem(0, [kind(X / 2, guess, name="x", **settings)], tlist, X)


def optimised(problem):
    opt = Grape(problem)
    opt.run(60, progress=False)
    return opt


@pytest.mark.parametrize("second", [1e-9, 1, 1e6])
@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
def test_the_area_becomes_pi_in_any_units(second, scale):
    ramp = Formula(lambda t, slope: scale * slope * t / second**2, slope=1 / scale)
    opt = optimised(flip(ramp, tlist=TLIST * second))
    assert opt.parameters["slope"] * scale == pytest.approx(2 * np.pi, rel=1e-5)


def test_one_name_in_two_formulas_is_one_parameter():
    controls = [
        Control(X / 2, Formula(lambda t, size, angle: size * np.cos(angle), size=2, angle=0.3)),
        Control(Y / 2, Formula(lambda t, angle, size: size * np.sin(angle), angle=0.3, size=2)),
    ]
    opt = optimised(GateProblem(0, controls, TLIST, (X + Y) / np.sqrt(2)))
    assert opt.parameters == pytest.approx({"size": np.pi, "angle": np.pi / 4}, rel=1e-5)
    assert len(opt.landscape.x0) == 2


def test_arrays_keep_their_shape_and_nothing_handed_out_is_shared():
    def crab(t, amplitudes):
        return amplitudes[0] @ np.sin(np.outer([1, 2, 3], t)) + 1j * amplitudes[1].sum() * t

    start = np.arange(6.0).reshape(2, 3) / 10
    opt = Grape(problem := flip(Formula(crab, amplitudes=start), Drive))
    start[:] = opt.parameters["amplitudes"][:] = 0
    assert opt.parameters["amplitudes"].tolist() == [[0, 0.1, 0.2], [0.3, 0.4, 0.5]]
    opt.run(30, progress=False)
    np.testing.assert_array_equal(opt.pulses["x"], crab(problem.midpoints, **opt.parameters))
    assert opt.error < 1e-9


def test_parameters_are_rewound():
    opt = optimised(flip(Formula(lambda t, size: size, size=1)))
    opt.rewind(0)
    assert opt.parameters == {"size": 1}
    assert Grape(flip(1.0)).parameters == {}


def test_a_bound_holds_for_a_formula():
    opt = optimised(flip(Formula(lambda t, size: size**3 * t, size=1), bound=4))
    assert opt.pulses["x"].max() <= 4
    assert opt.parameters["size"] ** 3 == pytest.approx(4 / 0.975, rel=1e-5)


def test_a_search_steps_back_from_where_the_formula_is_undefined():
    opt = optimised(flip(Formula(lambda t, a: np.pi - 0.05 + np.sqrt(1 - a) * 3, a=0.5)))
    assert opt.parameters["a"] == pytest.approx(1 - (0.05 / 3) ** 2, abs=1e-5)


def test_the_advice_on_a_saddle_keeps_the_formula():
    # The second parameter has no gradient at zero, where the error has a maximum in it.
    controls = [
        Control(X / 2, Formula(lambda t, a: 2 * np.cos(a), a=1)),
        Control(X / 2, Formula(lambda t, b: b**2, b=0)),
    ]
    stop = Grape(GateProblem(0, controls, TLIST, X)).run(50, progress=False)
    assert stop.reason == "stalled"
    assert "Change opt.parameters" in stop.message


def test_the_gradient_against_its_closed_form():
    # With states="full", a rotation by θ in place of π has J_T = cos²(θ/2).
    land = Landscape(flip(Formula(lambda t, a: np.exp(a), a=0.5)), states="full")
    theta = np.exp(0.7)
    assert land.value([0.7]) == pytest.approx(np.cos(theta / 2) ** 2)
    assert land.gradient([0.7])[0] == pytest.approx(-np.sin(theta) * theta / 2, rel=1e-8)


def test_a_formula_is_a_pulse_too_and_samples_in_its_place_are_free():
    problem = flip(Formula(lambda t, size: size, size=1))
    assert problem.error(Formula(lambda t, size: size, size=np.pi)) < 1e-12
    assert len(Landscape(problem.replace(guess=problem.guess)).x0) == 20


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Formula(1.0, a=1), r"function must be a function f\(t, .* was 1.0"),
        (lambda: Formula(np.sin), "parameters must give at least one value"),
        (lambda: Formula(np.sin, a=1j), "a must be a real number or an array of them, but was 1j"),
        (lambda: Formula(np.sin, a="1"), "a must be a real number"),
        (lambda: Formula(np.sin, a=[]), "a must be a real number"),
        (lambda: Formula(np.sin, a=[1, np.nan]), r"a must be finite, but was \[1.0, nan\]"),
        (
            lambda: flip(Formula(lambda t, a: t[1:], a=1)),
            r"guess of 'x' must be a formula that returns 20 numbers, .* of shape \(19,\)",
        ),
        (lambda: flip(Formula(lambda t, a: t[:, None], a=1)), r"returned .* shape \(20, 1\)"),
        (lambda: flip(Formula(lambda t, a: None, a=1)), "but it returned None"),
        (lambda: flip(Formula(lambda t, a: t, b=1)), "array of times and b=1.0, but it raised"),
        (lambda: flip(Formula(lambda t, a: a if t > 0 else 0, a=1)), "takes an array of times"),
        (lambda: flip(Formula(lambda t, a: np.log(t - a), a=1)), "must be finite, .* with a=1.0"),
        (lambda: flip(Formula(lambda t, a: 1j * a, a=1)), "must be real, .* use Drive"),
        (lambda: flip(Formula(lambda t, a: a, a=2), bound=1), "must lie within its bound"),
        (
            lambda: GateProblem(
                0, [Control(X, Formula(lambda t, a: a, a=a)) for a in (1, 2)], TLIST, X
            ),
            "a must start from one value in all formulas, .* was 1.0, and 2.0",
        ),
    ],
)
def test_bad_input(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()
