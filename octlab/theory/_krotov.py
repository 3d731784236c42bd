"""One iteration of Krotov's method, written to be read. `octlab.Krotov` is the fast version."""

from typing import Any

import numpy as np
from scipy.linalg import expm

from octlab._checks import Array, positive_number
from octlab.theory._backward import backward_matrix
from octlab.theory._functionals import overlap
from octlab.theory._lindblad import liouvillian_matrix, unvec, vec
from octlab.theory._matrices import matrices, matrix


def krotov_iteration(
    drift: Any,
    operators: Any,
    pulses: Any,
    tlist: Any,
    initial: Any,
    final_costates: Any,
    *,
    c_ops: Any = (),
    shape: Any = 1.0,
    lambda_a: float = 1.0,
    backward: str = "adjoint",
) -> tuple[Array, Array]:
    """Improve the pulses of H = drift + Σ εₖ(t) Hₖ once.

    On each interval in turn, Δεₖ = S / (2λₐ) · Σᵢ Im⟨σᵢ, [Hₖ, ρᵢ]⟩ at its left edge, where σ
    has come backward under the old pulses, and ρ forward under the new ones.

    Args:
        drift: The N×N Hamiltonian without controls.
        operators: The Hermitian operators Hₖ.
        pulses: Real values of shape (controls, intervals).
        tlist: The edges of the intervals.
        initial: The N×N states ρᵢ(0).
        final_costates: The N×N co-states σᵢ(T); see `costates`.
        c_ops: The jump operators.
        shape: S, as a number, one value an interval, or of the shape of `pulses`.
        lambda_a: The inverse step size λₐ.
        backward: The equation for σ. Only the default is right; see `backward_matrix`.

    Returns:
        The new pulses, and the states ρᵢ(T) under them.
    """
    drift = matrix("drift", drift)
    operators = matrices("operators", operators, len(drift))
    dt = np.diff(tlist)
    pulses = np.array(pulses, dtype=float)
    if pulses.shape != (len(operators), len(dt)):
        raise ValueError(
            f"pulses must have shape {(len(operators), len(dt))}, one value for each operator "
            f"and interval, but had shape {pulses.shape}."
        )
    step_size = np.broadcast_to(shape, pulses.shape) / (2 * positive_number("lambda_a", lambda_a))

    def H(n: int) -> Array:
        return drift + np.tensordot(pulses[:, n], operators, axes=1)

    # Backward, under the old pulses. sigmas[n] ends up at the left edge of interval n.
    sigmas = [matrices("final_costates", final_costates, len(drift))]
    for n in reversed(range(len(dt))):
        step = expm(backward_matrix(H(n), c_ops, backward) * dt[n])
        sigmas.insert(0, [unvec(step @ vec(sigma)) for sigma in sigmas[0]])

    # Forward: update an interval first, then cross it with its new value.
    rhos = matrices("initial", initial, len(drift))
    for n in range(len(dt)):
        for k, H_k in enumerate(operators):
            for sigma, rho in zip(sigmas[n], rhos, strict=True):
                pulses[k, n] += step_size[k, n] * overlap(sigma, H_k @ rho - rho @ H_k).imag
        step = expm(liouvillian_matrix(H(n), c_ops) * dt[n])
        rhos = [unvec(step @ vec(rho)) for rho in rhos]
    return pulses, np.array(rhos)
