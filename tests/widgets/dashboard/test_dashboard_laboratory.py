import numpy as np
import pytest
import qutip

import octlab
from octlab import Ensemble, Formula, Grape, Krotov
from octlab.penalties import Power
from octlab.widgets import Dashboard
from octlab.widgets.parts.markup import number
from tests.laboratory import own_formulas
from tests.laboratory.problems import drag_x, flip, ladder, transmon_x
from tests.widgets import laboratory
from tests.widgets.laboratory import MIDDLE, OPTIMISERS, Downhill, J_dist, all_at_once, flips
from tests.widgets.problems import (
    MARKUP,
    assert_markup_stays_text,
    control,
    parts,
    populations,
    qubit,
    text,
    use,
)


def after(iterations, opt):
    dashboard = Dashboard(opt, iterations=iterations, pace=None)
    use(dashboard, "Run")
    assert text(dashboard._error_display) == ""
    return dashboard


def offered(dashboard):
    labels = {getattr(part, "description", "") for part in parts(dashboard)}
    return labels & {"States", "Weights", "λₐ", "Member"}


@pytest.mark.parametrize("make", OPTIMISERS.values(), ids=OPTIMISERS)
def test_every_button_gives_the_numbers_of_a_plain_run(make, tmp_path):
    dashboard, alone = after(3, opt := make()), make()
    alone.run(3, progress=False)
    assert opt.history.total.tolist() == alone.history.total.tolist()
    assert text(dashboard._view.error).startswith(number(alone.error))
    use(dashboard, "History", 1)
    exported = [octlab.read_pulse(path)[1] for path in dashboard.export(tmp_path / "run")]
    assert np.array(exported) == pytest.approx(np.array(list(alone.pulses_at(1).values())))
    use(dashboard, "Step")
    assert opt.history.total.tolist() == alone.history.total[:3].tolist()
    assert dashboard.save(tmp_path / "run").is_file()
    use(dashboard, "Reset")
    use(dashboard, "Run")
    assert opt.history.total.tolist() == alone.history.total.tolist()
    assert text(dashboard._error_display) == ""


@pytest.mark.parametrize("method", [Krotov, Grape])
def test_the_sum_with_the_penalties_falls_and_a_rise_of_J_T_is_no_fault(method):
    dashboard = after(4, opt := method(ladder(), penalties=[Power(5)]))
    history, curves = opt.history, dashboard._view.convergence.plot.drawn
    assert history.J_T[-1] > history.J_T[0]
    assert curves["J_T"].y.tolist() == history.J_T.tolist()
    assert curves["J_T + penalties"].y.tolist() == history.total.tolist()
    assert f"with penalties = {number(history.total[-1])}" in text(dashboard._status)
    assert dashboard._view.cautions == []
    assert "Power with weight 5" in text(dashboard._view.details)
    use(dashboard, "Reset")
    assert dashboard._view.convergence.plot.drawn["attempt 1"].y[-1] == history.error[-1]


def test_a_verdict_names_what_is_minimised():
    dashboard = after(500, Grape(qubit(points=41), penalties=[Power(1)]))
    assert "J_T + penalties has converged" in text(dashboard._status)


def test_penalties_outlast_other_states_and_weights():
    dashboard = after(2, opt := Krotov(flips(), penalties=[Power(0.3)]))
    use(dashboard, "States", "3")
    use(dashboard, "Weights", "5:1:1")
    use(dashboard, "Reset")
    fresh = Krotov(flips(), states="3", weights=[5, 1, 1], penalties=[Power(0.3)])
    assert opt.history.total == pytest.approx(fresh.history.total)
    assert f"with penalties = {number(fresh.history.total[0])}" in text(dashboard._status)


def test_a_functional_is_not_called_J_T_and_may_be_negative():
    dashboard = after(2, opt := Grape(qubit(), states="3", functional=lambda f: J_dist(f) - 9))
    curves = dashboard._view.convergence.plot.drawn
    assert curves["−functional"].y.tolist() == (-opt.history.J_T).tolist()
    assert f"functional = {number(opt.J_T)}" in text(dashboard._status)
    assert "J_T" not in text(dashboard._status) + "".join(curves)
    assert offered(dashboard) == set()


def test_under_a_functional_the_weights_change_only_the_occupation():
    dashboard = Dashboard(opt := all_at_once(Downhill))
    assert offered(dashboard) == {"Weights", "Member"}
    assert "J_dist, of 3 final states, replaces J_T" in text(dashboard._view.details)
    before = opt.history
    use(dashboard, "Weights", "1:9:1")
    assert before.J_T[0] == pytest.approx(opt.J_T)
    assert abs(opt.history.total[0] - before.total[0]) > 1e-5


def test_an_ensemble_shows_its_mean_its_worst_member_and_the_chosen_one():
    dashboard = after(1, opt := Grape(ensemble := flips()))
    errors = ensemble.errors(opt.pulses)
    assert text(dashboard._view.error) == f"{number(errors @ ensemble.weights)}mean gate error"
    assert dashboard._view.members.drawn[""] == pytest.approx(errors)
    worst = f"worst {number(errors.max())} (member {errors.argmax()})"
    assert worst in text(dashboard._view.details)
    for member in (1, 2):
        use(dashboard, "Member", member)
        plot = dashboard._view.populations.plot
        expected = populations(ensemble.problems[member], opt.pulses, qutip.fock_dm(2, 0))
        assert plot.drawn["|1⟩"].y[-1] == pytest.approx(expected[1], abs=1e-4)
        assert text(plot.aside) == f"of member {member}"
    use(dashboard, "History", 0)
    assert f"worst {number(ensemble.errors().max())}" in text(dashboard._view.details)


