"""A last row with only a time is the end of the pulse, and each other row starts a slot."""

import numpy as np
import pytest

import octlab

EDGES, VALUES = np.array([0, 0.5, 2, 2.25]), np.array([1, -2, 3])


def read(tmp_path, text, **keywords):
    (tmp_path / "pulse.csv").write_bytes(text.encode())
    return octlab.read_pulse(tmp_path / "pulse.csv", **keywords)


@pytest.mark.parametrize(
    "text",
    [
        "t,amp\n0,1\n0.5,-2\n2,3\n2.25,\n",
        "t,amp\n0,1\n0.5,-2\n2,3\n2.25,",
        "t,amp\n0,1\n0.5,-2\n2,3\n2.25\n",
        "0 1\n0.5 -2\n2 3\n2.25\n",
        "amp\tt\n1\t0\n-2\t0.5\n3\t2\n\t2.25\n",
        't;Re;Im\r\n0;1;0\r\n0,5;-2;0\r\n2;3;0\r\n2,25;"";""\r\n;;\r\n',
        ",t [ps],amp,note\n0,0,1,\n1,500,-2,\n2,2000,3,\n3,2250,,end\n",
    ],
)
def test_the_slots_come_back_on_any_grid(text, tmp_path):
    times, values = read(tmp_path, text)
    np.testing.assert_allclose([times, values], [[0.25, 1.25, 2.125], VALUES])
    X = [[0, 1], [1, 0]]
    problem = octlab.GateProblem(0, [octlab.Control(X, 1)], EDGES, X)
    np.testing.assert_allclose(problem.resample(times, values), VALUES)
    finer = problem.replace(tlist=np.linspace(0, 2.25, 10))
    np.testing.assert_allclose(
        finer.resample(times, values, stepwise=True), VALUES.repeat([2, 6, 1])
    )


def test_amplitude_and_phase(tmp_path):
    times, values = read(tmp_path, "t,amp,phase [deg]\n0,2,90\n4,,\n")
    np.testing.assert_allclose([times, values], [[2], [2j]], atol=1e-15)
