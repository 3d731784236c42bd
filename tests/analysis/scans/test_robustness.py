import matplotlib.pyplot as plt
import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import octlab
from octlab.analysis import plot_robustness

pytestmark = pytest.mark.filterwarnings("error")

X, Z = qutip.sigmax(), qutip.sigmaz()


def flip(gain=1.0, detuning=0.0, duration=1.0, guess=np.pi):
    control = octlab.Control(gain * X / 2, guess, name="x")
    return octlab.GateProblem(detuning * Z / 2, [control], np.linspace(0, duration, 5), X)


def rabi(gain=1.0, detuning=0.0, duration=1.0):
    """The gate error of a square π pulse: two thirds of the population that is not flipped."""
    rate = np.hypot(np.pi * gain, detuning)
    return 2 / 3 * (1 - (np.pi * gain / rate * np.sin(rate * duration / 2)) ** 2)


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("name", ["gain", "detuning", "duration"])
def test_a_curve_follows_rabis_formula(name):
    values = [1.2, 0.7, 0.95, 1.1]
    ax = plot_robustness(flip, {name: values}, octlab.Grape(flip())).ax
    x, y = ax.lines[0].get_data()
    assert x.tolist() == sorted(values)
    assert_allclose(y, rabi(**{name: x}))
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_yscale()) == (name, "error", "log")


def test_pulses_may_be_given_in_every_form():
    gains, opt = np.array([0.5, 0.9]), octlab.Grape(flip(guess=2))
    opt.run(2, progress=False)
    sets = {
        "x": opt,
        "problem": flip(guess=1),
        "by name": {"x": 2},
        "samples": [1, 2, 4, 5],
        "formula": octlab.Formula(lambda t, a: 2 * a * t, a=4),
        "guess": None,
    }
    ax = plot_robustness(flip, {"gain": gains}, sets).ax
    assert legend_of(ax) == list(sets)
    for line, area in zip(ax.lines, [opt.pulses["x"].mean(), 1, 2, 3, 4, np.pi], strict=True):
        assert_allclose(line.get_ydata(), rabi(gains * area / np.pi))
    ax = plot_robustness(flip, {"gain": gains}, {"x": 2}).ax
    assert ax.get_legend() is None
    assert_allclose(ax.lines[0].get_ydata(), rabi(gains * 2 / np.pi))


def test_make_may_return_an_ensemble_and_take_words():
    def make(kind):
        return octlab.Ensemble([flip(0.9), flip({"weak": 0.5, "strong": 1.2}[kind])])

    ax = plot_robustness(make, {"kind": ["weak", "strong"]}).ax
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["weak", "strong"]
    assert_allclose(ax.lines[0].get_ydata(), (rabi(0.9) + rabi(np.array([0.5, 1.2]))) / 2)


@pytest.mark.parametrize("count", [1, 2, 5])
def test_maps_follow_rabis_formula_on_one_scale(count):
    gains, detunings = np.array([0.8, 0.9, 1.1]), np.array([-0.5, 0.5, 1.5, 2.5])
    sets = {f"{k} times": k * np.pi for k in range(1, count + 1)}
    grid = {"gain": gains[::-1], "detuning": detunings}
    plot = plot_robustness(flip, grid, sets, labels={"detuning": "Δ (rad/s)"})
    plot.figure.canvas.draw()
    assert [ax.get_title() for ax in plot.axes] == list(sets)
    assert (plot.ax.get_xlabel(), plot.ax.get_ylabel()) == ("gain", "Δ (rad/s)")
    meshes = [ax.collections[0] for ax in plot.axes]
    for k, mesh in enumerate(meshes, 1):
        assert_allclose(mesh.get_array(), rabi(k * gains, detunings[:, None]))
        assert mesh.norm is meshes[0].norm
        assert mesh.norm.vmin <= mesh.get_array().min() <= mesh.get_array().max() <= mesh.norm.vmax
    assert_allclose(meshes[0].get_coordinates()[:, 0, 1], [-1, 0, 1, 2, 3])
    (bar,) = plot.figure.axes[count:]
    assert (bar.get_ylabel(), bar.get_yscale()) == ("error", "log")


def test_an_error_of_zero_lies_on_the_floor():
    ax = plot_robustness(flip, {"gain": [0.9, 1, 1.1]}).ax
    assert_allclose(ax.lines[0].get_ydata(), [rabi(0.9), 1e-3, rabi(1.1)])
    assert (ax.lines[1].get_xdata().tolist(), legend_of(ax)) == ([1], ["below 0.001"])
    plot = plot_robustness(flip, {"gain": [0.9, 1], "detuning": [0, 1]}, floor=1e-5)
    mesh = plot.ax.collections[0]
    assert (mesh.get_array()[0, 1], mesh.norm.vmin, mesh.colorbar.extend) == (1e-5, 1e-5, "min")


@pytest.mark.parametrize("grid", [{"a": [1, 2]}, {"a": [1], "b": [0]}])
def test_nothing_but_zeros_can_be_drawn(grid):
    idle = octlab.GateProblem(0, [octlab.Control(X, 0)], [0, 1], np.eye(2))
    plot = plot_robustness(lambda **_: idle, grid)
    plot.figure.canvas.draw()
    low, high = plot.figure.axes[-1].get_ylim()
    assert 0 < low <= 1e-8 < high


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"make": flip()}, "make must be a function that returns a problem"),
        ({"make": lambda gain: octlab.Grape(flip())}, "make must return a problem.*an optimiser"),
        ({"grid": {"speed": [1]}}, "make must take the names in grid, speed"),
        ({"grid": [1, 2]}, "grid must be a dict"),
        ({"grid": {"gain": []}}, "must hold at least one value"),
        ({"grid": {"gain": [1], "detuning": [0], "duration": [1]}}, "one parameter or two"),
        ({"grid": {"duration": [1, -1]}}, "came from make, at duration = -1"),
        ({"pulses": {}}, "pulses must hold at least one"),
        ({"pulses": {"short": [1, 2]}}, r"pulses\['short'\]"),
        ({"pulses": {"a": {"y": 1}}}, r"pulses\['a'\] must use the names of the controls"),
        ({"pulses": flip(duration=2)}, "pulses must have the tlist.*over 1, but had.*over 2"),
        ({"pulses": [flip(), flip()]}, "pulses must be a dict by label"),
        ({"labels": {"gian": "g"}}, "labels must"),
        ({"labels": "g"}, "labels must"),
        ({"floor": 0}, "floor must"),
        ({"ax": "left"}, "ax must"),
    ],
)
def test_bad_input_is_named_and_opens_no_figure(keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        plot_robustness(**{"make": flip, "grid": {"gain": [0.9, 1.1]}} | keywords)
    assert not plt.get_fignums()


def test_one_axes_holds_one_map():
    grid, (figure, ax) = {"gain": [0.9, 1.1], "detuning": [0, 1]}, plt.subplots()
    with pytest.raises(ValueError, match="ax must be left out for 2 maps"):
        plot_robustness(flip, grid, {"a": 1, "b": 2}, ax=ax)
    assert plot_robustness(flip, grid, ax=ax, legend=False).axes == figure.axes == [ax]
