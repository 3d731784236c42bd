import io
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import octlab
from octlab import analysis
from octlab.units import MHz
from tests.analysis.systems import random_problem, transfer
from tests.laboratory.problems import ladder, phase_only, random_phases, rydberg_cz

AWKWARD = r"_a $\nonsense$"


@pytest.fixture(scope="module")
def opt():
    opt = octlab.Krotov(octlab.models.qubit(points=201))
    opt.run(4, error_every=2, progress=False)
    opt.configure(states="3")
    opt.run(4, error_every=2, progress=False)
    return opt


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("name", [n for n in analysis.__all__ if n.startswith("plot_")])
def test_every_plot_is_labelled_and_leaves_the_settings_alone(name, opt):
    before = dict(plt.rcParams)
    arguments = {
        "plot_expectation": (opt, {"z": qutip.sigmaz()}),
        "plot_robustness": (partial(octlab.models.qubit, points=201), {"decay": [0, 0.1]}, opt),
    }.get(name, (opt,))
    plot = getattr(analysis, name)(*arguments)
    plot.figure.canvas.draw()
    assert dict(plt.rcParams) == before
    for ax in plot.axes:
        assert ax.get_xlabel()
        if legend := ax.get_legend():
            assert not legend.get_window_extent().overlaps(ax.get_window_extent())
    if name != "plot_pulses":
        figure, ax = plt.subplots()
        assert getattr(analysis, name)(*arguments, ax=ax).figure is figure
        assert ax.has_data()


def test_convergence_bridges_gaps_and_marks_changes(opt):
    history = opt.history
    line, change, _ = analysis.plot_convergence(opt, x="propagations").ax.lines
    assert_allclose(line.get_xydata().T, [history.propagations[::2], history.error[::2]])
    assert_allclose(change.get_xydata(), [[history.propagations[4], history.error[4]]])


def test_convergence_falls_back_on_J_T_when_no_error_was_recorded():
    fresh = octlab.Krotov(octlab.models.qubit(points=21))
    fresh.run(2, progress=False)
    assert_allclose(analysis.plot_convergence(fresh).ax.lines[0].get_ydata(), fresh.history.J_T)
    with pytest.raises(ValueError, match="error_every"):
        analysis.plot_convergence(fresh, y="error")


def test_convergence_adds_the_sum_with_penalties(opt):
    taxed = octlab.Grape(ladder(), penalties=[octlab.penalties.Power(0.1)])
    taxed.run(3, progress=False)
    ax = analysis.plot_convergence(taxed).ax
    assert legend_of(ax) == ["without penalties", "with penalties"]
    bare, total = (line.get_ydata() for line in ax.lines[:2])
    assert_allclose(bare, taxed.history.J_T)
    power = sum(np.mean(pulse**2) for pulse in taxed.pulses.values())
    assert total[-1] == pytest.approx(taxed.J_T + 0.1 * power)
    ax = analysis.plot_convergence({"taxed": taxed.history, "free": opt}, y="J_T").ax
    assert legend_of(ax) == ["taxed", "free", "with penalties", "settings changed"]


def test_convergence_does_not_call_a_users_functional_J_T(opt):
    def loss(finals):
        return -finals[0, 2, 2].real

    own = octlab.Grape(ladder(), functional=loss)
    own.run(2, error_every=1, progress=False)
    assert analysis.plot_convergence(own).ax.get_ylabel() == "error"
    ax = analysis.plot_convergence(own, y="J_T").ax
    assert (ax.get_ylabel(), ax.get_yscale()) == ("functional loss", "linear")
    ax = analysis.plot_convergence({"a": own, "b": opt}, y="J_T").ax
    assert ax.get_ylabel() == "$J_T$ or own functional"
    assert legend_of(ax)[:2] == ["a (functional loss)", "b (J_T)"]


@pytest.mark.filterwarnings("error")
def test_values_that_a_logarithm_cannot_show():
    ax = analysis.plot_convergence(([0, 1, 2, 3], [1, 0.1, 0, -0.2]), y="J_T").ax
    assert (ax.get_yscale(), legend_of(ax)) == ("log", ["J_T ≤ 0"])
    assert_allclose(ax.lines[1].get_xdata(), [2, 3])
    assert analysis.plot_convergence(([0, 1], [-1, -2])).ax.get_yscale() == "linear"


def test_users_text_is_drawn_as_it_is():
    control = octlab.Control(qutip.sigmax(), 1, name=AWKWARD)
    problem = octlab.GateProblem(
        0, [control], [0, 1], np.eye(2), labels=[AWKWARD, "e"], time_unit="$^$"
    )
    for plot in (
        analysis.plot_pulses(problem, marks={AWKWARD: 2}),
        analysis.plot_populations(problem),
        analysis.plot_convergence({AWKWARD: ([0, 1], [1, 2])}),
        analysis.plot_error_budget({AWKWARD: problem}),
    ):
        with plt.rc_context({"svg.fonttype": "none"}):
            plot.figure.savefig(image := io.StringIO(), format="svg")
        assert AWKWARD in image.getvalue()


