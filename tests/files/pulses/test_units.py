"""A pulse file means the same physics whatever unit its problem is in."""

import math
import warnings

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose, assert_array_equal

import octlab
from octlab import read_pulse, write_pulse
from octlab._warnings import OptimizationWarning

SECONDS = {"s": 1, "ms": 1e-3, "µs": 1e-6, "us": 1e-6, "ns": 1e-9, "ps": 1e-12, "fs": 1e-15}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "pulse.csv"


def qubit(tlist, unit, guess=0, target=None, ladder=qutip.destroy):
    drive = octlab.Drive(ladder(2) / 2, guess, name="d")
    return octlab.GateProblem(0, [drive], tlist, target or qutip.sigmax(), time_unit=unit)


@pytest.mark.parametrize("unit", SECONDS)
def test_a_pi_pulse_of_20_ns_is_25_mhz_in_every_unit(path, unit):
    duration = 20e-9 / SECONDS[unit]
    problem = qubit(np.linspace(0, duration, 3), unit, math.pi / duration)
    write_pulse(path, problem, problem.guess["d"], time_unit="ns", amplitude_unit="MHz")
    assert_allclose(np.loadtxt(path, delimiter=",", skiprows=1), [[5, 25, 0], [15, 25, 0]])

    path.write_text("t [ns],amplitude [MHz]\n5,25\n15,25\n")
    assert problem.error(problem.resample(*read_pulse(path, problem=problem))) < 1e-12


@pytest.mark.parametrize("unit", SECONDS)
def test_a_problem_writes_its_own_units_exactly(path, unit):
    problem, pulse = qubit([0, 1e-8, 3e-8], unit), np.array([1e7 / 3, 0.1j])
    with warnings.catch_warnings(action="error"):
        write_pulse(path, problem, pulse)
    name = unit.replace("µ", "u")
    header = f"time [{name}],Re(amplitude) [rad/{name}],Im(amplitude) [rad/{name}]"
    assert path.read_text().splitlines()[0] == header
    assert_array_equal(read_pulse(path, problem=problem), [problem.midpoints, pulse])
    ns = SECONDS[unit] / 1e-9
    assert_allclose(read_pulse(path), [problem.midpoints * ns, pulse / ns], rtol=1e-14)


@pytest.mark.parametrize("unit", [None, "1/J", "min"])
def test_a_problem_with_no_known_unit_names_none_and_converts_nothing(path, unit):
    problem = qubit([0, 1], unit)
    write_pulse(path, problem, [2.5])
    assert path.read_text() == "time,amplitude\n0.5,2.5\n"
    assert_array_equal(read_pulse(path, problem=problem), [[0.5], [2.5]])
    with pytest.raises(ValueError, match=r"problem\.time_unit must .* amplitude in MHz"):
        write_pulse(path, problem, [2.5], amplitude_unit="MHz")
    write_pulse(path, [0, 1], [2.5])
    with pytest.raises(ValueError, match=rf"problem\.time_unit must .* but was {unit!r}"):
        read_pulse(path, problem=problem)


@pytest.mark.parametrize("keywords", [{}, {"time_unit": "s"}])
def test_seconds_passed_as_a_grid_are_warned_of(path, keywords):
    with pytest.warns(OptimizationWarning, match=r"2e-08 ns.*path, problem, pulse") as caught:
        write_pulse(path, [0, 1e-8, 2e-8], [1, 2], **keywords)
    assert caught[0].filename == __file__
    assert_allclose(read_pulse(path)[0], [5e-9, 15e-9])


@pytest.mark.parametrize(
    ("times", "unit"), [([0, 2e-3], "ns"), ([0], "ns"), ([0, 2e-8], None), ([0, 2e-8], "au")]
)
def test_plausible_or_unlabelled_times_are_not(path, times, unit):
    with warnings.catch_warnings(record=True, action="always") as caught:
        write_pulse(path, times, [1], time_unit=unit)
    assert not caught


def test_wrong_arguments_are_named(path):
    problem = qubit([0, 1, 2], "s")
    with pytest.raises(ValueError, match=r"values must have 2 entries.* but had 5"):
        write_pulse(path, problem, np.ones(5))
    with pytest.raises(TypeError, match=r"times must be .* or a problem"):
        write_pulse(path, {"d": problem}, np.ones(2))
    with pytest.raises(TypeError, match="problem must be a problem"):
        read_pulse(path, problem=problem.tlist)


@pytest.mark.parametrize(
    ("sign", "right", "wrong"),
    [(-1, qutip.destroy, qutip.create), (+1, qutip.create, qutip.destroy)],
)
def test_the_sign_of_q_in_the_laboratory_frame(path, sign, right, wrong):
    problem = qubit(np.linspace(0, 10, 5), "ns", [0.3, 0.4j, -0.2 + 0.3j, 0.1j])
    write_pulse(path, problem, problem.guess["d"])
    _, i_column, q_column = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    carrier, options = 20 * math.pi, {"atol": 1e-10, "rtol": 1e-9, "nsteps": 10**6}
    laboratory = rotating = qutip.qeye(2)
    for start, i, q in zip(problem.tlist[:-1], i_column, q_column, strict=True):

        def signal(t, i=i, q=q, start=start):
            return i * np.cos(carrier * (start + t)) + sign * q * np.sin(carrier * (start + t))

        H = qutip.QobjEvo([carrier * qutip.num(2), [qutip.sigmax(), signal]])
        laboratory = qutip.propagator(H, 2.5, options=options) * laboratory
        rotating = (-1.25j * (i * qutip.sigmax() + sign * q * qutip.sigmay())).expm() * rotating
    # The frames coincide after whole periods of the carrier.
    assert qutip.average_gate_fidelity(laboratory, rotating) > 1 - 1e-4
    u, _, v = np.linalg.svd(laboratory.full())
    pulse, gate = problem.guess["d"], qutip.Qobj(u @ v)
    assert qubit(problem.tlist, "ns", pulse, gate, right).error() < 1e-4
    assert qubit(problem.tlist, "ns", pulse, gate, wrong).error() > 0.1
