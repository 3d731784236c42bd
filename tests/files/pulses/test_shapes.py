"""Files with no time column are read with `dt`, and refused with that advice without it."""

import math

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import octlab
from octlab._warnings import OptimizationWarning

pytestmark = pytest.mark.filterwarnings("error::octlab._warnings.OptimizationWarning")

MHZ = 2 * math.pi / 1000
BRUKER = """\
##TITLE= a rising shape, 3 us long
##JCAMP-DX= 5.00 $$ written for this test
##DATA TYPE= Shape Data
##TIME= 10:30:00
##$SHAPE_PARAMETERS= Length [usec] 3 ;
 10 20
##NPOINTS= 3 $$ three
##XYPOINTS= (XY..XY)
1.000000e+01, 0.000000e+00
$$ 7, 7
5.000000e+01, 9.000000e+01 $$ half
1.000000e+02, 1.800000e+02
##END=
"""


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        path = tmp_path / "shape"
        path.write_bytes(text.encode())
        return octlab.read_pulse(path, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        BRUKER,
        BRUKER.replace("\n", "\r\n"),
        BRUKER.replace(", ", "\t"),
        BRUKER.replace("##DATA TYPE= Shape Data\n", "").replace("##END=\n", ""),
        BRUKER.replace("##NPOINTS=", "##n points ="),
        "##DATA TYPE= Shape Data\n##XYPOINTS= (XY..XY)\n10,0; 50,90\n100,180\n##END=",
    ],
)
def test_a_bruker_shape(read, text):
    assert_allclose(read(text, dt=2), [[1, 3, 5], [0.1, 0.5j, -1]], atol=1e-15)
    with pytest.raises(ValueError, match=r"Bruker shape, which has no time column.*dt="):
        read(text)


def test_a_bruker_shape_with_its_phases_first_is_warned_of(read):
    with pytest.warns(OptimizationWarning, match="reaches 180 %"):
        read("##XYPOINTS= (XY..XY)\n0, 50\n180, 100\n##END=\n", dt=1)


def test_a_bruker_gradient_is_one_real_column(read):
    text = "##DATA TYPE= Shape Data\n##NPOINTS= 2\n##XYDATA= (X++(Y..Y))\n0.5\n-1\n##END=\n"
    assert_allclose(read(text, dt=2), [[1, 3], [0.5, -1]])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("NPOINTS= 3", "NPOINTS= 4", "line 7: NPOINTS is '4', but the shape has 3"),
        ("NPOINTS= 3", "NPOINTS= many", "line 7: NPOINTS is 'many'"),
        (", 9.000000e+01", "", "line 11: each point must be an amplitude and a phase"),
        ("9.000000e+01", "NaN", "line 11: 'NaN' is not a finite"),
        ("00e+02\n##END=\n", "", "line 12: the file seems cut off"),
        ("##XYPOINTS= (XY..XY)", "", "no ##XYPOINTS="),
        ("##END=\n", "##END=\n" + BRUKER, "line 21: a second shape"),
    ],
)
def test_a_damaged_bruker_shape(read, old, new, message):
    with pytest.raises(ValueError, match=message):
        read(BRUKER.replace(old, new), dt=1)


def test_a_bruker_phase_of_90_degrees_turns_a_spin_about_y(read):
    drive, target = octlab.Drive(qutip.sigmam() / 2, 0), (-0.25j * np.pi * qutip.sigmay()).expm()
    problem = octlab.GateProblem(0, [drive], [0, 5e-6, 1e-5], target, time_unit="s")
    text = "##NPOINTS= 2\n##XYPOINTS= (XY..XY)\n50, 90\n50, 90\n"
    times, shape = read(text, problem=problem, dt=5, time_unit="us")
    assert problem.error(problem.resample(times, 2 * np.pi * 50e3 * shape)) < 1e-12


