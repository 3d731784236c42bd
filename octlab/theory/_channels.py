"""Quantum channels. A channel is a function that takes a density matrix and returns one.

Examples:
    >>> from octlab.theory import amplitude_damping
    >>> amplitude_damping(0.25)([[0, 0], [0, 1]]).real.round(2).tolist()
    [[0.25, 0.0], [0.0, 0.75]]
"""

from collections.abc import Callable
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from octlab._checks import Array, finite_number, one_of, whole_number
from octlab.theory._matrices import matrices, matrix

Channel = Callable[[Any], Array]

_X = np.array([[0, 1], [1, 0]])
_SWAP = np.eye(4)[[0, 2, 1, 3]]
# Each takes |0⟩ to the state that it is named after.
_FROM_ZERO = {"0": np.eye(2), "+": np.array([[1, 1], [1, -1]]) / np.sqrt(2)}


def kraus_channel(operators: Any) -> Channel:
    """ρ → Σ EρE†. It keeps the trace if Σ E†E = 1, and loses population if that sum is less."""
    kraus = matrices("operators", operators)
    if not kraus:
        raise ValueError("operators must hold at least one matrix, but was empty.")
    kraus = [E.copy() for E in matrices("operators", kraus, len(kraus[0]))]

    def channel(rho: Any) -> Array:
        rho = matrix("rho", rho, len(kraus[0]))
        return np.sum([E @ rho @ E.conj().T for E in kraus], axis=0)

    return channel


def unitary_channel(U: Any) -> Channel:
    """ρ → UρU†."""
    return kraus_channel([_unitary("U", U)])


def dephasing(p: float, d: int = 2) -> Channel:
    """Measures d levels with probability p, which shrinks every coherence by 1 − p."""
    p, one = _probability("p", p), np.eye(whole_number("d", d, least=1))
    return kraus_channel([np.sqrt(1 - p) * one, *(np.sqrt(p) * np.diag(ket) for ket in one)])


def amplitude_damping(p: float, qubits: int = 1, *, towards: str = "0") -> Channel:
    """Each qubit decays with probability p, `towards` the state `"0"` or `"+"`."""
    p = _probability("p", p)
    stay = np.array([[1, 0], [0, np.sqrt(1 - p)]])
    jump = np.array([[0, np.sqrt(p)], [0, 0]])
    V = _FROM_ZERO[one_of("towards", towards, _FROM_ZERO)]
    each = product([V @ stay @ V.T, V @ jump @ V.T], repeat=whole_number("qubits", qubits, least=1))
    return kraus_channel([reduce(np.kron, factors) for factors in each])


def leakage(p: float, d: int = 2) -> Channel:
    """The highest of d levels leaves the logical subspace with probability p."""
    kept = np.ones(whole_number("d", d, least=1))
    kept[-1] = np.sqrt(1 - _probability("p", p))
    return kraus_channel([np.diag(kept)])


def faulty_gate(
    target: Any,
    *,
    phase: float = 0.0,
    rotation: float = 0.0,
    swap: float = 0.0,
    dephase: float = 0.0,
    damp: float = 0.0,
    towards: str = "0",
    leak: float = 0.0,
) -> Channel:
    """A gate on one or two qubits, after errors that act in the order of the arguments.

    The errors come first, so which states notice them does not depend on the gate.

    Args:
        target: The 2×2 or 4×4 gate.
        phase: An extra phase on the highest level, in radians.
        rotation: The angle by which the first qubit turns about x, in radians.
        swap: The power of SWAP, from 0 for none to 1 for a whole one. Needs two qubits.
        dephase: The probability of `dephasing`.
        damp: The probability of `amplitude_damping`.
        towards: The state that the damping leads to, `"0"` or `"+"`.
        leak: The probability of `leakage`.
    """
    gate = _unitary("target", target)
    d = len(gate)
    if d not in (2, 4):
        raise ValueError(f"target must be a 2×2 or 4×4 matrix, but had shape {gate.shape}.")
    U = np.diag([1] * (d - 1) + [np.exp(1j * finite_number("phase", phase))])
    half = finite_number("rotation", rotation) / 2
    U = np.kron(np.cos(half) * np.eye(2) - 1j * np.sin(half) * _X, np.eye(d // 2)) @ U
    if finite_number("swap", swap):
        if d == 2:
            raise ValueError(f"swap must be 0 for a gate on one qubit, but was {swap}.")
        singlet = (np.eye(4) - _SWAP) / 2
        U = (np.eye(4) + (np.exp(1j * np.pi * swap) - 1) * singlet) @ U
    steps = [
        unitary_channel(U),
        dephasing(_probability("dephase", dephase), d),
        amplitude_damping(_probability("damp", damp), d // 2, towards=towards),
        leakage(_probability("leak", leak), d),
        unitary_channel(gate),
    ]

    def channel(rho: Any) -> Array:
        for step in steps:
            rho = step(rho)
        return rho

    return channel


def choi_matrix(channel: Channel, d: int) -> Array:
    """Σᵢⱼ |i⟩⟨j| ⊗ D(|i⟩⟨j|). Its rank is the least number of Kraus operators that give D."""
    kets = np.eye(whole_number("d", d, least=1), dtype=complex)
    images = [
        [matrix("the result of channel", channel(np.outer(i, j)), d) for j in kets] for i in kets
    ]
    return np.block(images)


def _probability(name: str, value: Any) -> float:
    if not 0 <= finite_number(name, value) <= 1:
        raise ValueError(f"{name} must be between 0 and 1, but was {value}.")
    return float(value)


def _unitary(name: str, value: Any) -> Array:
    U = matrix(name, value)
    off = np.abs(U.conj().T @ U - np.eye(len(U))).max()
    if not off < 1e-8:
        raise ValueError(f"{name} must be unitary, but U†U differed from 1 by {off:.2g}.")
    return U
