"""The functional of one optimisation: its states, their weights, and any penalties."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from octlab._checks import Array, frozen
from octlab.engine import launch
from octlab.engine.propagator import TOLERANCE
from octlab.engine.route import Outcome
from octlab.landscape import _functional
from octlab.landscape._functional import Functional
from octlab.landscape._member import Member
from octlab.penalties import Occupation, Power
from octlab.problems.system import Plant

# The substeps are chosen again once any one control has changed by this fraction, unless that
# change turns the state by less than so many radians.
_RESPLIT_AFTER, _LEAST_TURN = 0.2, 1e-3

# They are also checked whenever the total reaches another multiple of this. A small change of a
# strong pulse can have a large effect, such as where the pulse cancels a part of the drift.
_LEVEL_STEP = 0.02

# Each member of a transfer has its own initial state, so the objective holds only a stand-in.
TRANSFER = frozen(np.ones((1, 1, 1), dtype=complex))


class Score(NamedTuple):
    terms: Array  # of the paper's J_T, also under a user's functional
    J_T: float
    penalty: float
    least_error: float = 0.0

    @property
    def total(self) -> float:
        return self.J_T + self.penalty

    @property
    def level(self) -> int:
        """The total in coarse steps, which grow in proportion to it where it is far above 1."""
        return round(math.asinh(self.total) / _LEVEL_STEP)


@dataclass(frozen=True, eq=False)
class Objective:
    """J_T = Σ wᵢ(1 − Re⟨idealᵢ, ρᵢ(T)⟩) or a user's functional, averaged over the members."""

    system: Plant
    name: str  # one of STATE_SETS, "custom", or "initial" for a StateProblem
    logical: Array  # the initial states of a gate on its logical subspace, or TRANSFER
    weights: Array
    penalties: tuple[Power | Occupation, ...] = ()
    functional: Functional | None = None

    def __len__(self) -> int:
        return len(self.weights)

    @cached_property
    def members(self) -> list[Member]:
        occupations = [each for each in self.penalties if isinstance(each, Occupation)]
        logical = None if self.name == "initial" else self.logical
        return [
            Member(system, share, logical, self.weights, occupations, self.functional)
            for system, share in zip(self.system.members, self.system.shares.tolist(), strict=True)
        ]

    @cached_property
    def power_rate(self) -> float:
        """The `Power` penalties are this times ∫ Σε² dt."""
        weight = sum(each.weight for each in self.penalties if isinstance(each, Power))
        return weight / float(self.system.dt.sum())

    @cached_property
    def column_shares(self) -> Array:
        """For each column of the pulses, the summed share of the members that play it."""
        places, shares = np.array(self.system.controls.places), self.system.shares
        summed = np.bincount(places.ravel(), shares.repeat(places.shape[1]))
        return np.where(np.bincount(places.ravel()) == len(shares), 1.0, summed)

    @property
    def sweep_size(self) -> int:
        """The propagations of one state that make up a sweep."""
        return len(self) * len(self.system.members)

    @property
    def state_set(self) -> tuple[str, bool]:
        """Its name, and whether the weights differ."""
        return self.name, bool(np.ptp(self.weights) > 0)

    @property
    def states(self) -> str | list[Array]:
        """As a user gives them."""
        return list(self.logical) if self.name == "custom" else self.name

    @property
    def symbol(self) -> str:
        """`opt.J_T` is the paper's J_T only as long as no user's function replaces it."""
        return "functional" if self.functional else "J_T"

    @property
    def function_name(self) -> str:
        """That of a user's functional, or nothing for one such as a lambda."""
        name = getattr(self.functional, "__name__", "")
        return name if name.isidentifier() else ""

    @property
    def value_name(self) -> str:
        return "mean " * (len(self.system.members) > 1) + self.symbol

    @property
    def total_name(self) -> str:
        """That of what is minimised."""
        return self.value_name + " + penalties" * bool(self.penalties)

    @property
    def follows_the_error(self) -> bool:
        """Whether J_T is the error itself, or as good as that."""
        if self.functional:
            return False
        if self.name == "initial":
            return not any(member.goal.is_mixed for member in self.system.members)
        return self.name == "full" and not np.ptp(self.weights)

    def equals(self, other: "Objective") -> bool:
        return self is other or (
            (self.system, self.functional, self.penalties)
            == (other.system, other.functional, other.penalties)
            and np.array_equal(self.logical, other.logical)
            and np.array_equal(self.weights, other.weights)
        )

    def score(self, pulses: Array, outcomes: Sequence[Outcome]) -> Score:
        pairs = zip(self.members, outcomes, strict=True)
        parts = [(member, member.terms(each.finals), each) for member, each in pairs]
        terms = frozen(sum(member.share * own for member, own, _ in parts))
        least = sum(m.share * m.least_error(self.name, own, end) for m, own, end in parts)
        J_T, penalty = float(self.weights @ terms), sum(each.occupation for each in outcomes)
        if self.functional:
            J_T = sum(
                m.share * _functional.value(self.functional, end.finals) for m, _, end in parts
            )
        if self.power_rate:
            penalty += self.power_rate * float(
                (self.system.dt @ pulses**2 * self.column_shares).sum()
            )
        return Score(terms, J_T, penalty, least)

    def costates(self, member: Member, finals: Array) -> Array:
        """−∂J_T/∂ρ(T). Free phases add nothing to it, since J_T is stationary in them."""
        if self.functional:
            return -member.share * _functional.derivative(self.functional, finals)
        return (member.share * self.weights)[:, None, None] * member.ideals(finals)

    def enough_splits(self, pulses: Array, least: int = 1, tolerance: float = TOLERANCE) -> int:
        least = max(least, self.system.fewest_splits(pulses))
        for member, own in zip(self.members, self.system.played(pulses), strict=True):
            least = member.enough_splits(own, least, tolerance)
        return least

    def swept(self, pulses: Array, splits: int) -> Score:
        pairs = zip(self.members, self.system.played(pulses), strict=True)
        sweeps = (member.route().forward(own, splits) for member, own in pairs)
        return self.score(pulses, launch.finish(sweeps))

    def evaluated(self, pulses: Array, parameters: Array) -> "Point":
        splits = self.enough_splits(pulses)
        return Point(self, pulses, parameters, self.swept(pulses, splits), splits, pulses)

    def at_the_guess(self) -> "Point":
        self.system.controls.require_unchanged_formulas()
        return self.evaluated(self.system.controls.guess, self.system.controls.parameters)

    def describe(self) -> str:
        parts = [self._describe_states()]
        if self.functional:
            parts.append(f"functional {self.function_name}".rstrip())
        parts += (f"{type(each).__name__} weighted {each.weight:.3g}" for each in self.penalties)
        return ", ".join(parts)

    def _describe_states(self) -> str:
        if self.name == "initial":
            return "the initial state"
        text = f"{self.name} states"
        if self.name not in ("2", "3"):
            text += f" ({len(self)})"
        if np.ptp(self.weights) > 0:
            ratios = self.weights / self.weights[self.weights > 0].min()
            text += ", weighted " + ":".join(f"{ratio:.3g}" for ratio in ratios)
        return text


