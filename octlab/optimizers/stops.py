"""Why a run ends, in words that say what to try next."""

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from octlab._terminal import printable, say
from octlab.landscape.objective import Objective
from octlab.optimizers.history import Record
from octlab.optimizers.snapshot import Snapshot
from octlab.problems import Formula

# Obstacles that an iteration can meet. They are stored in saved runs.
NO_GRADIENT, NO_DESCENT, DIVERGED = "no_gradient", "no_descent", "diverged"

# A slope below this is rounding error. Slopes are of order 1 at most.
FLAT = 1e-11
PERFECT = 1e-10
_WINDOW = 10
_LEAST_PROGRESS = 1e-6

# A point is no minimum if a nudge leads to a J_T that is lower by this part.
_CLEARLY_LOWER = 0.01

# An error above this is no mere inaccuracy of the propagation.
_CLEAR_ERROR = 1e-4

_ONLY_AN_OVERLAP = (
    "The target is a mixed state, and J_T only measures the overlap with it, which other states "
    "can match or exceed. To reach the target itself, give Grape a functional such as "
    "lambda finals: np.sum(abs(finals[0] - problem.target.full()) ** 2)."
)
_START_AGAIN = "To minimise it as it is now, make a new optimiser, with opt.pulses as the guess."
_ANOTHER_GUESS = (
    "Try a guess that is not zero and breaks any symmetry: another amplitude, a phase, or a "
    "little noise."
)


@dataclass(frozen=True)
class Stop:
    """Why `Optimizer.run` returned.

    Attributes:
        reason: `"goal"`, `"iterations"`, `"time"`, `"converged"`, `"stalled"`, `"diverged"` or
            `"interrupted"`.
        message: The same in a sentence or two, with what to try where that helps.
    """

    reason: str
    message: str
    _printed: bool = field(default=False, repr=False, compare=False)

    def __str__(self) -> str:
        return printable(self.message)

    def _ipython_display_(self) -> None:
        if not self._printed:
            say(self.message)


def diagnose(
    records: Sequence[Record],
    now: Snapshot,
    advice: str,
    is_own: bool,
    after_a_nudge: Callable[[], float],
    error: Callable[[], float],
) -> Stop | None:
    """A reason to stop, if the `records` made under the present settings show one."""
    obstacle, subject = now.obstacle, _subject(now.objective)
    if obstacle == DIVERGED:
        cause = "The update made the pulse grow without limit, so the pulse was left as it was."
        climb = describe_climb(now.objective, records) if is_own else ""
        return Stop("diverged", f"{cause} {advice} {climb}".rstrip())
    recent = [record.total for record in records[-_WINDOW - 1 :]]
    is_flat = len(recent) > _WINDOW and max(recent) - min(recent) <= max(
        _LEAST_PROGRESS * abs(recent[-1]), PERFECT / 100
    )
    if not obstacle and not is_flat:
        return None
    if obstacle and (change := describe_changed_functional(now)):
        return Stop("stalled", f"{change} {_START_AGAIN}")
    slopes = [record.slope for record in records if not math.isnan(record.slope)] or [0.0]
    if abs(recent[-1]) < 100 * PERFECT:
        return _at_zero(now.objective, error)
    if is_own and any(math.isnan(record.slope) for record in records[-_WINDOW:]):
        # A search by trial and error may find nothing for long, as long as it does try.
        if records[-1].propagations > records[-_WINDOW].propagations:
            return None
        return Stop("stalled", f"For {_WINDOW} iterations, no other pulse was tried. {advice}")
    if is_own and (climb := describe_climb(now.objective, records)):
        return Stop("stalled", climb)
    if max(slopes) < FLAT:
        return Stop(
            "stalled",
            f"{subject} has no gradient at these pulses, so no small change improves them. An "
            "all-zero guess, a symmetry, a shape that is zero or a pulse held at its bound can "
            f"cause that. {_ANOTHER_GUESS}",
        )
    if slopes[-1] < 1e-2 * max(slopes):
        if (lower := after_a_nudge()) < recent[-1] - _CLEARLY_LOWER * abs(recent[-1]):
            return Stop(
                "stalled",
                f"{subject} has stalled on a saddle or a plateau: with a little noise added to "
                f"these pulses, Grape takes it down to {lower:.1e}. {_way_off(now.objective)}",
            )
        cure = (
            "If the error is still too large, try another guess, another duration or other states."
        )
        if now.objective.functional:
            cure = "If that is not low enough, try another guess or another duration."
        elif _has_a_mixed_target(now.objective):
            cure = _ONLY_AN_OVERLAP
        return Stop("converged", f"{subject} has converged to a minimum. {cure}")
    return Stop("stalled", f"{subject} has stalled, although it still has a gradient. {advice}")


def describe_rises(objective: Objective, iterations: Sequence[int]) -> str:
    where = f"iteration {iterations[0]}"
    if len(iterations) > 1:
        where = f"{len(iterations)} iterations, first in {where}"
    return (
        f"{_subject(objective)} rose in {where}: lambda_a is too small for this time grid. Use a "
        "larger one, or None to have it chosen."
    )


def describe_climb(objective: Objective, records: Sequence[Record]) -> str:
    """For a user's method that has ended higher than it began, and otherwise nothing."""
    first, last = (records[0].total, records[-1].total) if records else (0, 0)
    if last - first <= max(_LEAST_PROGRESS * abs(first), 100 * PERFECT):
        return ""
    climb = f"{_subject(objective)} rose from {first:.3g} to {last:.3g}."
    if all(math.isnan(record.slope) for record in records):
        return climb
    return (
        f"{climb} A descent steps against the gradient, as in x - rate * gradient: check the sign "
        "of your step, and that it is not too long."
    )


def describe_changed_functional(now: Snapshot) -> str:
    if (found := now.changed_functional()) is None:
        return ""
    return (
        f"The functional has changed: it gave {now.J_T:.3g} for these pulses, and now gives "
        f"{found:.3g}. It probably uses a variable that has a new value, such as that of a loop."
    )


def _at_zero(objective: Objective, error: Callable[[], float]) -> Stop:
    subject, found = _subject(objective), 0.0
    if not (objective.functional or objective.follows_the_error):
        with contextlib.suppress(MemoryError):
            found = error()
    if _has_a_mixed_target(objective) and found > 100 * PERFECT:
        return Stop(
            "stalled", f"{subject} is zero, but the error is {found:.1e}. {_ONLY_AN_OVERLAP}"
        )
    if found > _CLEAR_ERROR:
        return Stop(
            "converged",
            f"{subject} has converged to zero, but the error is {found:.1e}, because these states "
            'and weights miss what is still wrong with the gate. Go on with states="2d" or "full".',
        )
    return Stop("converged", f"{subject} has converged to zero, within rounding.")


def _has_a_mixed_target(objective: Objective) -> bool:
    return objective.name == "initial" and not (objective.functional or objective.follows_the_error)


def _subject(objective: Objective) -> str:
    return "The " * objective.total_name[0].islower() + objective.total_name


def _way_off(objective: Objective) -> str:
    if any(isinstance(term.guess, Formula) for term in objective.system.controls.terms):
        return "Change opt.parameters a little, and start the formulas from those values."
    return "Add noise or a tilt to them, and give them to problem.replace as the guess."
