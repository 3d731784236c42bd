"""What Krotov and Grape both promise."""

import copy
import itertools
import threading

import numpy as np
import pytest
import qutip

import octlab
from octlab import Control, Drive, Grape, Krotov, OptimizationWarning, models
from octlab.engine import launch
from octlab.optimizers import running, snapshot
from tests.systems import assert_same_run, random_gate_problem

pytestmark = pytest.mark.parametrize("method", [Krotov, Grape])
X, Z = qutip.sigmax(), qutip.sigmaz()
TLIST = np.linspace(0, 5, 101)


def busy_run(method, iterations):
    opt = method(random_gate_problem(2, intervals=30, decay=0.01))
    opt.run(iterations, progress=False)
    assert opt.iteration == iterations
    return opt


@pytest.mark.parametrize("kept_bytes", [2**30, 8000])
def test_a_rewound_run_repeats_itself(method, kept_bytes, monkeypatch):
    monkeypatch.setattr(snapshot, "_KEPT_BYTES", kept_bytes)
    opt, reference = busy_run(method, 20), busy_run(method, 20)
    assert (len(opt.runner.kept().snapshots) == 21) == (kept_bytes > 8000)
    np.testing.assert_equal(opt.pulses_at(7), busy_run(method, 7).pulses)
    opt.rewind(7)
    assert_same_run(opt, busy_run(method, 7))
    opt.run(13, progress=False)
    assert_same_run(opt, reference)


def test_changed_settings_are_recorded_and_rewound(method):
    opt = busy_run(method, 3)
    opt.configure(states="3", weights=[20, 1, 1])
    fresh = method(opt.problem.replace(guess=opt.pulses), states="3", weights=[20, 1, 1])
    for each in (opt, fresh):
        each.run(2, progress=False)
    np.testing.assert_allclose(opt.pulses["complex"], fresh.pulses["complex"])
    assert opt.history.changes[3].startswith("3 states, weighted 20:1:1")
    assert np.isnan(opt.history.terms[:, 3]).tolist() == [False] * 4 + [True] * 2
    with pytest.raises(ValueError, match="weights"):
        opt.configure(states="full", weights=[1])
    assert opt.states == "3"
    opt.rewind(2)
    assert (opt.states, opt.history.changes) == ("2d", {})


def test_a_list_of_states_equals_the_named_set(method):
    named = method(models.qubit(), states="3")
    listed = method(models.qubit(), states=[qutip.Qobj(s) for s in octlab.theory.state_set("3", 2)])
    for opt in (named, listed):
        opt.run(3)
    np.testing.assert_allclose(listed.history.J_T, named.history.J_T)


@pytest.mark.parametrize(
    ("kind", "operator", "bound"),
    [(Control, X, 0.31), (Control, X, (0.0, 0.35)), (Drive, qutip.destroy(2), 0.31)],
)
def test_bounds_hold_and_a_zero_shape_freezes(method, kind, operator, bound):
    shape = np.where(np.arange(100) % 10 == 0, 0, 1)
    control = kind(operator, 0.3, name="u", shape=shape, bound=bound)
    opt = method(octlab.GateProblem(-Z / 2, [control], TLIST, X, c_ops=[0.05 * Z]))
    opt.run(30)
    low, high = bound if isinstance(bound, tuple) else (-bound, bound)
    for n in range(opt.iteration + 1):
        pulse = opt.pulses_at(n)["u"]
        assert low <= pulse.real.min() <= abs(pulse).max() <= high
        assert (pulse[shape == 0] == 0.3).all()
    assert abs(pulse).max() == pytest.approx(high)
    assert 0.8 * opt.history.J_T[0] > opt.J_T


def test_a_run_says_why_it_stopped(method, capsys, monkeypatch):
    opt = method(models.qubit(decay=0))
    assert opt.run(2).reason == "iterations"
    assert "Iteration 2: J_T = " in capsys.readouterr().out
    assert opt.run(500, goal=1e-3).reason == "goal"
    assert opt.error <= 1e-3 < opt.problem.error(opt.pulses_at(opt.iteration - 1))
    assert opt.run(5000).reason == "converged"
    assert opt.error < 1e-8

    opt.rewind(0)
    monkeypatch.setattr(running.time, "monotonic", itertools.count().__next__)
    assert opt.run(500, seconds=3.5, progress=False).reason == "time"
    assert opt.iteration == 3


@pytest.mark.parametrize("control", [Control(X, 0), Control(Z, 0.3), Control(X, 0.3, shape=0)])
def test_a_start_without_gradient_is_named_at_once(method, control):
    problem = octlab.GateProblem(-Z / 2, [control], TLIST, qutip.sigmay())
    opt = method(problem, states="full")
    stop = opt.run(500)
    assert (stop.reason, opt.iteration) == ("stalled", 1)
    assert "no gradient" in stop.message
    assert "Try a guess" in stop.message
    with pytest.warns(OptimizationWarning, match="no gradient"):
        method(problem, states="full").step()


@pytest.mark.parametrize("sweeps", [3, 4, 7])
def test_ctrl_c_leaves_the_last_complete_iteration(method, sweeps, monkeypatch):
    opt = busy_run(method, 2)
    finish, calls = launch.finish, itertools.count(1)

    def interrupted(*arguments, **keywords):
        result = finish(*arguments, **keywords)
        if next(calls) == sweeps:
            raise KeyboardInterrupt
        return result

    monkeypatch.setattr(launch, "finish", interrupted)
    assert opt.run(50).reason == "interrupted"
    assert_same_run(opt, busy_run(method, opt.iteration))
    opt.run(12 - opt.iteration, progress=False)
    assert_same_run(opt, busy_run(method, 12))


def test_threads_take_turns(method):
    opt = busy_run(method, 0)
    threads = [threading.Thread(target=opt.step) for _ in range(8)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert_same_run(opt, busy_run(method, 8))


def test_a_deep_copy_goes_its_own_way(method):
    opt = busy_run(method, 4)
    twin = copy.deepcopy(opt)
    twin.run(3, progress=False)
    assert opt.iteration == 4
    assert_same_run(twin, busy_run(method, 7))
