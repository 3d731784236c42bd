"""Pulse files as people produce them are read right, or refused with the line and the cause."""

import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from octlab.files.pulses.read_write import read_pulse

PUBLISHED = Path(__file__).parents[4] / "shared" / "published"
published = pytest.mark.usefixtures("published")
MHZ = 2 * math.pi / 1000


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "pulse.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_pulse(path, **options)

    return read


@published
@pytest.mark.parametrize(
    ("name", "scale"),
    [("transmon_pulse", MHZ)]
    + [(f"rydberg_{case}_{laser}", 1) for case in ("closed", "decay") for laser in ("red", "blue")],
)
def test_the_authors_pulses(name, scale):
    raw = np.loadtxt(PUBLISHED / f"{name}.dat")
    times, values = read_pulse(PUBLISHED / f"{name}.dat")
    assert_array_equal(times, raw[:, 0])
    assert_allclose(values, scale * (raw[:, 1] + 1j * raw[:, 2]), rtol=1e-15)


@published
@pytest.mark.parametrize(
    "name",
    [
        "transmon_populations_01.dat",
        "rydberg_closed_populations_00.dat",
        "transmon_convergence.csv",
        "rydberg_decay_convergence.csv",
    ],
)
def test_the_authors_other_files_are_no_pulses(name):
    with pytest.raises(ValueError, match=rf"{name}, line \d"):
        read_pulse(PUBLISHED / name)


@pytest.mark.parametrize(
    "text",
    [
        "time [us],amplitude [MHz]\n0.5,2\n1.5,-3.25",
        "TIME [ΜS];AMPLITUDE [MHZ]\r\n0,5;2\r\n1,5;-3,25\r\n",
        "t (µs)\tΩ/2π (mhz)\r0,5\t2\r1,5\t−3,25\r",
        "t [us] Omega/(2pi) [MHz]\n0,5 2\n1,5 -3,25\n",
        "time\t\tamp\nus\t\tMHz\n0.5\t\t2\n1.5\t\t-3.25\n",
        '"time, us","amplitude, MHz"\n"0,5","2"\n"1,5","-3,25"\n',
        "t_us, amp_MHz\n0.5, 2\n1.5, -3.25\n",
        "t / us   Ω(t) / MHz\n5D-1 2.\n.15d+1 -3.25\n",
        "# time in microseconds, amplitude in megahertz\n0.5 2 # first\n% pause\n1.5 -3.25\n",
        "# t [us] amp [MHz]\n# time reversed\n0.5 2\n1.5 -3.25\n# the end\n",
        "Run 3, 40 ns;;\n;;\ntime;amp;\n[us];[MHz];\n\n0.5;2;\n;;\n1.5;-3.25;\n",
        "sep=;\nZeit [us];Rabi [2π MHz]\n0,5;2\n1,5;-3,25\n",
        "amp [MHz],time [us]\n2,0.5\n-3.25,1.5\n",
        ",time [us],red [MHz]\n0,0.5,2\n1,1.5,-3.25\n",
        ",,\n,time [us],amp [MHz]\n,0.5,2\n,1.5,-3.25\n",
        "index,time [us],amp [MHz],note\n1,0.5,2,\n2,1.5,-3.25,peak\n",
        "time [ps];amp [Hz]\n500.000,0;2.000.000\n1 500 000;-3.250.000\n",
        "time [Ms],amp [GHz]\n5e-4,0.002\n15e-4,-0.00325\n",
        "Time Micro Seconds,Amplitude K Hz\n0.5,2000\n1.5,-3250\n",
        "time-us,amp.MHz\n0.5,2\n1.5,-3.25\n",
        "TIMEUS,AMPLITUDEMHZ\n0.5,2\n1.5,-3.25\n",
        "time [us] (midpoint),amp [MHz]\n-,-\n0.5,2\n1.5,-3.25\n",
        "note,time (us),amplitude (MHz)\nstart,0.5,2\nramp down,1.5,-3.25\n",
        "Run 3 of 7\nnote,time (us),amplitude (MHz)\nat 50 % power,0.5,2\n# pause\n,1.5,-3.25\n",
        'comment,t [us],amp [MHz]\n"up, slowly",0.5,2\n2,1.5,-3.25\n',
        "segment;t [us];amp [MHz]\nstep 1;0,5;2\nstep 2;1,5;-3,25\n",
        "step, t [us], amp [MHz]\nramp up, 0.5, 2\nflat, 1.5, -3.25\n",
        "# gate t [us] amp [MHz]\nX 0.5 2\nY 1.5 -3.25\n",
        "index\tnote\tt [us]\tamp [MHz]\tlabel\n1\ta\t0.5\t2\tb\n2\tc\t1.5\t-3.25\td\n",
        'note,"time\n(us)",amp [MHz]\n"two\nlines",0.5,2\nend,1.5,-3.25\n',
        "Calibration, 40 ns\n# t [us] amp [MHz]\n0.5 2\n1.5 -3.25\n",
        "Run,3,4\n# index t [us] amp [MHz]\n1,0.5,2,\n2,1.5,-3.25,\n",
        "# I and Q\nus,MHz\n0.5,2,\n1.5,-3.25,\n",
        "t [fs],amp [THz]\n5e8,2e-6\n15e8,-3.25e-6\n",
        "t_s,re_hz\n5e-7,2e6\n15e-7,-3.25e6\n",
        "time [s],amp [kHz]\n5e-7,2000\n15e-7,-3250\n",
    ],
)
def test_one_pulse_in_many_forms(read, text):
    times, values = read(text)
    assert_allclose(times, [500, 1500], rtol=1e-14)
    assert_allclose(values, [2 * MHZ, -3.25 * MHZ], rtol=1e-14)
    assert values.dtype == float


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1251", "mac-roman"],
)
def test_encodings(read, encoding):
    times, values = read("t [µs];amp [rad/µs]\n1;2000\n".encode(encoding))
    assert (times[0], values[0]) == (1000, 2)


