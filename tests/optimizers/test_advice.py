"""What a run says is true, and following its advice does no harm."""

import numpy as np
import pytest
import qutip

import octlab
from octlab import Control, GateProblem, Grape, Krotov, OptimizationWarning, StateProblem, models
from tests.optimizers.own_methods import Descent

X, Y, Z = qutip.sigmax(), qutip.sigmay(), qutip.sigmaz()
K0 = qutip.basis(2, 0)
TLIST = np.linspace(0, 4, 41)


def staying():
    """The problem's own error rises as `excitation` falls."""
    return StateProblem(Z, [Control(X, 0.1)], TLIST, K0, K0)


def excitation(finals):
    return 1 - finals[0, 1, 1].real


def test_a_run_with_a_functional_is_not_told_to_rewind():
    opt = Descent(staying(), 1.0, functional=excitation)
    message = opt.run(60, error_every=1, progress=False).message
    assert opt.J_T < 1e-3 < 0.99 < opt.error
    assert "rewind" not in message


def test_a_functional_that_has_changed_is_named_as_the_cause_of_a_stall(tmp_path):
    offset = [0]
    opt = Grape(staying(), functional=lambda finals: excitation(finals) + offset[0])
    opt.run(2, progress=False)
    offset[0] = 5
    with pytest.warns(OptimizationWarning, match="has changed: .* load will need the function as"):
        octlab.save(opt, tmp_path / "run.npz")
    with pytest.warns(OptimizationWarning, match="has changed: .* goes on with the functional as"):
        message = opt.run(5, progress=False).message
    assert f"has changed: it gave {opt.J_T:.3g} for these pulses, and now gives 5." in message


def test_a_goal_says_that_it_is_not_about_the_functional():
    stop = Grape(staying(), functional=excitation).run(50, goal=0.1, progress=False)
    assert stop.reason == "goal"
    assert "Iteration 0: functional = 9.9" in stop.message
    assert "goal applies to the error against the problem's target, and not to" in stop.message


@pytest.mark.parametrize(
    ("method", "populations", "reason"),
    [
        (Krotov, [0.5, 0.5], "stalled"),
        (Grape, [0.5, 0.5], "stalled"),
        (Grape, [0.4, 0.6], "converged"),
    ],
)
def test_a_mixed_target_is_not_called_reached_and_the_advice_reaches_it(
    method, populations, reason
):
    problem = StateProblem(0, [Control(X, 0.3)], TLIST, K0, np.diag(populations), c_ops=[Z])
    with pytest.warns(OptimizationWarning, match="mixed state"):
        opt = method(problem.replace(bound=2))
    stop = opt.run(3000, progress=False)
    assert opt.error > 1e-4
    assert stop.reason == reason
    assert "converged to zero" not in stop.message
    advice = stop.message.partition("such as ")[2].partition("\n")[0].rstrip(".")
    cured = Grape(problem, functional=eval(advice, {"np": np, "problem": problem}))
    cured.run(200, progress=False)
    assert cured.error < opt.error / 100


def test_states_that_miss_an_error_are_blamed_for_it():
    problem = GateProblem(0, [Control(Z, 0.3)], TLIST, qutip.qeye(2))
    with pytest.warns(OptimizationWarning, match="cannot tell all gates apart"):
        opt = Grape(problem.replace(target=Z, controls=[Control(X, 0.1)]), states=[K0])
    assert f"converged to zero, but the error is {2 / 3:.1e}" in opt.run(50, progress=False).message


def test_a_descent_with_the_wrong_sign_is_told_that_it_climbed():
    opt = Descent(models.qubit(points=21, decay=0), -1.0)
    stop = opt.run(2000, progress=False)
    assert stop.reason == "stalled"
    assert f"J_T rose from {opt.history.J_T[0]:.3g} to {opt.J_T:.3g}." in stop.message
    assert "sign" in stop.message
    assert "saddle" not in stop.message


def test_a_scaled_landscape_that_is_given_the_x_of_advance_warns():
    opt = Descent(models.qubit(points=21))
    opt.landscape = octlab.Landscape(opt.problem, scaled=True)
    with pytest.warns(OptimizationWarning, match="has scaled=True, and takes it for another pulse"):
        opt.step()


@pytest.mark.parametrize("name", ["step", "run", "rewind", "verify"])
@pytest.mark.parametrize("value", [0.1, np.sqrt])
def test_an_attribute_that_hides_a_method_gets_a_warning(name, value):
    opt = Descent(models.qubit(points=21))
    with pytest.warns(OptimizationWarning, match=rf"self.{name} = .* hides .* {name}\(\)") as seen:
        setattr(opt, name, value)
    assert (getattr(opt, name), seen[0].filename) == (value, __file__)


def test_so_does_one_of_the_class_and_run_still_works():
    with pytest.warns(OptimizationWarning, match="Mine.step = 0.1 hides .* step_size"):

        class Mine(octlab.Optimizer):
            step = 0.1

            def advance(self, x, memory):
                return x - self.step * self.landscape.gradient(x)

    assert Mine(models.qubit(points=21)).run(2, progress=False).reason == "iterations"


@pytest.mark.parametrize("name", ["iteration", "history", "weights", "problem"])
def test_an_attribute_of_the_optimiser_itself_is_refused(name):
    with pytest.raises(AttributeError, match=f"{name} must not be assigned to, .* another name"):
        setattr(Descent(models.qubit(points=21)), name, 0)
