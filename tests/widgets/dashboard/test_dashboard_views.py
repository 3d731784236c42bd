import numpy as np
import pytest
import qutip
from scipy.linalg import expm

import octlab
from octlab.units import MHz
from octlab.widgets import Dashboard
from octlab.widgets.parts.charts.plots import LinePlot
from octlab.widgets.parts.markup import number
from tests.widgets.problems import control, krotov, parts, qubit, show, text, type_into, use


@pytest.fixture(scope="module")
def rydberg():
    return Dashboard(octlab.Krotov(octlab.models.rydberg(points=300), states="2"), pace=None)


def after(iterations, opt=None):
    use(dashboard := Dashboard(opt or krotov(), iterations=iterations, pace=None), "Run")
    return dashboard


def scales(plot):
    return [(axis.scale.min, axis.scale.max) for axis in (plot.x, plot.y)]


def test_the_gate_on_show_is_that_of_the_iteration_on_show():
    dashboard = after(4, krotov(problem := qubit(decay=0)))
    for iteration in (4, 1):
        dashboard.show(iteration)
        U, (x,) = np.eye(2), problem.controls
        for value, dt in zip(dashboard.pulses["x"], np.diff(problem.tlist), strict=True):
            U = expm(-1j * dt * (problem.drift + value * x.operator).full()) @ U
        drawn = dashboard._view.gate.drawn
        assert abs(np.vdot(U, drawn["achieved"])) == pytest.approx(2)
        assert drawn["wanted"] == pytest.approx(problem.target.full())


def test_the_rydberg_gate_shows_its_phase_and_the_levels_that_matter(rydberg):
    assert "conditional phase" in text(rydberg._view.gate.content)
    curves = rydberg._view.populations.plot.drawn
    assert list(curves) == ["|00⟩", *rydberg.optimizer.problem.groups]


def test_no_two_plots_share_a_colour(rydberg):
    use(rydberg, "Start in", "superposition")
    plots = [part for part in parts(rydberg) if isinstance(part, LinePlot)]
    listed = {(c.label, c.colour) for plot in plots for c in plot.drawn.values() if c.is_listed}
    colours = [colour for label, colour in listed if label]
    assert len(set(colours)) == len(colours) >= 9


def test_views_change_places_and_one_can_be_enlarged():
    dashboard = after(1)
    gallery = dashboard._view.gallery
    show(dashboard, "Convergence", slot=2)
    assert gallery.shown == ("Gate", "Pulse", "Convergence", "Populations")
    use(dashboard, "Enlarge")
    assert gallery.shown == ("Gate",)
    use(dashboard, "Step")
    use(dashboard, "Shrink")
    assert len(dashboard._view.convergence.plot.drawn["J_T"].y) == 3
    assert text(dashboard._view.populations.plot.aside) == ""


def test_every_attempt_stays_with_its_error_and_its_pulse():
    dashboard = after(6)
    long_run = dashboard.pulses["x"], dashboard.optimizer.error
    for label in ("Reset", "Step", "Reset", "Reset"):
        use(dashboard, label)
    assert [opt.iteration for opt in dashboard.attempts] == [6, 1]
    assert dashboard.previous is dashboard.attempts[-1]
    assert f"#16{number(long_run[1])}3 states" in text(dashboard._view.attempts.sheet.content)
    assert dashboard._view.convergence.plot.drawn["attempt 1"].y[-1] == long_run[1]
    use(dashboard, "Compare", 1)
    assert dashboard._view.pulses.amplitude.drawn["x #1"].y == pytest.approx(long_run[0] / MHz)


def test_scales_hold_still_while_one_scrubs():
    (opt := krotov(qubit(amplitude=0.05))).run(12, progress=False)
    show(dashboard := Dashboard(opt), "Spectrum")
    view, seen = dashboard._view, []
    for iteration in (11, 0, 5, 1):
        use(dashboard, "History", iteration)
        seen.append([scales(plot) for plot in (view.pulses.amplitude, view.pulses.spectrum)])
    assert seen == seen[:1] * 4
    use(dashboard, "Reset")
    assert scales(view.pulses.amplitude)[1][1] < seen[0][0][1][1] / 2


def test_the_slider_says_what_auto_has_chosen():
    dashboard = after(3, krotov(lambda_a=None))
    chosen = dashboard.optimizer.history.lambda_a["x"][-1]
    assert control(dashboard, "λₐ").value == pytest.approx(chosen)
    assert dashboard.optimizer.lambda_a is None


def test_a_decimal_comma_is_read_and_other_states_say_what_became_of_the_weights():
    dashboard = after(1)
    type_into(dashboard, "λₐ", "0,3")
    use(dashboard, "Weights", "2,5:1:1,5")
    assert dashboard.optimizer.lambda_a == 0.3
    assert dashboard.optimizer.weights == pytest.approx([0.5, 0.2, 0.3])
    assert control(dashboard, "Weights").value == "2,5:1:1,5"
    use(dashboard, "States", "2d")
    assert text(dashboard._error_display).startswith("The weights are equal again. They were for 3")


def test_a_warning_of_a_rise_outlasts_a_smaller_lambda_a():
    dashboard = after(3, krotov(qubit(points=21), lambda_a=0.01))
    assert dashboard.optimizer.history.rises
    for value, stays in ((0.005, True), (1.0, False)):
        use(dashboard, "λₐ", value)
        assert bool(dashboard._view.cautions) == stays


def test_the_button_that_would_do_something_stands_out():
    dashboard = Dashboard(krotov(lambda_a=300.0), iterations=100_000)
    for act, looks in ((dashboard.run, ["", "primary"]), (dashboard.pause, ["primary", ""])):
        act()
        assert [control(dashboard, label).button_style for label in ("Run", "Pause")] == looks


def test_tiny_times_get_a_prefix():
    x = octlab.Control(qutip.sigmax(), 1e8, name="x")
    problem = octlab.GateProblem(0, [x], np.linspace(0, 1e-8, 21), qutip.sigmax(), time_unit="s")
    view = Dashboard(octlab.Grape(problem))._view
    for plot in (view.pulses.amplitude, view.populations.plot):
        assert text(plot.x_label) == "time (ns)"
        assert [curve.x[-1] for curve in plot.drawn.values()] == pytest.approx([10, 10])