@pytest.mark.parametrize(
    "header",
    [
        *("", "My pulse\n", "x y\n", "t Ω(t)\n", "t [a.u.] eps [arb. units]\n", "# 40 ns\n"),
        *("# sample values\n", "# fs = 1 GHz\n", "# fs: 1GHz\n", "# THz pulse\n"),
        *("# duration 40 ns\n", "Calibration, 2 us\n", "# dt: 1 ns\n"),
    ],
)
def test_numbers_without_units_stand(read, header):
    assert_array_equal(
        read(header + "1.125 2.250\n2.125 1.000-100\n"), [[1.125, 2.125], [2.25, 1e-100]]
    )


@pytest.mark.parametrize(
    "text",
    [
        "t,Re,Im\n1,0,2",
        "IMAG,REAL,T\n2,0,1",
        "t,I,Q\n1,0,2",
        "t,Re(u) [rad/ns],Im(u) [rad/us]\n1,0,2000",
        "t,amplitude,phase [°]\n1,2,90",
        "t,|Ω|,phase/π\n1,2,0.5",
        f"t,abs,arg\n1,2,{math.pi / 2}",
        "t,re,im,abs,phase\n1,0,2,2,1.57",
    ],
)
def test_complex_pulses(read, text):
    assert_allclose(read(text), [[1], [2j]], atol=1e-15)


