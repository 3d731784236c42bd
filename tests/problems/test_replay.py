import numpy as np
import pytest
import qutip

import octlab
from octlab.engine.propagator import Propagator
from octlab.problems import replay
from octlab.problems.replay import replayed_error
from tests.systems import exact_error, random_gate_problem, random_state


@pytest.mark.parametrize("decay", [0, 1e-3, 100])
@pytest.mark.parametrize("even", [True, False])
@pytest.mark.parametrize(("intervals", "strength"), [(1, 30), (10, 1), (40, 30), (300, 1)])
def test_the_replay_is_exact_on_any_grid(intervals, strength, even, decay):
    problem = random_gate_problem(
        0, levels=4, d=3, intervals=intervals, strength=strength, even=even, decay=decay
    )
    assert replayed_error(problem, None) == pytest.approx(exact_error(problem), abs=3e-8)


@pytest.mark.parametrize("turn", [0.4, 3])
def test_errors_do_not_pile_up_over_many_intervals(turn):
    tlist = np.arange(1001.0)
    control = octlab.Control(qutip.sigmax(), 2e-3 * np.cos(turn * tlist[1:]))
    drift, c_ops = turn / 2 * qutip.sigmaz(), [3e-3 * qutip.destroy(2)]
    problem = octlab.GateProblem(drift, [control], tlist, qutip.gates.snot(), c_ops=c_ops)
    assert replayed_error(problem, None) == pytest.approx(exact_error(problem), abs=3e-8)


@pytest.mark.parametrize("entries", [1, 2 * 4**2])
def test_probes_that_do_not_fit_in_one_block_go_in_several(entries, monkeypatch):
    monkeypatch.setattr(replay, "_MOST_ENTRIES", entries)
    problem = random_gate_problem(1, levels=4, d=3)
    assert replayed_error(problem, None) == pytest.approx(exact_error(problem), abs=3e-8)


@pytest.mark.parametrize("decays_to", [0, 1])
def test_probes_that_share_a_solution_are_told_apart(decays_to):
    # Only level 0 is driven, and levels 1 and 2 stay apart from it unless a jump leads there.
    drive = octlab.Drive(qutip.projection(4, 0, 3), np.exp(1j * np.arange(10)))
    problem = octlab.GateProblem(
        np.diag([0, 1, 2.5, 0.3]),
        [drive],
        np.linspace(0, 3, 11),
        random_gate_problem(3, d=3).target,
        c_ops=[0.5 * qutip.projection(4, decays_to, 3), 0.2 * qutip.num(4)],
        basis=list(np.eye(4)[:3]),
    )
    assert replayed_error(problem, None) == pytest.approx(exact_error(problem), abs=3e-8)


@pytest.mark.parametrize("decay", [0, 0.3])
@pytest.mark.parametrize("goal", ["ket", "mixed", "subspace", "phases"])
def test_every_goal_is_replayed_without_the_engine(goal, decay, monkeypatch):
    rng = np.random.default_rng(0)
    problem = random_gate_problem(2, levels=4, decay=decay, even=False).replace(up_to="phases")
    states = {
        "ket": problem.basis,
        "mixed": (random_state(rng, 4), random_state(rng, 4)),
        "subspace": (random_state(rng, 4), np.diag([1, 0, 1, 0])),
    }
    if goal in states:
        system = problem.drift, problem.controls, problem.tlist
        problem = octlab.StateProblem(*system, *states[goal], c_ops=problem.c_ops)
    error = problem.error()
    monkeypatch.setattr(Propagator, "__getattribute__", None)
    assert replayed_error(problem, None) == pytest.approx(error, abs=1e-6)


def test_a_ket_of_many_levels_needs_no_matrix_and_ignores_an_offset_of_the_energy():
    a, area = qutip.destroy(1000), 3
    push = octlab.Control(1j * (a.dag() - a), area)
    target = qutip.basis(1000, area**2)
    problem = octlab.StateProblem(
        1e6 * qutip.qeye(1000), [push], np.linspace(0, 1, 11), qutip.basis(1000, 0), target
    )
    poisson = np.exp(-(area**2)) * np.prod(area**2 / np.arange(1, area**2 + 1))
    assert replayed_error(problem, None) == pytest.approx(1 - poisson, abs=1e-8)
