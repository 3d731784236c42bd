"""What `write_pulse` writes comes back, and a failed write loses nothing."""

import csv
import math
import os

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from octlab.files.pulses.read_write import read_pulse, write_pulse


@pytest.fixture
def path(tmp_path):
    return tmp_path / "pulse.csv"


@pytest.mark.parametrize("decimal", [".", ","])
@pytest.mark.parametrize("units", [{}, {"time_unit": None, "amplitude_unit": None}])
def test_the_round_trip_is_exact(path, decimal, units):
    rng = np.random.default_rng(0)
    pulses = [([1.125], [2.375])]
    for count in range(1, 20):
        real, imaginary = rng.normal(size=(2, count)) * 10.0 ** rng.integers(-200, 200, (2, count))
        times = np.cumsum(rng.random(count)) - 3
        pulses += [(times, real), (times, real + 1j * imaginary), (times, real + 0j)]
    for times, values in pulses:
        write_pulse(path, times, values, decimal=decimal, **units)
        read_times, read_values = read_pulse(path)
        assert_array_equal(read_times, times, strict=True)
        assert_array_equal(read_values, values, strict=True)


@pytest.mark.parametrize("time_unit", ["ps", "µs", "ms", "s", "au"])
@pytest.mark.parametrize("amplitude_unit", ["Hz", "kHz", "MHz", "GHz", "rad/s", "au"])
def test_other_units_come_back_to_rounding(path, time_unit, amplitude_unit):
    write_pulse(path, [1, 2], [0.3, 2j], time_unit=time_unit, amplitude_unit=amplitude_unit)
    assert_allclose(read_pulse(path), [[1, 2], [0.3, 2j]], rtol=1e-15)


def test_a_grid_is_written_as_midpoints_in_plain_csv(path):
    write_pulse(path, [0, 1000, 3000], [2 * math.pi, 0], time_unit="us", amplitude_unit="GHz")
    rows = list(csv.reader(path.read_text().splitlines()))
    assert rows == [["time [us]", "amplitude [GHz]"], ["0.5", "1.0"], ["2.0", "0.0"]]


@pytest.mark.parametrize(
    ("times", "values", "message"),
    [
        ([0, 1, 2, 3], [1, 2], "times must have 2 entries"),
        ([0, 0], [1, 2], r"times must increase, but times\[1\]"),
        ([0, 1j], [1, 2], "times must be a list of real numbers"),
        ([0, 1], [1, math.nan], r"values\[1\] was nan"),
        ([0, 1], [[1, 2]], "values must .* flat"),
        ([], [], "not empty"),
        ([0], ["1"], "values must be a list of numbers"),
        ([0], {"x": [1]}, r"Pick one of its keys, \['x'\]"),
    ],
)
def test_bad_input_leaves_the_old_file(path, times, values, message):
    path.write_text("old")
    with pytest.raises((TypeError, ValueError), match=message):
        write_pulse(path, times, values)
    assert path.read_text() == "old"


def test_a_full_disk_leaves_the_old_file_and_nothing_else(path, monkeypatch):
    def fail(descriptor):
        raise OSError("disk full")

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="disk full"):
        write_pulse(path, [0], [1])
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_permissions_are_ordinary_or_kept(path):
    ordinary = path.with_name("ordinary")
    ordinary.touch()
    write_pulse(path, [0], [1])
    assert path.stat().st_mode == ordinary.stat().st_mode
    path.chmod(0o640)
    write_pulse(path, [0], [1])
    assert path.stat().st_mode & 0o777 == 0o640


def test_paths_that_cannot_be_written(tmp_path):
    with pytest.raises(FileNotFoundError, match="path must be in a folder that exists"):
        write_pulse(tmp_path / "absent" / "pulse.csv", [0], [1])
    with pytest.raises(IsADirectoryError, match="path must name a file"):
        write_pulse(tmp_path, [0], [1])
