import re

import numpy as np
import pytest
import qutip

import octlab
from octlab.units import MHz
from octlab.widgets import IterationView
from octlab.widgets.iteration_view._bloch import bloch_vectors, turned
from tests.widgets import laboratory
from tests.widgets.problems import (
    assert_markup_stays_text,
    control,
    krotov,
    qubit,
    qutrit,
    text,
    transfer,
    use,
)

OPTIMISERS = {
    "qubit": krotov,
    "chosen step": lambda: krotov(states="full", lambda_a=None),
    "drive": lambda: krotov(qutrit(), states="d+1", weights=[3, 0, 1]),
    "state": lambda: octlab.Krotov(transfer(), lambda_a=2.0),
    "phases": lambda: octlab.Krotov(laboratory.cz().replace(bound=None), lambda_a=1.0),
    "projector": lambda: octlab.Krotov(transfer().replace(target=np.diag([0, 1, 1])), lambda_a=2.0),
}


@pytest.mark.parametrize("make", OPTIMISERS.values(), ids=OPTIMISERS)
def test_it_ends_on_the_pulse_of_step_and_the_shares_add_up(make):
    opt = make()
    opt.step()
    old, view = opt.pulses, IterationView(opt)
    view.show("forward")
    assert opt.iteration == 1
    opt.step()
    for name, pulse in opt.pulses.items():
        assert view.pulses[name].tolist() == pulse.tolist()
        assert abs(pulse - old[name]).max() > 1e-3
        assert view.shares[name].sum(axis=0) == pytest.approx(pulse - old[name], abs=1e-9)
    assert "Done: J_T goes from" in text(view._status)


def test_the_update_builds_up_during_the_forward_sweep_only():
    view = IterationView(krotov())
    view.show("backward", 1.0)
    assert np.isnan(view._curves.pulse.drawn["new"].y).all()
    view.show("forward", 2.0)
    t, new = view._curves.pulse.drawn["new"][1:3]
    # The interval that begins at t = 2 has just had its update.
    assert np.isfinite(new).tolist() == (t < 2.025).tolist()
    assert new[t < 2] == pytest.approx(view.pulses["x"][t < 2] / MHz)
    shares = view._curves.shares.drawn
    assert shares["ρ₂"].y[t < 2] == pytest.approx(view.shares["x"][1, t < 2] / MHz)
    # The identity commutes with every Hamiltonian, so ρ₃ has almost no say.
    assert np.nanmax(abs(shares["ρ₃"].y)) < 0.01 * np.nanmax(abs(shares["whole update"].y))


def test_the_states_drawn_agree_with_qutip():
    problem = qutrit()
    view = IterationView(krotov(problem, states="2d"))
    use(view, "State", 0)
    options = {"max_step": 0.01, "atol": 1e-10}

    def at_T(rho, pulses, start):
        H = problem.hamiltonian(pulses)
        return qutip.mesolve(H, rho, [start, 6], problem.c_ops, options=options).states[-1].full()

    view.show("forward")
    expected = at_T(qutip.fock_dm(3, 0), view.pulses, 0)
    assert view._states.drawn["ρ"] == pytest.approx(expected, abs=1e-4)
    view.show("backward", 3.0)
    # ⟨σ(t), ρ⟩ is how much of any ρ at t reaches the target under the old pulse.
    rho = qutip.rand_dm(3, seed=1)
    overlap = np.vdot(view._states.drawn["σ"], rho.full())
    assert overlap == pytest.approx(at_T(rho, None, 3)[1, 1], abs=1e-4)
    assert "octlab-matrix" in view._states.value


def test_a_qubit_is_drawn_on_the_bloch_sphere():
    assert "Bloch sphere" in IterationView(krotov())._states.value
    plus_i = np.array([[1, -1j], [1j, 1]]) / 2
    assert bloch_vectors(np.array([np.diag([1, 0]), plus_i])).tolist() == [[0, 0, 1], [0, 1, 0]]


def test_the_sphere_has_the_axis_and_the_target_of_what_is_chosen():
    Y = octlab.Control(qutip.sigmay(), 0.1, name="y")
    H = qutip.gates.hadamard_transform()
    problem = octlab.GateProblem(
        qutip.sigmaz(), [octlab.Control(qutip.sigmax(), 0.3), Y], np.linspace(0, 2, 101), H
    )
    with pytest.warns(UserWarning, match="With these weights"):
        view = IterationView(krotov(problem, weights=[0, 1, 1]))
    use(view, "State", 0)
    use(view, "Curve", 1)
    drawn = view._states.drawn
    # ρ₁ = diag(2/3, 1/3) is turned from z to x, and has that target even without a weight.
    assert bloch_vectors(drawn["target"]) == pytest.approx([1 / 3, 0, 0])
    assert drawn["H"] == pytest.approx(qutip.sigmay().full())
    assert {"H₂ axis", "target", "ρ₁", "σ"} <= set(
        re.findall(r">([^<]*)</text>", view._states.value)
    )


def test_a_turn_on_the_sphere_has_the_sense_of_a_positive_pulse():
    rho, U = qutip.rand_dm(2, seed=2), (-0.2j * qutip.sigmax()).expm()
    (after,) = turned(bloch_vectors(rho.full()), np.array([1, 0, 0]), np.array([0.4]))
    assert after == pytest.approx(bloch_vectors((U * rho * U.dag()).full()))