@pytest.mark.parametrize(
    ("content", "message", "options", "time", "value"),
    [
        ("t;amp\n1;1,234\n", "line 2: '1,234' is ambiguous", {"decimal": ","}, 1, 1.234),
        ("t;amp\n1;1.234\n", "line 2: '1.234' is ambiguous", {"decimal": ","}, 1, 1234),
        ('t,amp\n0.5,"1,234"\n', "line 2: '1,234' is ambiguous", {"decimal": "."}, 0.5, 1234),
        ("t,amp [mHz]\n1,1\n", "line 1: .*millihertz", {"amplitude_unit": "MHz"}, 1, MHZ),
        ("t,amp [1/ns]\n1,1\n", "line 1: .*no known unit", {"amplitude_unit": "rad/ns"}, 1, 1),
        ("t,amp_mV\n1,1\n", "line 1: .*no known unit", {"amplitude_unit": "au"}, 1, 1),
        ("t,Ω/2π [rad/ns]\n1,1\n", "line 1: .*divides by 2π", {"amplitude_unit": "au"}, 1, 1),
        ("t,re [MHz],im\n1,1,0\n", "line 1: only one", {"amplitude_unit": "MHz"}, 1, MHZ),
        ("# All in MHz\nt,amp\n1,1\n", "line 1: .*'MHz'", {"amplitude_unit": "MHz"}, 1, MHZ),
        ("t µs,amp\n1,1\n".encode("cp850"), "line 1: .*encoding=", {"encoding": "cp850"}, 1e3, 1),
        ("t,amp,phase\n1,1,180\n", "line 2: .*degrees", {"phase_unit": "deg"}, 1, -1),
        ("1 2 3\n", "line 1: no header", {"columns": ["time", "re", "im"]}, 1, 2 + 3j),
        ("t,a,b [MHz]\n1,2,1\n", "line 1: the header", {"columns": ["time", None, "re"]}, 1, MHZ),
    ],
)
def test_a_keyword_settles_what_is_ambiguous(read, content, message, options, time, value):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert_allclose(read(content, **options), [[time], [value]], rtol=1e-14)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no row of numbers"),
        ("t,amp\n", "line 1: found no row"),
        ("t,amp\n0,1\n1,NaN\n", "line 3: 'NaN' is not a finite"),
        ("t,amp\n0,NaN\n1,1\n", "line 2: .*neither a row"),
        ("t,amp\nNaN,NaN\n1,1\n", "line 2: .*neither a row"),
        ("t [us],amp\nx,y\n1,1\n", "line 2: .*neither a row"),
        ("t,amp\n1,\n2,1\n", "line 2: .*neither a row"),
        ("0,\n1,1\n", "line 1: .*neither a row"),
        ("t,amp\n0,1\n#N/A,2\n", "line 3: '#N/A'"),
        ("t,amp\n0,1\n1,1e999\n", "line 3: .*too large"),
        ("t,amp\n0,1\n1,1_0\n", "line 3: '1_0'"),
        ("t,amp\n0,1\n1,\n2,1\n", "line 3: a cell is empty"),
        ("t,amp\n0,1\n1,\n2,\n", "line 3: a cell is empty"),
        ("t,amp\n0,1\n,1\n", "line 3: a cell is empty"),
        ("t,re,im\n0,1,2\n1,2,\n", "line 3: a cell is empty"),
        ("t,amp\n0,1\n1,1\n1,\n", "line 4: times must increase"),
        ("t,amp\n0,1\n1,1\n2", "line 4: expected 2 cells"),
        ("t,re,im\n0,1,2\n1,2", "line 3: expected 3 cells"),
        ("t,amp\n0,1\n1,000.5,2\n", "line 3: expected 2 cells"),
        ("t,amp\n0,5,1,5\n", "line 1: .*nor a header"),
        ("0 1.500E-03\n1 2.500E-03\n2 3.500E-0", "line 3: .*cut off"),
        ("t;amp\n0,5;1\n1.5;2\n", "line 3: .*another decimal mark"),
        ("t,amp\n0,1\n\n0,2\n", "line 4: times must increase"),
        ("t_min,amp\n0,1\n", "line 1: .*no known unit of time"),
        ("t [10 ns],amp\n0,1\n", "line 1: .*no known unit of time"),
        ("t,amp x 10^3 [MHz]\n0,1\n", "line 1: .*no known unit"),
        ("t [ns],amp\nus,MHz\n0,1\n", "line 2: .*contradicts"),
        ("t,population\n0,1\n", "line 1: .*no part of a pulse"),
        ("# times in fs\n0 1\n", "line 1: .*mentions 'fs'"),
        ("note,t,amp\na,0,NaN\nb,1,1\nc,2,1\n", "line 2: .*neither a row"),
        ("note,t,amp\na,0,1\npause\nc,2,1\n", "line 3: expected 3 cells"),
        ("note,t,amp\na,1,1\nb,2,1\nTotal,3,2\n", "line 4: .*sum up the others"),
        ("12:00:01,0.5,1\n12:00:02,0.7,1\n", "line 1: no header"),
        ("NaN,0.5,1\nNaN,0.7,1\n", "line 1: no header"),
        ("0.5 us 2 MHz\n1.5 us 3 MHz\n", "line 1: no header"),
        ("t,P1\n0,1\n", "line 1: .*no part of a pulse"),
        ("freq,amp\n0,1\n", "line 1: the header"),
        ("time in hours,amp\n0,1\n", "line 1: .*no known unit of time"),
        ("t,amp [millihertz]\n0,1\n", "line 1: .*millihertz"),
        ("t,magHz\n0,1\n", "line 1: .*no known unit"),
        ("t,im\n0,1\n", "line 1: the header"),
        ("index,amp\n0,1\n", "line 1: the header"),
        (b"PK\x03\x04rest", "xlsx"),
        (bytes(range(256)), "binary"),
        ("t,amp\n0,1".encode("utf-16")[:-1], "line 2: .*not valid utf-16"),
    ],
)
def test_damaged_and_foreign_files(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_unit": "us"}, "the header says"),
        ({"time_unit": "MHz"}, "time_unit must"),
        ({"decimal": ";"}, "decimal must"),
        ({"encoding": "morse"}, "encoding must"),
        ({"columns": ["time", "phase"]}, "columns must"),
        ({"columns": ["time", "re", "im"]}, "has 2 columns"),
    ],
)
def test_wrong_keywords(read, options, message):
    with pytest.raises(ValueError, match=message):
        read("t [ns],amp\n0,1\n", **options)


@pytest.mark.parametrize("unit", ["au", "ns"])
def test_a_keyword_still_overrides_the_units_that_once_needed_one(read, unit):
    pulse = read("t [fs],amp [THz]\n5,2\n", time_unit=unit, amplitude_unit="au")
    assert_array_equal(pulse, [[5], [2]])


def test_per_cent_is_a_fraction_unless_a_keyword_says_otherwise(read):
    assert_allclose(read("t,amp [%]\n5,20\n"), [[5], [0.2]])
    assert_array_equal(read("t,amp [%]\n5,20\n", amplitude_unit="au"), [[5], [20]])


def test_a_file_past_the_limit_is_not_opened(tmp_path, monkeypatch):
    path = tmp_path / "huge.csv"
    with path.open("wb") as stream:
        stream.truncate(32 * 2**20 + 1)
    monkeypatch.setattr(Path, "open", None)
    with pytest.raises(ValueError, match=r"limit .* 32 MiB"):
        read_pulse(path)


def test_paths_that_are_no_files(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent"):
        read_pulse(tmp_path / "absent.csv")
    with pytest.raises(IsADirectoryError, match="folder"):
        read_pulse(tmp_path)
