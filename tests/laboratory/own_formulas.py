"""Ensembles whose members have different functions in their formulas."""

from functools import partial

import numpy as np
import qutip
from scipy.signal import lfilter

from octlab import Control, Ensemble, Formula, GateProblem, Grape
from octlab.penalties import Occupation, Power
from tests.systems import random_gate_problem, random_hermitian

X = qutip.sigmax()
GAINS, SHARES = np.array([1, 0.8, 1.3]), np.array([0.5, 0.2, 0.3])


def line(t, volts, gain):
    return gain * volts


def flip(gain, volts=2.0, **settings):
    guess = Formula(partial(line, gain=gain), volts=volts)
    return GateProblem(0, [Control(X / 2, guess, name="x", **settings)], np.linspace(0, 1, 11), X)


def flips(**settings):
    return Ensemble([flip(gain, **settings) for gain in GAINS], SHARES)


def errors_at(volts, gains=GAINS):
    return 2 / 3 * np.cos(gains * volts / 2) ** 2


def optimised(problem, **settings):
    opt = Grape(problem, **settings)
    opt.run(30, progress=False)
    return opt


def filtered(t, samples, memory):
    return lfilter([1 - memory], [1, -memory], samples[0] + 1j * samples[1])


FILTERS = [partial(filtered, memory=memory) for memory in (0.2, 0.5)]
FILTERS.append(FILTERS[0])
SETTINGS = {
    "states": "3",
    "penalties": [Power(0.1), Occupation(random_hermitian(np.random.default_rng(0), 3), 0.3)],
}


def behind_filters(seed, **changes):
    """One control has free samples, and the drive passes through an uncertain filter."""
    first = random_gate_problem(seed, even=False, strength=0.3)
    samples = 0.2 * np.random.default_rng(seed).normal(size=(2, 10))
    members = [
        first.replace(
            drift=(1 + 0.1 * k) * first.drift,
            guess={"complex": Formula(function, samples=samples)},
            c_ops=first.c_ops[:k],
            **changes,
        )
        for k, function in enumerate(FILTERS)
    ]
    return Ensemble(members, SHARES)
