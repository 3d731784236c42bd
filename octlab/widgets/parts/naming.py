"""What a problem's error is called, so that every widget says what it really is."""

from octlab.problems import Ensemble, GateProblem, Problem
from octlab.problems.ensemble import members_of


def error_name(problem: Problem) -> str:
    members = members_of(problem)
    kind = "gate error" if isinstance(members[0], GateProblem) else "state error"
    is_free = problem.system.has_free_phases
    return "mean " * isinstance(problem, Ensemble) + kind + " up to phases" * is_free
