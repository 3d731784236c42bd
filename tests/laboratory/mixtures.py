"""Seeded random problems that combine the laboratory's features in every way."""

import itertools
from typing import NamedTuple

import numpy as np

from octlab import Ensemble, Formula, StateProblem
from octlab.penalties import Occupation, Power
from tests.systems import random_gate_problem, random_hermitian


def chirp(t, size, rate):
    return size[0] * np.sin(t) * np.exp(1j * rate * t**2) + 1j * size[1] ** 2


def ripple(t, rate, offset):
    return np.tanh(np.cos(3 * rate * t) + offset)


def curved(finals):
    return np.sum(abs(finals) ** 4) / len(finals) + np.sin(finals[-1, 0, 1].imag)


class Mixture(NamedTuple):
    pulse: str  # samples, band, formula, or filtered: a formula within a band
    goal: str  # gate, phases or projector
    ensemble: bool = False
    penalties: bool = False
    functional: bool = False

    def __str__(self):
        return "-".join([*self[:2], *(name for name in self._fields[2:] if getattr(self, name))])

    def problem(self, bound=None):
        members = [self._member(seed, bound) for seed in range(1 + 2 * self.ensemble)]
        return Ensemble(members, [3, 1, 2]) if self.ensemble else members[0]

    def settings(self):
        settings = {} if self.goal == "projector" else {"states": "3", "weights": [3, 2, 1]}
        if self.penalties:
            operator = random_hermitian(np.random.default_rng(7), 5) + np.eye(5)
            settings["penalties"] = [Power(0.03), Occupation(operator, 0.4), Power(0.01)]
        return settings | ({"functional": curved} if self.functional else {})

    def functions(self):
        """What `load` must be given."""
        formulas = {"formula": {"real": ripple, "complex": chirp}, "filtered": {"complex": chirp}}
        return formulas.get(self.pulse, {}) | ({"functional": curved} if self.functional else {})

    def _member(self, seed, bound):
        """Each member has other operators and a target of its own, and only one is closed."""
        sizes = {"levels": 5, "d": 4, "intervals": 12, "even": False, "strength": 0.3}
        first = random_gate_problem(0, **sizes)
        problem = random_gate_problem(seed, **sizes, decay=0 if seed == 1 else 0.1)
        guess, changes = first.guess, {"tlist": first.tlist, "bound": bound}
        if self.pulse in ("band", "filtered"):
            changes["bandwidth"] = {"complex": 4.5}
        if self.pulse in ("formula", "filtered"):
            guess["complex"] = Formula(chirp, size=[0.5, 0.4], rate=0.3)
        if self.pulse == "formula":
            guess["real"] = Formula(ripple, rate=0.3, offset=0)
        problem = problem.replace(guess=guess, **changes)
        if self.goal != "projector":
            return problem.replace(up_to="phases" if self.goal == "phases" else None)
        start, *kets = problem.basis[:3]
        system, target = (
            (problem.drift, problem.controls, problem.tlist),
            sum(k.proj() for k in kets),
        )
        return StateProblem(*system, start, target, c_ops=problem.c_ops)


_PULSES, _GOALS = ("samples", "band", "formula", "filtered"), ("gate", "phases", "projector")
ALL = [Mixture(*each) for each in itertools.product(_PULSES, _GOALS, *[(False, True)] * 3)]
LINEAR = [each for each in ALL if each.pulse == "samples" and not each.functional]
# Every seventh has each feature with and without every other one.
SOME = ALL[4::7]
