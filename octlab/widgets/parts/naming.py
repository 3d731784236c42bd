"""What the numbers of a run are called, so that every widget says what they really are."""

import re

from octlab.landscape.objective import Objective
from octlab.problems import Ensemble, GateProblem, Problem
from octlab.problems.ensemble import members_of


def error_name(problem: Problem) -> str:
    members = members_of(problem)
    kind = "gate error" if isinstance(members[0], GateProblem) else "state error"
    is_free = any(member.goal.has_free_phases for member in problem.system.members)
    return "mean " * isinstance(problem, Ensemble) + kind + " up to phases" * is_free


def symbol(objective: Objective) -> str:
    """`opt.J_T` is the paper's J_T only as long as no user's function replaces it."""
    return "functional" if objective.functional else "J_T"


def value_name(objective: Objective) -> str:
    return "mean " * (len(objective.system.members) > 1) + symbol(objective)


def total_name(objective: Objective) -> str:
    """That of what is minimised."""
    return value_name(objective) + " + penalties" * bool(objective.penalties)


def about_the_total(message: str, objective: Objective) -> str:
    """A verdict such as "J_T has converged" is passed on what is minimised."""
    name = total_name(objective)
    return re.sub(r"^J_T(?= has | rose )", "The " * name[0].islower() + name, message)
