import numpy as np
import pytest
import qutip

import octlab
from octlab.units import MHz
from octlab.widgets import Dashboard
from tests.widgets.problems import (
    assert_markup_stays_text,
    control,
    krotov,
    populations,
    qubit,
    qutrit,
    show,
    text,
    transfer,
    use,
)


def after(iterations, opt=None):
    dashboard = Dashboard(opt or krotov(), iterations=iterations, pace=None)
    use(dashboard, "Run")
    assert text(dashboard._error_display) == ""
    return dashboard


def plain(iterations, opt=None):
    opt = opt or krotov()
    opt.run(iterations, progress=False)
    return opt


def test_creating_it_draws_the_guess_and_touches_nothing(capsys):
    opt = krotov()
    dashboard = Dashboard(opt)
    assert (opt.iteration, dashboard.running, repr(dashboard)) == (0, False, "Dashboard()")
    assert np.isnan(opt.history.error).all()
    assert text(dashboard._status).startswith("Iteration 0 ")
    assert dashboard._view.convergence.plot.drawn["error"].y == [opt.problem.error()]
    assert capsys.readouterr() == ("", "")


def test_a_run_gives_and_draws_the_numbers_of_a_plain_one():
    dashboard, expected = after(6), plain(6)
    curves = dashboard._view.convergence.plot.drawn
    assert curves["J_T"].y.tolist() == expected.history.J_T.tolist()
    assert curves["error"].y[[0, -1]].tolist() == [expected.problem.error(), expected.error]
    assert dashboard.optimizer.history.error[-1] == expected.error
    pulse = dashboard._view.pulses.amplitude.drawn
    assert pulse["x"].y == pytest.approx(expected.pulses["x"] / MHz)
    assert pulse["x guess"].y == pytest.approx(expected.problem.guess["x"] / MHz)
    assert text(dashboard._status).startswith("Iteration 6 ")


def test_a_drive_is_drawn_as_amplitude_phase_and_spectrum():
    problem = qutrit()
    dashboard = after(3, octlab.Grape(problem))
    pulse, plots = dashboard.pulses["drive"], dashboard._view.pulses
    assert plots.phase.drawn == {}
    show(dashboard, "Phase", slot=0)
    show(dashboard, "Spectrum", slot=1)
    assert plots.amplitude.drawn["drive"].y == pytest.approx(abs(pulse))
    t, phase = plots.phase.drawn["drive guess"][1:3]
    known = np.isfinite(phase)
    assert known.sum() > 100
    assert np.pi * phase[known] == pytest.approx(0.3 * t[known])
    omega, magnitude = plots.spectrum.drawn["drive"][1:3]
    summed = abs(np.exp(-1j * np.outer(omega, problem.midpoints)) @ pulse) * 6 / 180
    assert magnitude == pytest.approx(summed, abs=2e-3)


def test_populations_and_leakage_agree_with_qutip():
    dashboard = after(2, krotov(qutrit()))
    for label, ket in (("1", [0, 1, 0]), ("superposition", [1, 1, 0])):
        use(dashboard, "Start in", label)
        curves = dashboard._view.populations.plot.drawn
        expected = populations(qutrit(), dashboard.pulses, qutip.Qobj(ket).unit())
        finals = [curves[name].y[-1] for name in ("|0⟩", "|1⟩", "|2⟩")]
        assert finals == pytest.approx(expected, abs=1e-4)


def test_a_state_problem_on_an_uneven_grid_with_markup_for_a_name():
    problem = transfer()
    dashboard = after(3, octlab.Krotov(problem, lambda_a={"<b>x</b>": 1.0, "stokes": 4.0}))
    stairs = dashboard._view.pulses.amplitude.drawn["stokes"]
    assert np.unique(stairs.x) == pytest.approx(problem.tlist)
    assert stairs.y[::2] == pytest.approx(dashboard.pulses["stokes"])
    assert "state error" in text(dashboard._view.error)
    assert_markup_stays_text(dashboard)
    use(dashboard, "λₐ", 4.0)
    assert dashboard.optimizer.lambda_a == pytest.approx({"<b>x</b>": 2.0, "stokes": 8.0})