@pytest.mark.parametrize(
    ("text", "scale"),
    [
        ("0.125\n1.500\n-2\n", 1),
        ("0.125,\n1.5,\n-2,", 1),
        ('"0,125"\n"1,5"\n"-2"\n', 1),
        ("Y1\n0.125 # first\n\n1.5\n\n-2\n", 1),
        ("SampleRate,2.4e9\nPoints,3\n0.125\n1.5\n-2\n", 1),
        ("Pulse at 5 GHz\n0.125\n1.5\n-2\n", 1),
        ("# pulse at 5 GHz\n# time step 2 ns\n0.125\n1.5\n-2\n", 1),
        ("amplitude (%)\n12.5\n150\n-200\n", 1),
        ("amplitude [MHz]\n0.125\n1.5\n-2\n", MHZ),
        ("Run 3 of 7\nch1\nMHz\n0.125\n1.5\n-2\n", MHZ),
        ("Title\n# Ω/2π (MHz)\n# pulse begins\n0.125\n1.5\n-2\n", MHZ),
        ("note,amplitude [MHz]\nramp up,0.125\n,1.5\nend,-2\n", MHZ),
        ("sample,amplitude [MHz]\n1,0.125\n2,1.5\n3,-2\n", MHZ),
    ],
)
def test_one_column_of_samples(read, text, scale):
    times, values = read(text, dt=2)
    assert_allclose([times, values / scale], [[1, 3, 5], [0.125, 1.5, -2]])
    assert values.dtype == float
    with pytest.raises(ValueError, match=r"no time column.*dt="):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "I,Q\n0,1\n2,0\n",
        "# I Q\n0 1\n2 0\n",
        "My pulse\n# time step\n# real imag\n0 1\n2 0\n",
        "# dt: 2 ns\nQ;I\n1;0\n0;2\n",
        "# I Q\n# rad/us rad/us\n0 1000\n2000 0\n",
        ",re,im\n0,0,1\n1,2,0\n",
        "note,I,Q\nfirst,0,1\nlast,2,0\n",
        "amplitude,phase [deg]\n1,90\n2,0\n",
        "% amplitude (%), phase (°)\n100, 90\n200, 0\n",
    ],
)
def test_two_columns_of_samples(read, text):
    assert_allclose(read(text, dt=2), [[1, 3], [1j, 2]], atol=1e-15)
    with pytest.raises(ValueError, match=r"no time column.*dt="):
        read(text)


@pytest.mark.parametrize(
    ("text", "message", "options", "values"),
    [
        ("1 2\n0 3\n", "no header says", {"columns": ["re", "im"]}, [1 + 2j, 3j]),
        ("# dt: 2 ns\n1 2\n0 3\n", "no header says", {"columns": ["re", "im"]}, [1 + 2j, 3j]),
        ("t,amp\n0,1\n9,2\n", "'t' holds times", {"columns": [None, "amplitude"]}, [1, 2]),
        ("0,5\n1,25\n", "decimal=','", {"decimal": ","}, [0.5, 1.25]),
        ("amplitude\n0\n1,25\n", "decimal=','", {"decimal": ","}, [0, 1.25]),
        ("0,5\n1,25\n", "no header says", {"columns": ["amplitude"]}, [0.5, 1.25]),
        ("# All in MHz\n1\n2\n", "mentions 'MHz'", {"amplitude_unit": "MHz"}, [MHZ, 2 * MHZ]),
        ("volts\n1\n2\n", "no known unit", {"amplitude_unit": "au"}, [1, 2]),
    ],
)
def test_a_keyword_settles_what_is_ambiguous(read, text, message, options, values):
    with pytest.raises(ValueError, match=message):
        read(text, dt=2)
    assert_allclose(read(text, dt=2, **options), [[1, 3], values])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 2\n0 3\n", {}, "times must increase.*no time column.*dt="),
        ("NaN\n1\n2\n", {"dt": 1}, "line 1: 'NaN' is neither"),
        ("0.5x\n1\n2\n", {"dt": 1}, "line 1: '0.5x' is neither"),
        ("1024 points\n1\n2\n", {"dt": 1}, "line 1: '1024 points' is neither"),
        ("amp [MHz]\nabout 0\n1\n2\n", {"dt": 1}, "line 2: 'about 0' is neither"),
        ("1\nNaN\n2\n", {"dt": 1}, "line 2: 'NaN' is not a finite"),
        ("time [ns]\n1\n2\n", {"dt": 1}, "holds times"),
        ("phase\n1\n2\n", {"dt": 1}, "does not say how"),
        ("1\n2\n", {"dt": 0}, "dt must be positive"),
        ("1\n2\n", {"columns": ["amplitude"]}, "columns must list 'time' if dt is not given"),
        ("1 2\n", {"dt": 1, "columns": ["time", "re"]}, "columns must list 'time' if dt"),
        (BRUKER, {"dt": 1, "amplitude_unit": "kHz"}, "amplitude_unit must be left out"),
    ],
)
def test_what_is_refused(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize("text", ["1\n\n2\n3\n", '1\n""\n2\n3\n', 'amp\n""\n1\n2\n3\n'])
def test_an_empty_cell_in_a_single_column_is_warned_of(read, text):
    with pytest.warns(OptimizationWarning, match="line 2: an empty row"):
        assert_allclose(read(text, dt=2), [[1, 3, 5], [1, 2, 3]])


def test_the_step_is_in_time_unit_or_else_in_the_unit_of_the_result(read):
    control = octlab.Control(qutip.sigmax(), 0)
    problem = octlab.GateProblem(0, [control], [1, 3, 5], np.eye(2), time_unit="ms")
    assert_allclose(read("1\n2\n", dt=2, time_unit="us")[0], [1000, 3000])
    assert_allclose(read("1\n2\n", dt=2, problem=problem)[0], [2, 4])
    assert_allclose(read("1\n2\n", dt=2000, time_unit="us", problem=problem)[0], [2, 4])
