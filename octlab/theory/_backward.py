"""The backward equation for the co-states, two tempting wrong ones, and how to tell them apart."""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import expm

from octlab._checks import Array, one_of
from octlab.theory._lindblad import adjoint_liouvillian_matrix, liouvillian_matrix, vec
from octlab.theory._matrices import matrix

BACKWARD_EQUATIONS = ("adjoint", "conjugate", "forward_dissipator")


def backward_matrix(H: Any, c_ops: Any = (), backward: str = "adjoint") -> Array:
    """The matrix B of the backward equation d vec(σ)/dt = −B vec(σ), for Hermitian σ.

    | `backward` | dσ/dt | |
    | --- | --- | --- |
    | `"adjoint"` | −L†σ = −i[H, σ] − L_D†σ | right |
    | `"conjugate"` | −(Lσ)† = +i[H, σ] − L_Dσ | wrong, even without dissipation |
    | `"forward_dissipator"` | −i[H, σ] − L_Dσ | wrong, unless L_D† = L_D |
    """
    if one_of("backward", backward, BACKWARD_EQUATIONS) == "adjoint":
        return adjoint_liouvillian_matrix(H, c_ops)
    if backward == "conjugate":
        return liouvillian_matrix(H, c_ops)  # Lσ is Hermitian, so the dagger does nothing.
    return liouvillian_matrix(-matrix("H", H), c_ops)


class BackwardCheck(NamedTuple):
    """Two tests of a backward equation, on J_T = 1 − Re⟨σ(T), ρ(T)⟩.

    Attributes:
        overlap: Re⟨σ(t), ρ(t)⟩ at each time of `tlist`. It should be constant.
        gradient: δJ_T/δε(t) = −Im⟨σ, [H_c, ρ]⟩, averaged over each interval.
        finite_differences: The same derivative, from forward propagation alone.
    """

    overlap: Array
    gradient: Array
    finite_differences: Array

    @property
    def drift(self) -> float:
        """The range that the overlap covers."""
        return float(np.ptp(self.overlap))

    @property
    def gradient_error(self) -> float:
        """The largest gap between the two derivatives, relative to the largest true one."""
        gap = np.abs(self.gradient - self.finite_differences).max()
        return float(gap / (np.abs(self.finite_differences).max() or 1.0))


def check_backward(
    drift: Any,
    operator: Any,
    pulse: Any,
    tlist: Any,
    initial: Any,
    final_costate: Any,
    *,
    c_ops: Any = (),
    backward: str = "adjoint",
) -> BackwardCheck:
    """Propagate ρ forward and σ backward under H = drift + ε(t)·operator, and test the result.

    Args:
        drift: The N×N Hamiltonian without the control.
        operator: The Hermitian operator H_c.
        pulse: One real value an interval.
        tlist: The edges of the intervals.
        initial: The state ρ(0).
        final_costate: The co-state σ(T).
        c_ops: The jump operators.
        backward: The equation that σ obeys; see `backward_matrix`.
    """
    drift = matrix("drift", drift)
    operator = matrix("operator", operator, len(drift))
    rho_0 = vec(matrix("initial", initial, len(drift)))
    sigma_T = vec(matrix("final_costate", final_costate, len(drift)))
    dt, pulse = np.diff(tlist), np.asarray(pulse, dtype=float)
    if pulse.shape != dt.shape:
        raise ValueError(
            f"pulse must have {len(dt)} values, one an interval, but had shape {pulse.shape}."
        )

    # One matrix for each interval, since L and B are linear in H.
    L_c = liouvillian_matrix(operator)
    L = liouvillian_matrix(drift, c_ops) + np.multiply.outer(pulse, L_c)
    B_c = backward_matrix(operator, (), backward)
    B = backward_matrix(drift, c_ops, backward) + np.multiply.outer(pulse, B_c)

    # Half steps, so that Simpson's rule can average over an interval.
    dts = dt[:, None, None]
    rhos = _sweep(np.repeat(expm(L * dts / 2), 2, axis=0), rho_0)
    sigmas = _sweep(np.repeat(expm(B * dts / 2), 2, axis=0)[::-1], sigma_T)[::-1]
    overlap = np.sum(sigmas.conj() * rhos, axis=1).real
    slope = -np.sum(sigmas.conj() * (rhos @ L_c.T), axis=1).real
    gradient = (slope[:-1:2] + 4 * slope[1::2] + slope[2::2]) / 6

    # Nudge each interval's value up and down, and carry the difference in ρ on to T.
    nudge = 1e-5
    change = expm(L * dts + nudge * L_c) - expm(L * dts - nudge * L_c)
    differences = np.zeros((len(dt), len(rho_0)), dtype=complex)
    for n, step in enumerate(expm(L * dts)):
        differences[:n] = differences[:n] @ step.T
        differences[n] = change[n] @ rhos[2 * n]
    finite_differences = -(differences @ sigma_T.conj()).real / (2 * nudge)
    return BackwardCheck(overlap[::2], gradient, finite_differences)


def _sweep(steps: Array, start: Array) -> Array:
    vectors = [start]
    for step in steps:
        vectors.append(step @ vectors[-1])
    return np.array(vectors)
