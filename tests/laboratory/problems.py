"""Well-known results that need a laboratory's constraints."""

from functools import partial

import numpy as np
import qutip

from octlab import Control, Drive, Ensemble, Formula, GateProblem, StateProblem, models, theory
from octlab.units import MHz

X, Y, Z = qutip.sigmax(), qutip.sigmay(), qutip.sigmaz()


def rydberg_cz(duration, guess):
    """Jandura and Pupillo, arXiv:2202.00903, on the levels 00, 01, 10, 11, 0r, r0 and W."""
    lowering = np.zeros((7, 7))
    lowering[[1, 2, 3], [4, 5, 6]] = 1, 1, np.sqrt(2)
    return GateProblem(
        0,
        [Drive(lowering / 2, guess, name="laser", shape=1, bound=1)],
        np.linspace(0, duration, 101),
        np.diag([1, 1, 1, -1]),
        basis=list(np.eye(7)[:4]),
        up_to="phases",
    )


def random_phases(seed):
    return np.random.default_rng(seed).uniform(-np.pi, np.pi, 100)


def phase_only(t, phase):
    return np.exp(1j * phase)


def transmon_x(duration, guess=None, **settings):
    a, levels = qutip.destroy(4), np.arange(4)
    if guess is None:
        guess = lambda t: 2 * np.pi / duration * np.sin(np.pi * t / duration) ** 2  # noqa: E731
    return GateProblem(
        np.diag(-250 * MHz * levels * (levels - 1) / 2),
        [Drive(a / 2, guess, name="drive", **settings)],
        np.linspace(0, duration, 161),
        X,
        basis=[qutip.basis(4, 0), qutip.basis(4, 1)],
        c_ops=[a / np.sqrt(30_000)],
        time_unit="ns",
    )


def drag(t, amplitude, beta, detuning):
    """A 6 ns raised cosine, with its derivative in the other quadrature."""
    envelope, slope = np.sin(np.pi * t / 6) ** 2, np.pi / 6 * np.sin(2 * np.pi * t / 6)
    return amplitude * (envelope + 1j * beta * slope) * np.exp(1j * detuning * (t - 3))


def drag_x():
    """It starts from the textbook's values: an area of π, and β = 1/anharmonicity."""
    return transmon_x(6, Formula(drag, amplitude=np.pi / 3, beta=-1 / (250 * MHz), detuning=0))


def smooth_rydberg():
    bounds = {"red": 695 * MHz, "blue": 502 * MHz}
    return models.rydberg().replace(bandwidth=150 * MHz, bound=bounds)


def flip(guess, gain=1, detuning=0):
    drive = Drive(gain * qutip.destroy(2) / 2, guess, name="drive", shape=1, bound=1)
    return GateProblem(detuning * Z / 2, [drive], np.linspace(0, 5 * np.pi, 101), X)


def robust_flip(guess):
    return Ensemble([flip(guess, g, d) for g in (0.9, 1, 1.1) for d in (-0.1, 0, 0.1)])


def bb1():
    """Wimperis's sequence: π at the phase 0, then π, 2π and π at φ, 3φ and φ."""
    return np.exp(1j * np.arccos(-1 / 4) * np.repeat([0, 1, 3, 3, 1], 20))


def ladder():
    """From the lowest of three levels to the highest. The guess has both pulses at once."""
    low, middle, high = (qutip.basis(3, k) for k in range(3))
    couplings = {"pump": low * middle.dag(), "Stokes": middle * high.dag()}
    bump = lambda t: 0.8 * np.sin(np.pi * t / 10) ** 2  # noqa: E731
    controls = [
        Control((A + A.dag()) / 2, bump, name=name, bound=4) for name, A in couplings.items()
    ]
    return StateProblem(0, controls, np.linspace(0, 10, 201), low, high)


def distance_from_the_gate(problem):
    """J_dist of the three states, as a functional."""
    initial = theory.state_set("3", problem.d)
    return partial(theory.J_dist, problem.target.full(), initial)