@dataclass(frozen=True, eq=False)
class Point:
    """Pulses with their J_T. Never changed in place, so that points can share arrays."""

    objective: Objective
    pulses: Array  # real, of shape (intervals, columns)
    parameters: Array  # those of the controls' curves
    score: Score
    splits: int  # steps in the longest interval
    split_for: Array  # the pulses for which that number was chosen

    @property
    def J_T(self) -> float:
        return self.score.J_T

    @property
    def terms(self) -> Array:
        return self.score.terms

    @property
    def named_pulses(self) -> dict[str, Array]:
        return self.objective.system.controls.named_pulses(self.pulses, self.parameters)

    @property
    def named_parameters(self) -> dict[str, Any]:
        return self.objective.system.controls.named_parameters(self.parameters)

    @property
    def unresolved_formulas(self) -> list[str]:
        """Warnings of formulas that have become too fast for the grid."""
        controls = self.objective.system.controls
        return controls.unresolved_formulas(self.pulses, self.parameters)

    def is_noisy(self) -> bool:
        """Whether a user's functional gives another value each time."""
        values = (self.objective.swept(self.pulses, self.splits).J_T for _ in range(3))
        return self.objective.functional is not None and len(set(values)) > 1

    def changed_functional(self) -> float | None:
        """What a user's functional gives here now, if that is not what it gave."""
        if not self.objective.functional:
            return None
        found = self.objective.swept(self.pulses, self.splits).J_T
        is_same = math.isclose(found, self.J_T, rel_tol=1e-7, abs_tol=1e-10)
        return None if is_same or self.is_noisy() else found

    def is_far_from(self, pulses: Array) -> bool:
        """Whether these pulses may need other substeps."""
        system = self.objective.system
        moved, size = (system.dt @ each**2 for each in (pulses - self.split_for, self.split_for))
        matters = system.dt.sum() * moved * system.controls.norms**2 > _LEAST_TURN**2
        return bool((matters & (moved > _RESPLIT_AFTER**2 * size)).any())