def test_a_larger_system_has_the_target_and_the_operator_as_matrices():
    view = IterationView(krotov(qutrit(), states="2d"))
    use(view, "State", 0)
    use(view, "Curve", 1)
    a = qutip.destroy(3).full()
    assert view._states.drawn["target"] == pytest.approx(np.diag([0, 1, 0]))
    assert view._states.drawn["H"] == pytest.approx(0.5j * (a - a.T))
    assert all(title in text(view._states) for title in ("target, σ(T)", "H₂, of Im drive"))
    assert_markup_stays_text(IterationView(octlab.Krotov(transfer(), lambda_a=2.0)))


@pytest.mark.parametrize("problem", [qubit(), laboratory.cz()], ids=["4 states", "8 states"])
def test_a_state_has_one_colour_which_nothing_else_has(problem):
    view = IterationView(krotov(problem, states="2d"))
    for name, state in control(view, "State").options:
        use(view, "State", state)
        view.show("forward", problem.tlist[-1] / 2)
        curves = {**view._curves.shares.drawn, **view._curves.pulse.drawn}
        colour = curves.pop(name).colour
        assert colour not in [curve.colour for curve in curves.values()]
        assert re.findall(f"border-color:{colour}.*?<small>(.*?)<", view._formula.value) == [name]
        on_sphere = set(re.findall(r"#\w{6}", view._states.value))
        assert on_sphere == ({colour, curves["new"].colour} if problem.dimension == 2 else set())


def scales(view):
    return [(p.y.scale.min, p.y.scale.max) for p in (view._curves.pulse, view._curves.shares)]


def test_the_scales_hold_still_until_the_update_is_too_small_to_read():
    opt = krotov(states="2d")
    view = IterationView(opt)
    first = scales(view)
    for state, (sweep, time) in enumerate([("backward", 2), ("forward", 1), ("forward", None)]):
        use(view, "State", state)
        view.show(sweep, time)
        assert scales(view) == first
    view.next_iteration()
    assert scales(view)[1] == first[1]
    opt.run(30, progress=False)
    view.next_iteration()
    low, high = scales(view)[1]
    assert np.ptp(view._curves.shares.drawn["whole update"].y) > 0.2 * (high - low)


def test_times_are_shown_and_clicked_in_the_unit_of_the_plots():
    X = octlab.Control(qutip.sigmax(), 3e7, name="x")
    tlist = np.linspace(0, 5e-8, 101)
    problem = octlab.GateProblem(5e7 * qutip.sigmaz(), [X], tlist, qutip.sigmax(), time_unit="s")
    view = IterationView(krotov(problem, lambda_a=1e-8))
    view.show("backward", 2e-8)
    assert "Backward, t = 20 ns" in text(view._status)
    for plot, x, sweep in (
        ("pulse", 10, "Backward"),
        ("shares", 30, "Forward"),
        ("pulse", 40, "Forward"),
    ):
        getattr(view._curves, plot)._probe._handle_custom_msg({"x": x + 0.1}, [])
        view.wait(60)
        assert f"{sweep}, t = {x} ns" in text(view._status)
        assert view._curves.pulse.rules[0][0] == pytest.approx(x)


def test_play_and_pause_show_whether_it_plays():
    view = IterationView(krotov())

    def standing_out():
        return [label for label in ("Play", "Pause") if control(view, label).button_style]

    assert standing_out() == ["Play"]
    view.play()
    assert standing_out() == ["Pause"]
    use(view, "Sweep", 197)
    assert (standing_out(), control(view, "Sweep").value) == (["Play"], 197)
    use(view, "Play")
    assert (standing_out(), "Done" in text(view._status)) == (["Play"], True)


def test_playing_runs_to_the_end_and_next_iteration_moves_the_optimiser():
    opt = krotov()
    view = IterationView(opt)
    view.show("forward", 4.8)
    use(view, "Play")
    assert control(view, "Sweep").value == control(view, "Sweep").limits[1]
    shown = view.pulses["x"].tolist()
    use(view, "Next iteration")
    assert (opt.iteration, opt.pulses["x"].tolist()) == (1, shown)
    opt.run(2, progress=False)
    view.show()
    assert "has moved since" in text(view._status)
    view.next_iteration()
    assert opt.iteration == 3
    assert text(view._status).startswith("Iteration 4 ")


def test_a_diverging_iteration_is_explained():
    view = IterationView(krotov(lambda_a=1e-9))
    view.show()
    assert "Use a larger λₐ" in text(view._status)
    assert view.pulses["x"].tolist() == qubit().guess["x"].tolist()
    assert not view.shares["x"].any()
    assert "no update" in text(view._formula)


def test_a_gate_up_to_phases_says_where_sigma_starts():
    assert "with its best Z rotations" in text(
        IterationView(octlab.Krotov(laboratory.cz()))._status
    )


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ("ensemble", r"opt must optimise a single problem.*problems\[0\]"),
        ("penalties", "opt must have no penalties.*but had Occupation. Use Dashboard"),
        ("bandwidth", "but was Grape. Krotov takes no bandwidth"),
        ("formula", "but was Downhill. Krotov takes no bandwidth, Formula"),
        ("functional", "or functional, so use Dashboard"),
    ],
)
def test_what_it_cannot_show_is_refused_with_the_reason(kind, message):
    with pytest.raises((TypeError, ValueError), match=message):
        IterationView(laboratory.OPTIMISERS[kind]())


def test_grape_has_no_sweeps_to_show():
    with pytest.raises(TypeError, match="opt must be a Krotov optimiser"):
        IterationView(octlab.Grape(qubit()))
