import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import octlab
from octlab import analysis, models
from octlab.analysis.plots.axes import frequency_axis, pulse_axis, time_axis

TAU = 2 * np.pi


def flip(duration, unit, area=np.pi, points=11):
    drive = octlab.Drive(qutip.destroy(3) / 2, area / duration)
    tlist, basis = np.linspace(0, duration, points), np.eye(3)[:2]
    return octlab.GateProblem(0, [drive], tlist, qutip.sigmax(), basis=basis, time_unit=unit)


@pytest.mark.parametrize(
    ("duration", "unit", "time", "rate"),
    [
        (1e-8, "s", ("ns", 1e9), ("MHz", 1e-6 / TAU)),
        (1e-6, "s", ("µs", 1e6), ("MHz", 1e-6 / TAU)),
        (2e-5, "s", ("µs", 1e6), ("kHz", 1e-3 / TAU)),
        (4e6, "ns", ("ms", 1e-6), ("Hz", 1e9 / TAU)),
        (2e-3, "us", ("ns", 1e3), ("MHz", 1 / TAU)),
        (2e10, "s", ("10⁹ s", 1e-9), ("10⁻¹² Hz", 1e12 / TAU)),
        (0.5, "s", ("s", 1), ("Hz", 1 / TAU)),
        (3, "us", ("us", 1), ("MHz", 1 / TAU)),
        (5000, "ns", ("ns", 1), ("MHz", 1e3 / TAU)),
        (100, "fs", ("fs", 1), ("THz", 1e3 / TAU)),
        (1000, None, ("arb. units", 1), ("arb. units", 1)),
        (1e-8, None, ("10⁻⁹ arb. units", 1e9), ("10⁶ arb. units", 1e-6)),
        (10, "1/J", ("1/J", 1), ("rad per 1/J", 1)),
        (4e5, "au", ("10³ au", 1e-3), ("10⁻⁶ rad/au", 1e6)),
    ],
)
@pytest.mark.parametrize("area", [0, 1e-9, np.pi])
def test_units(duration, unit, time, rate, area):
    problem = flip(duration, unit, area)
    for each in (problem, octlab.Ensemble([problem])):
        for axis, (name, scale) in ((time_axis(each), time), (pulse_axis(each), rate)):
            assert axis[1:] == (name, pytest.approx(scale, rel=1e-12, abs=0))
        assert frequency_axis(each)[1:] == pulse_axis(each)[1:]


def test_a_strong_guess_sets_the_prefix():
    assert pulse_axis(flip(1e-6, "s", area=5000 * TAU)).label == "Ω/2π (GHz)"


@pytest.mark.parametrize("model", [models.qubit, models.rydberg, models.transmon])
def test_the_models_are_drawn_in_ns_and_mhz(model):
    problem = model()
    assert time_axis(problem)[1:] == ("ns", 1)
    assert pulse_axis(problem)[1:] == frequency_axis(problem)[1:] == ("MHz", 1e3 / TAU)


PLOTS = {
    "amplitude": analysis.plot_amplitude,
    "phase": analysis.plot_phase,
    "spectrum": analysis.plot_spectrum,
    "populations": lambda p, **k: analysis.plot_populations(p, total=True, leakage=True, **k),
    "expectation": lambda p, **k: analysis.plot_expectation(p, qutip.sigmaz(), **k),
}


@pytest.mark.parametrize("points", [11, 201])
@pytest.mark.parametrize("name", PLOTS)
def test_a_problem_in_seconds_is_drawn_like_the_same_in_ns(name, points):
    si, ns = (PLOTS[name](flip(*span, points=points)).ax for span in ((1e-8, "s"), (10, "ns")))
    assert (si.get_xlabel(), si.get_ylabel()) == (ns.get_xlabel(), ns.get_ylabel())
    assert_allclose(si.get_xlim(), ns.get_xlim())
    assert_allclose(si.dataLim.bounds, ns.dataLim.bounds, atol=1e-6)
    for ours, theirs in zip(si.lines, ns.lines, strict=True):
        assert_allclose(ours.get_xydata(), theirs.get_xydata(), atol=1e-6)


def test_a_second_problem_on_the_same_axes_keeps_the_prefix_of_the_first():
    ax = analysis.plot_amplitude(flip(5e-7, "s")).ax
    analysis.plot_amplitude(flip(2e-6, "s"), ax=ax)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time (ns)", "|Ω|/2π (MHz)")
    assert_allclose([line.get_xydata()[-1] for line in ax.lines], [[500, 1], [2000, 0.25]])
    ax.clear()
    analysis.plot_amplitude(flip(2e-6, "s"), ax=ax)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("time (µs)", "|Ω|/2π (kHz)")
