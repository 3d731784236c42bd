"""How far an evolution is from a gate: J_T, J_dist and the average fidelity.

`target` is the gate O. `initial` and `final` are lists of the states ρᵢ(0) and ρᵢ(T). All are
d×d matrices on the logical subspace, so a final state that has leaked has a trace below 1.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from octlab._checks import Array, normalised_weights
from octlab.theory._matrices import matrices, matrix


def overlap(a: Any, b: Any) -> complex:
    """The Hilbert-Schmidt product ⟨a, b⟩ = Tr[a†b]."""
    a = matrix("a", a)
    return complex(np.trace(a.conj().T @ matrix("b", b, len(a))))


def J_T_terms(target: Any, initial: Any, final: Any) -> Array:
    """Each state's term, 1 − Re⟨OρᵢO†, ρᵢ(T)⟩ / ⟨ρᵢ, ρᵢ⟩, before it is weighted."""
    pairs = _ideal_and_actual(target, initial, final)
    return np.array(
        [1 - (overlap(ideal, rho) / overlap(ideal, ideal)).real for ideal, rho in pairs]
    )


def J_T(target: Any, initial: Any, final: Any, weights: Any = None) -> float:
    """The functional that is minimised: J_T = 1 − Σ wᵢ Re⟨OρᵢO†, ρᵢ(T)⟩ / ⟨ρᵢ, ρᵢ⟩.

    The weights are scaled to sum to 1. With mixed states J_T can be negative.
    """
    terms = J_T_terms(target, initial, final)
    return float(normalised_weights(weights, len(terms)) @ terms)


def J_dist_terms(target: Any, initial: Any, final: Any) -> Array:
    """Each state's squared distance from where it should be, Tr[(OρᵢO† − ρᵢ(T))²]."""
    pairs = _ideal_and_actual(target, initial, final)
    return np.array([overlap(ideal - rho, ideal - rho).real for ideal, rho in pairs])


def J_dist(target: Any, initial: Any, final: Any) -> float:
    """The sum of `J_dist_terms`. For the three states it is zero only for the target gate."""
    return float(J_dist_terms(target, initial, final).sum())


def F_avg(target: Any, channel: Callable[[Array], Any]) -> float:
    """The fidelity of `channel` to the gate, averaged over all pure logical states.

    F_avg = Σᵢⱼ (⟨i|O† D(|i⟩⟨j|) O|j⟩ + ⟨i|O† D(|j⟩⟨j|) O|i⟩) / (d(d + 1))

    `channel` is the linear map D, as a function of a d×d matrix. It may lose population: the
    second sum counts what stays in the logical subspace.

    Examples:
        >>> import numpy as np
        >>> from octlab.theory import F_avg
        >>> round(F_avg(np.eye(2), lambda rho: np.diag(rho.diagonal())), 4)  # full dephasing
        0.6667
    """
    gate = matrix("target", target)
    d = len(gate)
    kets = np.eye(d, dtype=complex)
    total = 0j
    for i in range(d):
        for j in range(d):
            image = matrix("the result of channel", channel(np.outer(kets[i], kets[j])), d)
            total += gate[:, i].conj() @ image @ gate[:, j]
            if i == j:
                total += np.trace(image)
    return float(total.real) / (d * (d + 1))


def costates(target: Any, initial: Any, weights: Any = None) -> Array:
    """Where the backward sweep starts: σᵢ(T) = wᵢ OρᵢO† / ⟨ρᵢ, ρᵢ⟩.

    With these, J_T = 1 − Σ Re⟨σᵢ(T), ρᵢ(T)⟩.
    """
    ideals = _ideal(target, initial)
    shares = normalised_weights(weights, len(ideals))
    return np.array([w * rho / overlap(rho, rho) for w, rho in zip(shares, ideals, strict=True)])


def _ideal(target: Any, initial: Any) -> list[Array]:
    gate = matrix("target", target)
    return [gate @ rho @ gate.conj().T for rho in matrices("initial", initial, len(gate))]


def _ideal_and_actual(target: Any, initial: Any, final: Any) -> list[tuple[Array, Array]]:
    ideals = _ideal(target, initial)
    actual = matrices("final", final, len(matrix("target", target)))
    if len(actual) != len(ideals):
        raise ValueError(
            f"final must hold {len(ideals)} states, as initial does, but held {len(actual)}."
        )
    return list(zip(ideals, actual, strict=True))
