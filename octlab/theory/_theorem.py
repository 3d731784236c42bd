"""The terms of Theorem 1 (appendix A of the paper), as tests.

A channel is unitary if and only if it is unital and keeps the spectra of a complete and totally
rotating set of states. Each test takes numbers closer than `tol` as equal.

Examples:
    >>> from octlab import theory
    >>> rho_1, rho_2, _ = theory.state_set("3", 2)
    >>> theory.is_totally_rotating([rho_1, rho_2])
    True
    >>> damping = theory.amplitude_damping(1 / 9, towards="+")
    >>> theory.preserves_spectra(damping, [rho_1, rho_2]), theory.is_unital(damping, 2)
    (True, False)
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from octlab._checks import Array, whole_number
from octlab.theory._channels import Channel, choi_matrix
from octlab.theory._matrices import matrices, matrix


def spectrum(rho: Any) -> Array:
    """The eigenvalues of a Hermitian matrix, largest first."""
    return np.linalg.eigvalsh(_hermitian("rho", rho))[::-1]


def is_unital(channel: Channel, d: int, *, tol: float = 1e-9) -> bool:
    """Whether the channel takes the d×d identity to itself."""
    one = np.eye(whole_number("d", d, least=1), dtype=complex)
    return _close(matrix("the result of channel", channel(one), d), one, tol)


def is_unitary(channel: Channel, d: int, *, tol: float = 1e-9) -> bool:
    """Whether the channel is ρ → UρU†: it has a single Kraus operator E, and EE† = 1.

    This looks at all d² matrices |i⟩⟨j|, and so does not rely on the theorem.
    """
    choi = choi_matrix(channel, d)
    rank_one = _close(choi, choi.conj().T, tol) and _close(choi @ choi / d, choi, tol)
    return rank_one and is_unital(channel, d, tol=tol)


def preserves_spectra(channel: Channel, states: Any, *, tol: float = 1e-9) -> bool:
    """Whether each of the states keeps its eigenvalues."""
    return all(
        _close(spectrum(channel(rho)), spectrum(rho), tol) for rho in matrices("states", states)
    )


def is_complete(states: Any, *, tol: float = 1e-9) -> bool:
    """Whether the one-dimensional eigenspaces of the states include an orthogonal basis."""
    return any(True for _ in _bases(_eigenkets(states, tol), [], tol))


def is_totally_rotating(states: Any, *, tol: float = 1e-9) -> bool:
    """Whether the set is complete, and a one-dimensional eigenspace overlaps every basis ket."""
    kets = _eigenkets(states, tol)
    return any(
        all(abs(np.vdot(member, ket)) > tol for member in basis)
        for basis in _bases(kets, [], tol)
        for ket in kets
    )


def _eigenkets(states: Any, tol: float) -> list[Array]:
    """The eigenvectors whose eigenvalue is not degenerate, each direction once."""
    kets: list[Array] = []
    states = matrices("states", states)
    for index, rho in enumerate(states):
        values, vectors = np.linalg.eigh(_hermitian(f"states[{index}]", rho, len(states[0])))
        for value, ket in zip(values, vectors.T, strict=True):
            alone = np.sum(np.abs(values - value) <= tol) == 1
            if alone and all(abs(np.vdot(known, ket)) < 1 - tol for known in kets):
                kets.append(ket)
    return kets


def _bases(kets: list[Array], chosen: list[Array], tol: float) -> Iterator[list[Array]]:
    """Every way to extend `chosen` to an orthogonal basis with some of `kets`."""
    if chosen and len(chosen) == len(chosen[0]):
        yield chosen
    for index, ket in enumerate(kets):
        rest = [other for other in kets[index + 1 :] if abs(np.vdot(ket, other)) <= tol]
        if len(chosen) + 1 + len(rest) >= len(ket):
            yield from _bases(rest, [*chosen, ket], tol)


def _close(a: Array, b: Array, tol: float) -> bool:
    return bool(np.abs(a - b).max() <= tol)


def _hermitian(name: str, value: Any, size: int | None = None) -> Array:
    rho = matrix(name, value, size)
    off = np.abs(rho - rho.conj().T).max()
    if not off <= 1e-8:
        raise ValueError(f"{name} must be Hermitian, but differed from its adjoint by {off:.2g}.")
    return rho
