import numpy as np
import pytest
import qutip

import octlab
from octlab.units import MHz
from octlab.widgets import IterationView
from octlab.widgets.iteration_view._bloch import bloch_vectors
from tests.widgets import laboratory
from tests.widgets.problems import control, krotov, qubit, qutrit, text, transfer, use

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
    assert np.isnan(view._pulse.drawn["new"].y).all()
    view.show("forward", 2.0)
    t, new = view._pulse.drawn["new"][1:3]
    assert np.isfinite(new).tolist() == (t < 2).tolist()
    assert new[t < 2] == pytest.approx(view.pulses["x"][t < 2] / MHz)
    shares = view._shares.drawn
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


def test_playing_runs_to_the_end_and_next_iteration_moves_the_optimiser():
    opt = krotov()
    view = IterationView(opt)
    view.show("forward", 4.8)
    use(view, "Play")
    assert control(view, "Sweep").value == control(view, "Sweep").max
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
