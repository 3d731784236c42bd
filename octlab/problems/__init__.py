"""Controls and problems: the one place where a user's model is checked and converted."""

from octlab.problems._controls import Control, Drive
from octlab.problems._gate import GateProblem
from octlab.problems._state import StateProblem
from octlab.problems.ensemble import Ensemble
from octlab.problems.formula import Formula
from octlab.problems.problem import Problem
from octlab.problems.replay import Verification

__all__ = [
    "Control",
    "Drive",
    "Ensemble",
    "Formula",
    "GateProblem",
    "Problem",
    "StateProblem",
    "Verification",
]
