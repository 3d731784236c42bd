"""Whatever is minimised is accurate, at the guess and after every iteration."""

import numpy as np
import pytest
import qutip

from octlab import Control, Drive, Grape, Krotov, Landscape, Optimizer, StateProblem
from octlab.penalties import Occupation
from tests.laboratory import reference

X, Z, LOWER = qutip.sigmax(), qutip.sigmaz(), qutip.destroy(2)
K0, K1 = qutip.basis(2, 0), qutip.basis(2, 1)
TLIST = np.linspace(0, 4, 201)


class Downhill(Optimizer):
    def advance(self, x, memory):
        gradient = self.landscape.gradient(x)
        return x - 0.5 * gradient / abs(gradient).max()


def forgotten(tlist):
    """The pulse ends early, and the decay wipes out all trace of it."""
    control = Control(X, np.where(np.arange(len(tlist) - 1) < 10, 2.5, 0))
    return StateProblem(0.3 * Z, [control], tlist, K0, K0, c_ops=[3 * LOWER])


@pytest.mark.filterwarnings("ignore:J_T . penalties has stalled")
@pytest.mark.parametrize("method", [Grape, Krotov])
@pytest.mark.parametrize("weight", [1, 300])
@pytest.mark.parametrize("tlist", [np.linspace(0, 20, 41), 20 * np.linspace(0, 1, 41) ** 1.3])
def test_an_occupation_that_leaves_no_trace_in_the_final_state(method, weight, tlist):
    problem, penalties = forgotten(tlist), [Occupation(K1.proj(), weight)]
    opt = method(problem, penalties=penalties)
    for _ in range(3):
        right = sum(reference.value(problem, opt.pulses, penalties=penalties))
        assert opt.history.total[-1] == pytest.approx(right, abs=5e-5, rel=5e-5)
        opt.step()


def test_a_functional_that_magnifies_a_small_population():
    def logarithm(finals):
        return np.log(finals[0, 1, 1].real)

    problem = StateProblem(Z, [Control(X, 0.01)], np.linspace(0, 4, 9), K0, K0, c_ops=[2 * LOWER])
    right = reference.value(problem, problem.guess, functional=logarithm)[0]
    land = Landscape(problem, functional=logarithm)
    assert land.value(land.x0) == pytest.approx(right, rel=5e-5)


def test_a_noisy_functional_asks_for_no_substeps():
    rng, problem = np.random.default_rng(0), forgotten(TLIST).replace(guess=1.0)
    noisy = Grape(problem, functional=lambda finals: finals[0, 1, 1].real + rng.normal())
    assert noisy.runner.present.splits == Grape(problem).runner.present.splits


HIDDEN = {
    "by another control": (0, [Control(Z, 45, shape=0), Drive(LOWER, 0.02)]),
    "by an offset that cancels the drift": (12 * Z - 35 * X, [Control(X, 35.02)]),
    "by two controls that cancel": (20 * Z, [Control(X, -30, shape=0), Control(X, 30.02)]),
}


@pytest.mark.parametrize("method", [Krotov, Grape, Downhill])
@pytest.mark.parametrize("case", HIDDEN)
def test_the_growth_of_a_weak_pulse_is_not_hidden(method, case):
    problem = StateProblem(*HIDDEN[case], TLIST, K0, K1, c_ops=[1.2 * LOWER])
    opt = method(problem)
    opt.run(20, progress=False)
    assert opt.J_T < 0.6
    for iteration in (5, 10, 20):
        right = reference.error(problem, opt.pulses_at(iteration))
        assert opt.history.J_T[iteration] == pytest.approx(right, abs=5e-5)