def test_pulses_are_drawn_in_megahertz_against_the_guess():
    problem = octlab.models.transmon(levels=2)
    tone = 20 * MHz * np.exp(115j * MHz * problem.midpoints)
    top, middle, bottom = analysis.plot_pulses(
        problem, pulses=tone, marks={"qubit 2": 115 * MHz}, frequency_range=(0, 200 * MHz)
    ).axes
    assert (top.get_ylabel(), legend_of(top)) == ("|Ω|/2π (MHz)", ["drive", "guess"])
    assert [line.get_ydata().max() for line in top.lines] == pytest.approx([20, 35])
    assert np.nanmax(abs(np.diff(middle.lines[0].get_ydata()))) < 0.1
    x, y = bottom.lines[0].get_data()
    assert [x[y.argmax()], bottom.lines[-1].get_xdata()[0]] == pytest.approx([115, 115], abs=0.2)
    assert bottom.get_xlim() == pytest.approx((0, 200))


@pytest.mark.filterwarnings("error")
def test_a_zero_pulse_can_be_drawn():
    plot = analysis.plot_pulses(random_problem(0), pulses=0, guess=False)
    assert not plot.axes[2].lines[0].get_ydata().any()


def test_a_spectrum_marks_each_bandwidth_within_its_range():
    def edges(ax):
        return [line.get_xdata()[0] for line in ax.lines if "bandwidth" in line.get_label()]

    problem = octlab.models.rydberg().replace(bandwidth={"red": 150 * MHz, "blue": 80 * MHz})
    ax = analysis.plot_spectrum(problem).ax
    assert legend_of(ax) == ["red", "blue", "bandwidth of red", "bandwidth of blue"]
    assert edges(ax) == pytest.approx([-150, 150, -80, 80])
    assert ax.get_xlim()[1] > 150
    ax = analysis.plot_pulses(octlab.Ensemble([problem] * 2), controls="blue").axes[-1]
    assert (legend_of(ax), edges(ax)) == (["bandwidth"], pytest.approx([-80, 80]))


def test_a_constant_amplitude_is_drawn_from_zero():
    problem = rydberg_cz(7.62, octlab.Formula(phase_only, phase=random_phases(0)))
    low, high = analysis.plot_amplitude(problem).ax.get_ylim()
    assert low <= 0 < 1 < high


def test_populations_sum_named_levels():
    problem = octlab.models.rydberg()
    evolved = analysis.dynamics(problem, "00")
    ax = analysis.plot_populations(evolved, levels=["00", {"int": ["0i", "i0"]}], total=True).ax
    assert legend_of(ax) == ["|00⟩", "int", "logical total"]
    assert_allclose(ax.lines[1].get_ydata(), 2 * evolved.populations["0i"], atol=1e-12)
    assert legend_of(analysis.plot_populations(evolved).ax)[-1] == "leakage"


def test_a_coarse_grid_still_gives_the_true_curve_and_band():
    ax = analysis.plot_expectation(transfer(), qutip.sigmaz()).ax
    t, z = ax.lines[0].get_data()
    assert len(t) > 200
    assert_allclose(z, -np.cos(np.pi * t), atol=1e-8)
    t, edge = ax.collections[0].get_paths()[0].vertices.T
    assert_allclose(abs(edge + np.cos(np.pi * t)), np.sin(np.pi * t), atol=1e-5)


def test_the_channel_is_drawn_in_the_pauli_basis():
    quarter_turn = (-0.25j * np.pi * qutip.sigmax()).expm()
    problem = octlab.GateProblem(0, octlab.Control(qutip.sigmax(), np.pi / 4), [0, 1], quarter_turn)
    expected = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, -1], [0, 0, 1, 0]]
    assert_allclose(analysis.plot_channel(problem).ax.images[0].get_array(), expected, atol=1e-9)
    assert abs(analysis.plot_channel(problem, relative=True).ax.images[0].get_array()).max() < 1e-9
    assert analysis.plot_channel(random_problem(0, d=3)).ax.images[0].get_array().shape == (9, 9)


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("plot_convergence", {"x": "steps"}),
        ("plot_convergence", {"ax": "left"}),
        ("plot_pulses", {"controls": "y"}),
        ("plot_pulses", {"frequency_range": (2, 1)}),
        ("plot_spectrum", {"marks": "here"}),
        ("plot_spectrum", {"ceiling": 0}),
        ("plot_populations", {"levels": ["2"]}),
    ],
)
def test_bad_input_is_named_and_opens_no_figure(name, keywords, opt):
    with pytest.raises((TypeError, ValueError), match=f"{next(iter(keywords))} must"):
        getattr(analysis, name)(opt, **keywords)
    assert not plt.get_fignums()


def test_a_plot_is_saved_in_the_format_of_its_suffix(opt, tmp_path):
    analysis.plot_amplitude(opt).save(tmp_path / "pulse.pdf")
    assert (tmp_path / "pulse.pdf").read_bytes().startswith(b"%PDF")
