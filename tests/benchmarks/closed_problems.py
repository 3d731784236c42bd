"""Closed systems, for benchmarks and for profiling. They use only the released API."""

import numpy as np
import qutip

import octlab
from octlab import shapes
from octlab.units import MHz


def cavity(levels=100):
    """A qubit and a dispersively coupled cavity, which is to go from its vacuum to a cat state.

    The shift and the Kerr term grow with the number of photons, and so does ‖H‖.
    """
    photons = levels // 2
    a = qutip.tensor(qutip.qeye(2), qutip.destroy(photons))
    b = qutip.tensor(qutip.destroy(2), qutip.qeye(photons))
    drift = -2.2 * MHz * a.dag() * a * b.dag() * b - 0.004 * MHz / 2 * a.dag() ** 2 * a**2
    # From some guesses, the release's line search crosses a ridge at which the present one stops.
    # From this one both take the same steps, so that their times can be compared.
    drives = [
        octlab.Drive(b / 2, shapes.flattop(0, 500, 50, amplitude=1 * MHz), name="qubit"),
        octlab.Drive(a / 2, shapes.flattop(0, 500, 50, amplitude=1 * MHz), name="cavity"),
    ]
    cat = sum(qutip.coherent(photons, alpha, method="analytic") for alpha in (2j, -2j)).unit()
    initial, target = (qutip.tensor(qutip.basis(2, 0), k) for k in (qutip.basis(photons, 0), cat))
    return octlab.StateProblem(drift, drives, np.linspace(0, 500, 251), initial, target)


def hopping(levels=100):
    """A particle on a chain, steered by a tilt and by the hopping. ‖H‖ is the same at any size."""
    hop = qutip.qdiags(np.ones(levels - 1), 1)
    tilt = qutip.qdiags(np.cos(np.pi * np.arange(levels) / 10), 0)
    controls = [octlab.Drive(hop / 2, 0.2, name="hop"), octlab.Control(tilt, 0.2, name="tilt")]
    initial, target = qutip.basis(levels, 0), qutip.basis(levels, min(levels - 1, 15))
    return octlab.StateProblem(hop + hop.dag(), controls, np.linspace(0, 10, 251), initial, target)


def fourier(size):
    k = np.arange(size)
    return np.exp(2j * np.pi * np.outer(k, k) / size) / np.sqrt(size)


def ising(qubits):
    """The drift of a chain, and the operators of an x and a y control on each qubit."""
    x, y, z = (
        [qutip.expand_operator(pauli, [2] * qubits, q) for q in range(qubits)]
        for pauli in (qutip.sigmax(), qutip.sigmay(), qutip.sigmaz())
    )
    drift = sum(z[q] * z[q + 1] for q in range(qubits - 1))
    return drift, [operator for pair in zip(x, y, strict=True) for operator in pair]


def random_gate(drift, operators, target, duration, intervals, seed):
    """A gate problem with a random guess, whose samples are all free to move."""
    guesses = np.random.default_rng(seed).uniform(-1, 1, (len(operators), intervals))
    controls = [octlab.Control(*pair, shape=1) for pair in zip(operators, guesses, strict=True)]
    return octlab.GateProblem(drift, controls, np.linspace(0, duration, intervals + 1), target)


def qft(qubits=5, duration=40, intervals=400, seed=0):
    """The quantum Fourier transform on an Ising chain."""
    return random_gate(*ising(qubits), fourier(2**qubits), duration, intervals, seed)


def hadamard(seed=0):
    """A qubit with a σz drift and a σx control, on 10 intervals."""
    return random_gate(qutip.sigmaz(), [qutip.sigmax()], fourier(2), 10, 10, seed)


def cnot(seed=0):
    return random_gate(*ising(2), qutip.gates.cnot(), 5, 50, seed)


def transmon():
    return octlab.models.transmon(dissipation=0)
