"""What every analysis starts from: a problem and its pulses."""

from typing import Any

from octlab._checks import Array, shown
from octlab.optimizers import Optimizer
from octlab.problems import GateProblem, Problem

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


def resolve_gate(source: Any, pulses: Any) -> tuple[GateProblem, Array]:
    problem, columns = resolve(source, pulses)
    if not isinstance(problem, GateProblem):
        raise TypeError(
            f"source must be a GateProblem or its optimiser, but was a {type(problem).__name__}, "
            "which has no gate. Use dynamics to follow its state."
        )
    return problem, columns
