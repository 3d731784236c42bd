"""The loop behind `Optimizer.run`."""

import contextlib
import math
import time
from collections.abc import Callable
from typing import Any

from octlab import _interrupts
from octlab._checks import non_negative_number, positive_number, whole_number
from octlab._progress import progress_bar
from octlab._terminal import say
from octlab._warnings import warn
from octlab.engine.propagator import TOLERANCE
from octlab.optimizers import _best_iteration
from octlab.optimizers.history import History
from octlab.optimizers.runner import Runner
from octlab.optimizers.stops import (
    PERFECT,
    Stop,
    describe_changed_functional,
    describe_climb,
    describe_rises,
)

# The search for a better iteration may cost a tenth of the run, or this many products of matrix
# entries, which is a fraction of a second.
_SEARCH_SHARE, _CHEAP_SEARCH, _MOST_SEARCHED = 0.1, 3e8, 24
_SHORT_RUN = 10


def run_until(
    runner: Runner,
    label: str,
    iterations: int,
    goal: float | None,
    seconds: float | None,
    error_every: int | None,
    progress: bool,
    after_step: Callable[[], None] = lambda: None,
) -> Stop:
    iterations = whole_number("iterations", iterations)
    goal = None if goal is None else non_negative_number("goal", goal)
    allowed = math.inf if seconds in (None, math.inf) else positive_number("seconds", seconds)
    every = None if error_every is None else whole_number("error_every", error_every, least=1)
    deadline, first = time.monotonic() + allowed, runner.present.iteration

    def iterate(bar: Any) -> Stop:
        found = None
        for done in range(iterations + 1):
            if every and (done == 0 or runner.present.iteration % every == 0):
                runner.error(runner.present)
            if goal is not None and _has_reached(runner, goal):
                return Stop("goal", _describe_goal(runner, goal))
            if found or done == iterations:
                break
            if time.monotonic() > deadline:
                return Stop("time", f"The time limit of {allowed:g} s is up.")
            found = runner.step()
            after_step()
            if bar is not None:
                now = runner.present
                bar.set_postfix_str(f"{now.objective.symbol} = {now.J_T:.3e}", refresh=False)
                bar.update()
        plural = "" if iterations == 1 else "s"
        return found or Stop("iterations", f"Did the {iterations} iteration{plural} asked for.")

    try:
        if change := describe_changed_functional(runner.present):
            warn(f"{change} The run goes on with the functional as it is now.")
        with progress_bar(iterations, label) if progress else contextlib.nullcontext() as bar:
            stop = iterate(bar)
        # A gate too large for its error to be computed can still be optimised.
        with contextlib.suppress(MemoryError):
            if progress or every:
                runner.error(runner.present)
            if stop.reason != "goal" and (note := _better_before(runner, first)):
                stop = Stop(stop.reason, f"{stop.message}\n{note}")
    except KeyboardInterrupt:
        if not _interrupts.may_absorb():
            raise
        stop = Stop("interrupted", "The run was interrupted. It can go on from here.")
    stop = Stop(stop.reason, _report(runner, stop, first), progress)
    if progress:
        say(stop.message)
    for complaint in runner.present.unresolved_formulas:
        warn(complaint)
    return stop


def _describe_goal(runner: Runner, goal: float) -> str:
    reached = f"The error has reached the goal of {goal:g}."
    if not runner.present.objective.functional:
        return reached
    return (
        f"{reached} The goal applies to the error against the problem's target, and not to your "
        "functional. To go on minimising that, leave the goal out."
    )


def _has_reached(runner: Runner, goal: float) -> bool:
    """Tries cheaper estimates first, because the error can cost more than an iteration."""
    now, system = runner.present, runner.problem.system
    is_closed = all(member.propagator.is_closed for member in system.members)
    limit = goal + (PERFECT if is_closed else 10 * TOLERANCE)
    if math.isnan(runner.known_error(now)) and (
        now.score.least_error > limit
        or (not is_closed and system.rough_error(now.pulses, now.splits) > limit)
    ):
        return False
    return runner.error(now) <= goal


def _better_before(runner: Runner, first: int) -> str:
    """A note if, under the present settings, an earlier iteration had as small an error."""
    problem, snapshots, records, changes, _ = runner.kept()
    history, kept = History(records, changes, ()), {each.iteration: each for each in snapshots}
    now, objective, last = snapshots[-1], snapshots[-1].objective, len(records) - 1
    # With penalties or a functional, the user has asked for something other than the least error.
    if objective.follows_the_error or objective.penalties or objective.functional or last <= first:
        return ""
    # One error is about three sweeps of all the probes.
    members = problem.system.members
    sweeps = 3 * objective.logical.shape[-1] ** 2 * len(members)
    products = sweeps * len(now.pulses) * now.splits * max(members[0].levels, 8) ** 3
    spent = history.propagations[last] - history.propagations[first]
    budget = min(max(_SEARCH_SHARE * spent / sweeps, _CHEAP_SEARCH / products), _MOST_SEARCHED)
    start = max(history.changes, default=-1) + 1
    found = last > start and _best_iteration.find(
        history.J_T[start:],
        history.error[start:],
        [n - start for n in kept],
        lambda n: problem.system.error(kept[start + n].pulses),
        int(budget) if last - first >= _SHORT_RUN else 0,
    )
    if not found:
        return ""
    best, error, final = start + found[0], found[1], found[2]
    cure = "" if objective.name == "initial" else ', and states="full" follows the error closely'
    return (
        f"Since iteration {best}, J_T has fallen but the error has not: it went from "
        f"{error:.3e} to {final:.3e}. opt.rewind({best}) goes back there{cure}."
    )


def _report(runner: Runner, stop: Stop, first: int) -> str:
    now = runner.present
    figures = f"{now.objective.symbol} = {now.J_T:.2e}"
    if now.objective.penalties:
        figures += f", with penalties {now.score.total:.2e}"
    if not math.isnan(error := runner.record(now).error):
        figures += f", error = {error:.2e}"
    lines = [f"Iteration {now.iteration}: {figures}. {stop.message}"]
    if rises := runner.faulty_rises(first):
        lines.append(describe_rises(now.objective, rises))
    if runner.method.is_own and stop.reason in ("iterations", "time"):
        lines.append(describe_climb(now.objective, runner.recent_records()))
    return "\n".join(filter(None, lines))
