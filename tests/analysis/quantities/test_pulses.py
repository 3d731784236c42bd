import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import octlab
from octlab.analysis import amplitude, dynamics, phase, spectrum
from octlab.analysis.plots import axes
from octlab.units import MHz
from tests.analysis.systems import random_problem


def driven(tlist, guess, detuning=0.0, unit=None):
    drive = octlab.Drive(qutip.destroy(2) / 2, guess, name="d")
    return octlab.GateProblem(detuning * qutip.num(2), [drive], tlist, np.eye(2), time_unit=unit)


def test_amplitude_and_phase_of_a_chirp():
    problem = driven(np.linspace(0, 4, 101), lambda t: t * np.exp(1j * t**2))
    t = problem.midpoints
    assert_allclose(amplitude(problem)["d"], t)
    assert_allclose(phase(problem, unwrap=True)["d"], t**2)
    assert_allclose(phase(problem)["d"], (t**2 + np.pi) % (2 * np.pi) - np.pi)
    assert not phase(problem, pulses=-np.zeros(100))["d"].any()


@pytest.mark.parametrize("frequencies", [None, [0, 1e-9, 0.3, -7], np.linspace(-1e-7, 9, 50)])
def test_a_rectangle_gives_a_sinc_on_an_uneven_grid(frequencies):
    omega, magnitudes = spectrum(driven(3 + 2 * np.linspace(0, 1, 30) ** 2, 1.5), frequencies)
    assert_allclose(magnitudes["d"], abs(3 * np.sinc(omega / np.pi)), atol=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_a_random_pulse_agrees_with_quadrature(seed):
    problem = random_problem(seed)
    omega, magnitudes = spectrum(problem)
    nodes, weights = np.polynomial.legendre.leggauss(20)
    half = np.diff(problem.tlist)[:, None] / 2
    t = problem.midpoints[:, None] + half * nodes
    terms = problem.guess["drive"][:, None] * half * weights
    expected = [abs((terms * np.exp(-1j * w * t)).sum()) for w in omega]
    assert_allclose(magnitudes["drive"], expected, atol=1e-10)


@pytest.mark.parametrize("power", [1, 3])
@pytest.mark.parametrize(
    "frequencies",
    [
        None,
        np.linspace(-3, 50, 16),
        np.linspace(4e4, 4.1e4, 1001),  # far beyond the grid's own frequencies
        np.linspace(900, -900, 64),  # falling, and in steps far above 2π/T
        np.linspace(0, 1e-3, 20),
        np.full(20, 2.5),
    ],
)
def test_a_long_rough_pulse_agrees_with_the_integral_of_each_step(power, frequencies):
    rng = np.random.default_rng(power)
    tlist = 7 * np.linspace(0, 1, 20_012) ** power
    pulse = rng.normal(1, 1, 20_011) + 1j * rng.normal(size=20_011)
    omega, magnitudes = spectrum(driven(tlist, pulse), frequencies)
    chosen = [0, len(omega) // 2 + 1, -1, *rng.integers(len(omega), size=20)]
    expected = [
        abs(pulse @ (np.exp(-1j * w * tlist[:-1]) * np.expm1(-1j * w * np.diff(tlist))) / w)
        if w
        else abs(pulse @ np.diff(tlist))
        for w in omega[chosen]
    ]
    assert_allclose(magnitudes["d"][chosen], expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize("detuning", [-3.0, 3.0])
def test_the_pulse_that_drives_a_transition_peaks_on_it(detuning):
    problem = driven(np.linspace(0, 40, 801), 0, detuning)
    tones = [np.pi / 40 * np.exp(sign * 3j * problem.midpoints) for sign in (1, -1)]
    excited = [dynamics(problem, pulses=tone).populations["1"][-1] for tone in tones]
    assert min(excited) < 0.01 < 0.99 < max(excited)
    omega, magnitudes = spectrum(problem, pulses=tones[np.argmax(excited)])
    assert omega[magnitudes["d"].argmax()] == pytest.approx(detuning, abs=0.03)


@pytest.mark.parametrize("frequencies", ["5", [1j], [np.nan], [[1, 2], [3]]])
def test_bad_frequencies_are_named(frequencies):
    with pytest.raises(ValueError, match="frequencies must be"):
        spectrum(driven([0, 1], 1), frequencies)


@pytest.mark.parametrize(
    ("unit", "label", "scale"),
    [
        ("ns", "Ω/2π (MHz)", 1 / MHz),
        ("µs", "Ω/2π (MHz)", 1 / (2 * np.pi)),
        ("min", "Ω (rad/min)", 1),
        (None, "Ω (arb. units)", 1),
    ],
)
def test_axes_follow_the_unit_of_time(unit, label, scale):
    problem = driven([0, 1], 1, unit=unit)
    assert axes.pulse_axis(problem).label == label
    assert axes.frequency_axis(problem).scale == pytest.approx(scale)