def test_the_pulse_and_the_populations_are_those_of_the_members_own_formula():
    dashboard = after(3, opt := Grape(own_formulas.flips()))
    use(dashboard, "Member", 2)
    area, view = 1.3 * opt.parameters["volts"], dashboard._view
    assert view.pulses.amplitude.drawn["x"].y == pytest.approx(area)
    assert text(view.pulses.amplitude.aside) == "of member 2"
    assert view.populations.plot.drawn["|1⟩"].y[-1] == pytest.approx(np.sin(area / 2) ** 2)
    assert view.members.drawn[""] == pytest.approx(own_formulas.errors_at(area / 1.3))


def test_a_formula_that_outruns_the_grid_gets_a_caution():
    class Faster(octlab.Optimizer):
        def advance(self, x, memory):
            return x + 3

    tone = Formula(lambda t, carrier: np.exp(1j * carrier * t), carrier=0.0)
    problem = flip(0.2).replace(guess=tone, tlist=np.linspace(0, 10, 21))
    assert "do not resolve the Formula" in after(2, Faster(problem))._view.cautions[0]


def test_members_may_have_other_levels_and_names():
    members = [flip(0.2), flip(0.2).replace(labels=["g", "e"], name=MARKUP)]
    dashboard = Dashboard(Grape(Ensemble(members)), initial="1")
    use(dashboard, "Member", 1)
    assert [label for label, _ in control(dashboard, "Start in").options] == ["|g⟩", "|e⟩", "|+⟩"]
    use(dashboard, "Start in", "e")
    assert dashboard._view.populations.plot.drawn["|e⟩"].y[0] == pytest.approx(1)
    assert text(dashboard._error_display) == ""


def test_parameters_are_those_of_the_iteration_on_show():
    dashboard, earlier = after(4, opt := Grape(drag_x())), Grape(drag_x())
    earlier.step()
    for iteration, expected in ((4, opt), (1, earlier)):
        dashboard.show(iteration)
        for name, value in expected.parameters.items():
            assert f"{name} = {number(value, 4)}" in text(dashboard._view.details)


def test_many_parameters_are_cut_short_and_their_names_stay_text():
    values = {MARKUP: 0.5, "pair": [1, 2], "long": np.ones(7)} | {f"c{k}": 0 for k in range(11)}
    guess = Formula(lambda t, **given: given[MARKUP] + 0 * t, **values)
    dashboard = Dashboard(Grape(transmon_x(6, guess)))
    shown = text(dashboard._view.details)
    assert "pair = [1.000, 2.000] · long = 7 values" in shown
    assert shown.endswith("c8 = 0 · 2 more in opt.parameters")
    assert_markup_stays_text(dashboard)


def test_a_gate_up_to_phases_says_so_and_gives_the_angles():
    dashboard = after(2, opt := Krotov(laboratory.cz()))
    assert text(dashboard._view.error) == f"{number(opt.error)}gate error up to phases"
    turn = opt.problem.phases(opt.pulses)[1] / np.pi
    assert f"{turn:.3f}π on qubit 2".replace("-", "−") in text(dashboard._view.details)


def test_the_population_of_a_target_subspace_ends_at_the_fidelity():
    problem = ladder().replace(target=np.diag([1, 1, 0]))
    inside = Dashboard(Krotov(problem, penalties=[MIDDLE]))._view.populations.plot.drawn
    assert inside["target subspace"].y[[0, -1]] == pytest.approx([1, 1 - problem.error()], abs=1e-5)
    assert "target subspace" not in Dashboard(Krotov(ladder()))._view.populations.plot.drawn


def test_the_spectrum_marks_the_bandwidth():
    dashboard = Dashboard(Grape(laboratory.banded()), view="Spectrum")
    curves = dashboard._view.pulses.spectrum.drawn
    assert np.unique(curves["drive bandwidth"].x) == pytest.approx([-300, 300])


def test_a_plain_problem_has_no_details():
    dashboard = Dashboard(octlab.Krotov(qubit()))
    assert (dashboard._view.details.value, offered(dashboard)) == ("", {"States", "Weights", "λₐ"})


def test_the_hint_after_saving_is_a_call_that_opens_the_run(tmp_path):
    def ramp(t, slope):
        return slope * t

    def excited(finals):
        return finals[0, 0, 0].real

    control = octlab.Control(qutip.sigmax(), octlab.Formula(ramp, slope=1), name="x <b> axis")
    problem = octlab.GateProblem(0, [control], np.linspace(0, 1, 11), qutip.sigmax())
    dashboard = Dashboard(opt := octlab.Grape(problem, functional=excited))
    use(dashboard, "Step")
    dashboard.save(tmp_path / "run")
    call = text(dashboard._error_display).removeprefix("Saved. Open it with ").removesuffix(".")
    assert eval(call.replace("...", "ramp", 1).replace("...", "excited")).J_T == opt.J_T
