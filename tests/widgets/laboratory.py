"""Small optimisers with a laboratory's constraints, one at a time and together."""

import numpy as np
import qutip

import octlab
from octlab import Ensemble, Grape, Krotov, theory
from octlab.penalties import Occupation, Power
from octlab.units import MHz
from tests.laboratory.own_formulas import behind_filters
from tests.laboratory.problems import X, drag_x, flip, ladder, rydberg_cz, transmon_x
from tests.widgets.problems import qubit

MIDDLE = Occupation(qutip.fock_dm(3, 1), 0.5)


class Downhill(octlab.Optimizer):
    def advance(self, x, memory):
        return x - 0.1 * self.landscape.gradient(x)


def J_dist(finals):
    return theory.J_dist(X, theory.state_set("3", 2), finals)


def banded(**settings):
    return transmon_x(8, bandwidth=300 * MHz, **settings)


def flips():
    return Ensemble([flip(0.2, gain) for gain in (1, 1.3, 0.9)], [2, 1, 1])


def cz():
    return rydberg_cz(7.62, lambda t: np.exp(1j * np.sin(t)))


def into_subspace():
    return ladder().replace(target=np.diag([0, 1, 1]))


def all_at_once(method):
    problem = drag_x().replace(up_to="phases", bandwidth=400 * MHz, bound=2)
    members = [problem, problem.replace(drift=1.1 * problem.drift)]
    penalties = [Power(0.01), Occupation(qutip.fock_dm(4, 2), 0.1)]
    return method(Ensemble(members), states="3", penalties=penalties, functional=J_dist)


OPTIMISERS = {
    "bandwidth": lambda: Grape(banded()),
    "formula": lambda: Downhill(drag_x()),
    "phases": lambda: Krotov(cz()),
    "ensemble": lambda: Krotov(flips()),
    "ensemble of states": lambda: Grape(Ensemble([ladder(), into_subspace()])),
    "a formula for each member": lambda: Grape(behind_filters(0)),
    "projector": lambda: Krotov(into_subspace()),
    "penalties": lambda: Krotov(ladder(), penalties=[MIDDLE, Power(0.01)]),
    "functional": lambda: Grape(qubit(), states="3", functional=J_dist),
    "all, Grape": lambda: all_at_once(Grape),
    "all, own": lambda: all_at_once(Downhill),
}
