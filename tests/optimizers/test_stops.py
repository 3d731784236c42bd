"""A run ends for the reason that it gives."""

import re

import numpy as np
import pytest
import qutip

from octlab import Control, Drive, GateProblem, Grape, Krotov, models, shapes
from octlab.optimizers import _best_iteration
from octlab.units import MHz, us

X, Y, Z = qutip.sigmax(), qutip.sigmay(), qutip.sigmaz()


def bounded(kind, seed):
    rng = np.random.default_rng(seed)
    if kind == "circle":
        guess = np.exp(2j * np.pi * rng.random(10))
        controls = [Drive(qutip.destroy(2) / 2, guess, bound=1, shape=1)]
    else:
        low, bound = (-1, 1) if kind == "symmetric" else (-0.3, (-0.3, 1))
        controls = [Control(A / 2, rng.choice([low, 1], 10), bound=bound, shape=1) for A in (X, Y)]
    return GateProblem(0, controls, np.linspace(0, 5.6, 11), Z)


@pytest.mark.parametrize("kind", ["circle", "symmetric", "pair"])
def test_a_restart_never_rescues_a_bounded_run(kind):
    for seed in range(30):
        opt = Grape(bounded(kind, seed))
        stop = opt.run(600, goal=1e-6, progress=False)
        if stop.reason != "goal":
            again = Grape(opt.problem.replace(guess=opt.pulses))
            again.run(100, progress=False)
            assert again.J_T > 0.999 * opt.J_T, seed


def test_a_drive_on_its_bound_reaches_the_gate():
    assert Grape(bounded("circle", 2)).run(40, goal=1e-6, progress=False).reason == "goal"


@pytest.mark.parametrize(("points", "states"), [(51, "2d"), (101, "2d"), (101, "3")])
def test_a_saddle_is_called_a_saddle(points, states):
    control = Control(X, shapes.flattop(0, 5, 0.5, amplitude=0.2))
    problem = GateProblem(-Z / 2, control, np.linspace(0, 5, points), Y)
    opt = Grape(problem, states=states)
    stop = opt.run(300, progress=False)
    assert opt.error == pytest.approx(2 / 3, abs=1e-3)
    assert (stop.reason, "saddle" in stop.message) == ("stalled", True)

    tilted = opt.pulses["control_1"] + 1e-3 * (problem.midpoints - 2.5)
    assert Grape(problem.replace(guess=tilted)).run(30, goal=1e-3).reason == "goal"


@pytest.mark.parametrize("method", [Krotov, Grape])
def test_a_true_minimum_is_still_called_one(method):
    # In this time the bound allows only half of the turn.
    control = Control(X / 2, 0.3, bound=1, shape=1)
    opt = method(GateProblem(0, control, np.linspace(0, np.pi / 2, 21), X))
    stop = opt.run(100, progress=False)
    assert opt.error == pytest.approx(1 / 3, abs=1e-6)
    assert (stop.reason, "minimum" in stop.message) == ("converged", True)


def transmon_x_gate():
    a = qutip.destroy(4)
    return GateProblem(
        -125 * MHz * a.dag() ** 2 * a**2,
        Drive(a / 2, shapes.blackman(0, 10, amplitude=np.pi / 4.2)),
        np.linspace(0, 10, 101),
        X,
        c_ops=[a / np.sqrt(30 * us)],
        basis=np.eye(4)[:, :2],
    )


def test_a_run_says_when_the_gate_was_better_before():
    opt = Grape(transmon_x_gate())
    message = opt.run(300, progress=False).message
    best = int(re.search(r'opt.rewind\((\d+)\).*states="full"', message)[1])
    errors = [opt.problem.error(opt.pulses_at(n)) for n in range(opt.iteration + 1)]
    # It checks two dozen of the 300, and the error jitters by 0.3 % from one to the next.
    assert errors[best] == pytest.approx(min(errors), rel=3e-3)
    assert best < 60
    assert f"from {errors[best]:.3e} to {errors[-1]:.3e}" in message
    assert np.isnan(opt.history.error).all()

    # The control: with the states that it suggests, the gate ends better than that best.
    full = Grape(opt.problem, states="full")
    assert "rewind" not in full.run(300, progress=False).message
    assert full.error < min(errors)


@pytest.mark.parametrize("method", [Krotov, Grape])
def test_a_run_that_improves_the_gate_says_nothing_of_it(method):
    assert "rewind" not in method(models.qubit(decay=0)).run(12, progress=False).message


@pytest.mark.parametrize("budget", [0, 3, 8, 24])
def test_the_search_for_the_best_iteration_keeps_to_its_budget(budget):
    asked = []

    def error_at(iteration):
        asked.append(iteration)
        return 1 + np.log((iteration + 1) / 41) ** 2

    J_T, unknown = 1 / np.arange(1, 302), np.full(301, np.nan)
    found = _best_iteration.find(J_T, unknown, range(301), error_at, budget)
    assert len(set(asked)) == len(asked) <= budget
    assert (found and found[0]) == {0: None, 3: 75, 8: 37, 24: 40}[budget]
