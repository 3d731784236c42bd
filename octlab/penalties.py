"""Costs along the way, which an optimiser adds to J_T. Give them as `penalties=[...]`."""

from dataclasses import dataclass
from typing import Any

from octlab._checks import non_negative_number
from octlab.problems import operators

__all__ = ["Occupation", "Power"]


@dataclass(frozen=True)
class Power:
    """`weight` times the time average of Σ|ε|², over all controls, in the problem's units."""

    weight: float

    def __post_init__(self) -> None:
        vars(self).update(weight=non_negative_number("weight", self.weight))


@dataclass(frozen=True, eq=False, repr=False)
class Occupation:
    """`weight` times the time average of Σ wᵢ Tr[operator ρᵢ(t)], over the optimised states.

    The average is taken over the points of `tlist`, by the trapezoidal rule. Of `states="full"`,
    only the d logical states count, since its other matrices have no population.

    Args:
        operator: A Hermitian operator on all levels, such as the projector on a lossy one.
        weight: What a mean value of 1 costs, in units of J_T.
    """

    operator: Any
    weight: float

    def __post_init__(self) -> None:
        cure = "For the population of a state, give its projector."
        matrix = operators.hermitian(
            "operator", operators.operator("operator", self.operator), cure
        )
        weight = non_negative_number("weight", self.weight)
        vars(self).update(operator=operators.dense("operator", matrix), weight=weight)

    def __repr__(self) -> str:
        return f"Occupation(<operator on {len(self.operator)} levels>, weight={self.weight!r})"