def test_each_change_of_settings_is_applied_and_marked():
    dashboard, expected = after(2), plain(2)
    for label, value, keywords in (
        ("Weights", "20:1, 1", {"weights": [20, 1, 1]}),
        ("States", "2d", {"states": "2d"}),
        ("λₐ", 0.5, {"lambda_a": 0.5}),
        ("auto", True, {"lambda_a": None}),
    ):
        use(dashboard, label, value)
        use(dashboard, "Step")
        expected.configure(**keywords)
        expected.step()
    assert dashboard.optimizer.history.J_T.tolist() == expected.history.J_T.tolist()
    assert dashboard._view.convergence.plot.rules == [(2, "a"), (3, "b"), (4, "c"), (5, "d")]
    assert "(c) from iteration 4: 2d states (4), λₐ = 0.5" in text(dashboard._view.details)
    use(dashboard, "auto", False)
    assert dashboard.optimizer.lambda_a == pytest.approx(expected.history.lambda_a["x"][-1], 0.01)


@pytest.mark.parametrize("typed", ["1:2", "0,5", "1,5:1", "a:b:c", "0:0:0", "1:nan:1", "-1 1 1"])
def test_bad_weights_show_an_error_and_change_nothing(typed):
    dashboard = after(1)
    use(dashboard, "Weights", typed)
    assert text(dashboard._error_display).lower().startswith("weights must be")
    assert dashboard.optimizer.weights == pytest.approx([1 / 3] * 3)


def test_a_warning_shows_while_it_applies():
    dashboard = after(1)
    use(dashboard, "States", "2")
    use(dashboard, "Weights", "10:1")
    use(dashboard, "Step")
    assert "only tells diagonal gates apart" in text(dashboard._status)
    use(dashboard, "States", "3")
    assert "diagonal" not in text(dashboard._status)


def test_sliding_back_discards_nothing_until_the_run_goes_on():
    dashboard, expected = after(6), plain(2)
    opt = dashboard.optimizer
    use(dashboard, "History", 2)
    use(dashboard, "λₐ", 3.0)
    use(dashboard, "States", "2d")
    assert (opt.iteration, opt.lambda_a, opt.states) == (6, 1.0, "3")
    assert text(dashboard._status).startswith("Iteration 2 ")
    assert dashboard._view.pulses.amplitude.drawn["x"].y == pytest.approx(
        expected.pulses["x"] / MHz
    )
    dashboard.run(1)
    dashboard.wait(60)
    expected.configure(states="2d", lambda_a=3.0)
    expected.step()
    assert opt.history.J_T.tolist() == expected.history.J_T.tolist()
    assert dashboard.previous.history.J_T.tolist() == plain(6).history.J_T.tolist()
    assert control(dashboard, "History").value == 3


def test_reset_keeps_the_settings_and_the_old_run():
    dashboard = after(3)
    use(dashboard, "λₐ", 2.0)
    dashboard.reset()
    opt = dashboard.optimizer
    assert (opt.iteration, opt.lambda_a, dashboard.previous.iteration) == (0, 2.0, 3)
    assert len(dashboard._view.convergence.plot.drawn["attempt 1"].y) >= 2


def test_pressing_run_twice_starts_one_run():
    dashboard = Dashboard(krotov(), iterations=10)
    control(dashboard, "Run").click()
    use(dashboard, "Run")
    assert dashboard.optimizer.iteration == 10


def endless():
    dashboard = Dashboard(krotov(lambda_a=300.0), iterations=100_000)
    dashboard.run()
    assert dashboard.running
    return dashboard


def test_controls_and_other_cells_may_act_during_a_run():
    dashboard = endless()
    opt = dashboard.optimizer
    opt.run(3, progress=False)
    control(dashboard, "λₐ").value = 200.0
    opt.step()
    assert dashboard.running
    use(dashboard, "Pause")
    assert (dashboard.running, opt.lambda_a, text(dashboard._error_display)) == (False, 200, "")
    assert dashboard._view.convergence.plot.drawn["J_T"].y.tolist() == opt.history.J_T.tolist()
    assert (np.diff(opt.history.J_T) < 0).all()
    assert text(dashboard._status).endswith("Paused")


def test_a_second_dashboard_takes_over_and_the_first_follows():
    first = endless()
    second = Dashboard(first.optimizer)
    second.reset()
    second.step()
    first.wait(60)
    assert (first.running, first.optimizer.iteration) == (False, 1)
    assert text(first._status) == text(second._status)


