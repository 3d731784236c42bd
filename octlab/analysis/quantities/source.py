"""What every analysis starts from: a problem and its pulses."""

from typing import Any

from octlab._checks import Array, shown
from octlab.optimizers import Optimizer
from octlab.problems import Ensemble, GateProblem, Problem
from octlab.problems.ensemble import members_of
from octlab.problems.formula import FormulaPulses

Source = Optimizer | Problem


def resolve(source: Any, pulses: Any) -> tuple[Problem, Array]:
    """The problem, and the pulses as the engine's real columns."""
    if isinstance(source, Problem):
        return source, source.system.controls.to_columns(pulses)
    if not isinstance(source, Optimizer):
        raise TypeError(f"source must be an optimiser or a problem, but was {shown(source)}.")
    if pulses is not None:
        raise TypeError(
            "pulses must be left out when source is an optimiser, whose present pulses are "
            f"used, but was {shown(pulses)}. Give opt.problem as the source."
        )
    return source.problem, source.runner.present.pulses


def resolve_pulses(source: Any, pulses: Any) -> tuple[Problem, Array]:
    """`resolve` for looking at pulses alone, with no warning about an ensemble's formulas."""
    if isinstance(source, Ensemble) and not isinstance(pulses, FormulaPulses | None):
        return source, resolve(source.problems[0], pulses)[1]
    return resolve(source, pulses)


def resolve_single(source: Any, pulses: Any) -> tuple[Problem, Array]:
    problem, columns = resolve(source, pulses)
    if isinstance(problem, Ensemble):
        raise TypeError(
            "source must be a single problem or its optimiser, but was an Ensemble, whose members "
            "each have their own dynamics. Use one of them, such as ensemble.problems[0], with "
            "pulses=opt.pulses."
        )
    return problem, columns


def resolve_gates(source: Any, pulses: Any) -> tuple[Problem, Array, GateProblem]:
    """`resolve` for one gate or an ensemble of gates, and the first of them."""
    problem, columns = resolve(source, pulses)
    if not isinstance(first := members_of(problem)[0], GateProblem):
        kind = "a" if first is problem else "an Ensemble of"
        raise TypeError(
            "source must be a GateProblem, an Ensemble of them, or the optimiser of either, but "
            f"was {kind} {type(first).__name__}, which has no gate. Use dynamics to follow a state."
        )
    return problem, columns, first
