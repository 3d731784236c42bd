"""What the pulses are to achieve, as plain arrays, and how far final states are from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from octlab._checks import Array
from octlab.engine import layout, memory
from octlab.engine.route import Cargo
from octlab.problems import _phases, operators
from octlab.problems._states import NEGLIGIBLE, State
from octlab.theory import state_set


class Goal:
    basis: Array  # the logical kets, as columns
    target: Array
    starts: Array  # N×a: the kets whose evolution decides the error of a closed system
    ends: Array  # N×b: the kets with which they are compared

    has_free_phases = is_subspace = False

    def logical_part(self, states: Array) -> Array:
        return states

    def embedded(self, states: Array) -> Array:
        return states

    def ideals(self, logical: Array) -> Array:
        """What these states of the logical subspace should become."""
        raise NotImplementedError

    def scaled_ideals(self, logical: Array) -> Array:
        """`ideals`, such that each has an overlap of 1 with a perfect result."""
        ideals = self.ideals(logical)
        return ideals / np.einsum("sij,sij->s", ideals.conj(), ideals).real[:, None, None]

    def nearest(self, logical: Array, finals: Array, weights: Array) -> "Goal":
        """This goal with any free phases fixed, so that J_T of these final states is least."""
        return self

    def probes(self) -> Array:
        """The initial N×N Hermitian matrices whose evolution decides the error."""
        raise NotImplementedError

    def cargo(self, logical: Array | None = None) -> Cargo:
        """What to propagate for these logical states, or else for the probes."""
        raise NotImplementedError

    def error_from(self, finals: Array) -> float:
        """The error, from the logical part of each probe at T."""
        raise NotImplementedError

    def error_of(self, amplitudes: Array) -> float:
        """The same for a closed system, from the b×a matrix ends† U starts."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Gate(Goal):
    basis: Array
    target: Array
    subsystems: tuple[int, ...]  # of the logical subspace

    def __post_init__(self) -> None:
        vars(self).update(starts=self.basis, ends=self.basis)

    def logical_part(self, states: Array) -> Array:
        return self.basis.conj().T @ states @ self.basis

    def embedded(self, states: Array) -> Array:
        return self.basis @ states @ self.basis.conj().T

    def ideals(self, logical: Array) -> Array:
        return self.target @ logical @ self.target.conj().T

    def probes(self) -> Array:
        levels, d = self.basis.shape
        memory.require(
            6 * d**2 * layout.matrix_bytes(levels),
            f"The gate error of {d} logical states in {levels} levels",
            "Use fewer levels or a smaller basis, or follow J_T in place of the error.",
        )
        return self.embedded(state_set("full", d))

    def cargo(self, logical: Array | None = None) -> Cargo:
        if logical is None:
            levels, d = self.basis.shape
            memory.require(
                6 * d**2 * layout.matrix_bytes(d),
                f"The gate error of {d} logical states in {levels} levels",
                "Use a smaller basis, or follow J_T in place of the error.",
            )
            logical = state_set("full", d)
        return Cargo(self.basis, logical, self.basis)

    def best_for(self, finals: Array) -> Goal:
        """`nearest` for the probes at T, which makes the error least."""
        return self.nearest(state_set("full", len(self.target)), finals, np.ones(len(finals)))

    def error_from(self, finals: Array) -> float:
        # theory.F_avg, with its double sum taken over the Hermitian basis.
        d = len(self.target)
        ideals = self.best_for(finals).ideals(state_set("full", d))
        kept = np.trace(finals[:: d + 1].sum(axis=0))
        return max(0.0, float(1 - (np.vdot(ideals, finals) + kept).real / (d * (d + 1))))

    def error_of(self, amplitudes: Array) -> float:
        d, overlaps = len(self.target), (self.target.conj() * amplitudes).sum(axis=1)
        if isinstance(self, GateUpToPhases):
            overlaps = overlaps * _phases.rotation(self.angles_of(amplitudes)).conj()
        kept = np.vdot(amplitudes, amplitudes).real
        return max(0.0, float(1 - (abs(overlaps.sum()) ** 2 + kept) / (d * (d + 1))))


@dataclass(frozen=True, eq=False)
class GateUpToPhases(Gate):
    has_free_phases = True

    def angles(self, logical: Array, finals: Array, weights: Array) -> Array:
        ideals = self.scaled_ideals(logical)
        return _phases.best_angles(np.einsum("s,sab,sab->ab", weights, ideals.conj(), finals))

    def angles_of(self, amplitudes: Array) -> Array:
        """The angles that make the error of a closed system least."""
        overlaps = (self.target.conj() * amplitudes).sum(axis=1)
        return _phases.best_angles(np.outer(overlaps, overlaps.conj()))

    def rotated(self, angles: Array) -> Gate:
        return Gate(self.basis, _phases.rotation(angles)[:, None] * self.target, self.subsystems)

    def nearest(self, logical: Array, finals: Array, weights: Array) -> Gate:
        return self.rotated(self.angles(logical, finals, weights))


@dataclass(frozen=True, eq=False)
class Transfer(Goal):
    """starts·starts† is `initial`, and ends·ends† is `target`. Each is built when first needed."""

    start: State
    end: State

    @cached_property
    def starts(self) -> Array:  # type: ignore[override]
        return self.start.factor()

    @cached_property
    def ends(self) -> Array:  # type: ignore[override]
        return self.end.factor()

    @cached_property
    def initial(self) -> Array:
        return operators.as_matrix("initial", self.start.given)

    @cached_property
    def target(self) -> Array:  # type: ignore[override]
        return operators.as_matrix("target", self.end.given)

    @cached_property
    def basis(self) -> Array:  # type: ignore[override]
        levels = len(self.start.populations)
        memory.require_for_matrix("The basis", (levels, levels))
        return np.eye(levels, dtype=complex)

    @property
    def is_mixed(self) -> bool:
        """If so, J_T is only an overlap, and not the error."""
        return self.end.purity < 1 - 1e-6

    def ideals(self, logical: Array) -> Array:
        return self.target[np.newaxis]

    def probes(self) -> Array:
        return self.initial[np.newaxis]

    def cargo(self, logical: Array | None = None) -> Cargo:
        return self.thin_cargo()._replace(ends=self.basis)

    def thin_cargo(self) -> Cargo:
        """The trace of its final matrix is the overlap with the target."""
        return Cargo(self.starts, np.eye(self.starts.shape[1], dtype=complex)[None], self.ends)

    def error_from(self, finals: Array) -> float:
        # Only on the target's support: the root would blow up rounding errors outside it.
        weights, kets = np.linalg.eigh(self.target)
        support = weights > NEGLIGIBLE
        root = kets[:, support] * np.sqrt(weights[support])
        spectrum = np.linalg.eigvalsh(root.conj().T @ finals[0] @ root)
        return max(0.0, float(1 - np.sqrt(np.maximum(spectrum, 0)).sum() ** 2))

    def error_of(self, amplitudes: Array) -> float:
        # Uhlmann's theorem.
        return max(0.0, float(1 - np.linalg.norm(amplitudes, "nuc") ** 2))


@dataclass(frozen=True, eq=False)
class TransferIntoSubspace(Transfer):
    """The target is a projector."""

    is_subspace = True

    def scaled_ideals(self, logical: Array) -> Array:
        return self.ideals(logical)

    def error_from(self, finals: Array) -> float:
        return max(0.0, float(1 - np.vdot(self.target, finals[0]).real))

    def error_of(self, amplitudes: Array) -> float:
        return max(0.0, float(1 - np.vdot(amplitudes, amplitudes).real))