def test_waiting_can_time_out_and_closing_stops_the_run():
    dashboard = endless()
    with pytest.raises(TimeoutError, match="still at work"):
        dashboard.wait(0.01)
    dashboard.close()
    dashboard.wait(60)
    assert not dashboard.running


def test_a_diverging_run_stops_with_advice_and_can_go_on():
    dashboard = after(3)
    kept = dashboard.pulses["x"]
    use(dashboard, "λₐ", 1e-5)
    use(dashboard, "Run")
    assert "larger λₐ, or tick auto" in text(dashboard._status)
    use(dashboard, "λₐ", 1e-6)
    assert "larger λₐ" in text(dashboard._status)
    assert dashboard.pulses["x"].tolist() == kept.tolist()
    use(dashboard, "λₐ", 1.0)
    dashboard.step()
    assert "larger" not in text(dashboard._status)
    assert pytest.approx(plain(4).J_T) == dashboard.optimizer.J_T


def test_a_negative_functional_is_drawn_and_explained():
    problem = qubit(decay=3, amplitude=0.01, target=np.eye(2))
    dashboard = after(2, krotov(problem, weights=[100, 1, 1]))
    plot = dashboard._view.convergence.plot
    assert dashboard.optimizer.J_T < 0
    assert plot.drawn["−J_T"].y[-1] == -dashboard.optimizer.J_T
    assert np.isfinite([plot.y.scale.min, plot.y.scale.max]).all()
    assert "below zero" in text(dashboard._status)


def test_an_exception_shows_and_the_run_so_far_is_kept():
    class Faulty(octlab.Optimizer):
        def advance(self, x, memory):
            memory["calls"] = memory.get("calls", 0) + 1
            if memory["calls"] == 3:
                raise RuntimeError("<i>broken</i>")
            return x - self.landscape.gradient(x)

    dashboard = Dashboard(Faulty(qubit()), pace=None)
    use(dashboard, "Run")
    assert text(dashboard._error_display).startswith("This raised RuntimeError: <i>broken</i>\n")
    assert (dashboard.running, dashboard.optimizer.iteration) == (False, 2)
    with pytest.raises(RuntimeError, match="broken"):
        dashboard.step()


def test_saving_never_replaces_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("run.npz", "run-x.csv"):
        (tmp_path / name).write_text("mine")
    dashboard = after(2)
    use(dashboard, "Save run")
    assert "run-2.npz" in text(dashboard._error_display)
    assert octlab.load("run-2.npz").J_T == dashboard.optimizer.J_T
    dashboard.show(1)
    use(dashboard, "Export pulse")
    assert octlab.read_pulse("run-2-x.csv")[1].tolist() == plain(1).pulses["x"].tolist()
    assert {(tmp_path / name).read_text() for name in ("run.npz", "run-x.csv")} == {"mine"}
    use(dashboard, "File name", "missing/run")
    use(dashboard, "Save run")
    assert "folder that exists" in text(dashboard._error_display)


def test_an_export_has_the_problems_units(tmp_path):
    control = octlab.Control(qutip.sigmax(), 2.0, name="x")
    problem = octlab.GateProblem(0, [control], [0, 1], qutip.sigmax(), time_unit="µs")
    (path,) = Dashboard(octlab.Grape(problem)).export(tmp_path / "run")
    assert path.read_text().splitlines() == ["time [us],amplitude [rad/us]", "0.5,2.0"]


def test_a_control_name_cannot_steer_an_export_elsewhere(tmp_path):
    paths = Dashboard(octlab.Grape(transfer())).export(tmp_path / "mine.csv")
    assert paths == [tmp_path / "mine-b_x_b.csv", tmp_path / "mine-stokes.csv"]
    assert "ns" not in paths[0].read_text().splitlines()[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Dashboard(qubit()), "opt must be an optimiser"),
        (lambda: Dashboard(krotov(), iterations=0), "iterations must be between"),
        (lambda: Dashboard(krotov(), initial="7"), "initial must be one of '0', '1'"),
        (lambda: Dashboard(krotov(), view="Phase"), "view must be one of 'Gate', "),
        (lambda: Dashboard(krotov(), pace=0), "pace must be positive"),
        (lambda: Dashboard(krotov()).show(1), "iteration must be between 0 and 0"),
        (lambda: Dashboard(krotov()).save(" "), "name must be a file name"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
