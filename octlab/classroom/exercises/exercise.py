"""What an exercise is, and how an answer is put to its test."""

import contextlib
import copy
import inspect
import sys
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from octlab import _interrupts
from octlab._checks import shown

Answer = Callable[..., Any]
Test = Callable[[Answer, np.random.Generator], str | None]


class Mistake(AssertionError):
    """What is wrong with an answer, in words for the student. Text in `backticks` is code."""


@dataclass(frozen=True)
class Exercise:
    """A task whose answer is a function.

    Args:
        title: The heading of its verdicts.
        test: A function `test(answer, rng)`. It draws inputs from the NumPy generator `rng`,
            calls `answer` with them, and raises `Mistake` if a result is wrong. It may return a
            remark to show with a pass. It need not guard against an answer that raises, returns
            nothing or changes its arguments.
        hints: From the gentlest to the plainest.

    Examples:
        >>> from octlab.classroom import Exercise, Mistake, check
        >>> def test(purity, rng):
        ...     for p in rng.random(3):
        ...         if abs(purity(p) - (p**2 + (1 - p) ** 2)) > 1e-9:
        ...             raise Mistake("This is not Tr ρ².")
        >>> check(Exercise("Purity", test), lambda p: 1 - 2 * p * (1 - p))
        ✓ Purity · correct
    """

    title: str
    test: Callable[[Answer, np.random.Generator], str | None]
    hints: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.title, str):
            raise TypeError(f"title must be a string, but was {shown(self.title)}.")
        if not callable(self.test):
            raise TypeError(f"test must be a function, but was {shown(self.test)}.")
        if not isinstance(self.hints, list | tuple) or not all(
            isinstance(text, str) for text in self.hints
        ):
            raise TypeError(f"hints must be a list of strings, but was {shown(self.hints)}.")
        object.__setattr__(self, "hints", tuple(self.hints))


class Sheet(list[Exercise]):
    """The exercises of one lesson, in the order in which their tests are defined."""

    def exercise(self, title: str, *hints: str) -> Callable[[Test], Test]:
        """Decorates a test, to add it to the sheet with its title and its hints."""

        def add(test: Test) -> Test:
            self.append(Exercise(title, test, hints))
            return test

        return add


class Verdict(NamedTuple):
    status: Literal["correct", "not yet", "not attempted"]
    message: str
    call: str = ""  # the last call of the answer, if it failed
    cause: BaseException | None = None


def judge(exercise: Exercise, answer: Any, rng: np.random.Generator) -> Verdict:
    if answer is None or answer is ...:
        return _NOT_ATTEMPTED
    if not callable(answer):
        advice = "Give its name alone, without calling it."
        return Verdict(
            "not yet", f"The check needs your function, but got {shown(answer)}. {advice}"
        )
    guarded = _Guarded(answer)
    try:
        # nbgrader gives no marks for a cell that writes to stderr, as a harmless warning does.
        with contextlib.redirect_stderr(sys.stdout), _interrupts.passed_on():
            remark = exercise.test(guarded, rng)
    except _Unwritten:
        return _NOT_ATTEMPTED
    except AssertionError as mistake:
        message = str(mistake) or "The result is not right."
        return Verdict("not yet", message, guarded.call, mistake.__cause__)
    except Exception as error:
        message = f"The check could not work with what your function returned ({_named(error)})."
        return Verdict("not yet", message, guarded.call, error)
    if not isinstance(remark, str | None):
        # A test that returns False must not pass the answer.
        raise TypeError(
            f"test must raise Mistake, or return a string or None, but returned {shown(remark)}."
        )
    return Verdict("correct", remark or "")


_NOT_ATTEMPTED = Verdict(
    "not attempted",
    "Put your code in place of `raise NotImplementedError()`, run that cell, and check again.",
)


class _Unwritten(Exception):
    """The answer is still the stub."""


class _Guarded:
    """Calls an answer on copies of its arguments, and turns its failures into mistakes."""

    def __init__(self, answer: Answer) -> None:
        self._answer = answer
        self.call = ""

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        self.call = _written(self._answer, args, keywords)
        args, keywords = copy.deepcopy((args, keywords))
        try:
            result = self._answer(*args, **keywords)
        except (Exception, SystemExit) as error:
            if isinstance(error, NotImplementedError) and not error.args:
                raise _Unwritten from None
            raise Mistake(f"Your function raised {_named(error)}{_place(error)}") from error
        if result is None or result is ...:
            raise Mistake("Your function returned nothing. Does it end with `return`?")
        return result


def _named(error: BaseException) -> str:
    text = " ".join(str(error).split())[:300]
    return type(error).__name__ + (f": {text}" if text else "")


def _place(error: BaseException) -> str:
    """The deepest line in the student's own cell or file."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    if not own:
        return "\nKeep the arguments that the sheet gave it."
    return f"\nIn line {own[-1].lineno}" + (f": `{own[-1].line}`" if own[-1].line else ".")


def _written(answer: Answer, args: tuple[Any, ...], keywords: dict[str, Any]) -> str:
    try:
        named = inspect.signature(answer).bind(*args, **keywords).arguments
        parts = [f"{name}={_brief(value)}" for name, value in named.items()]
    except (TypeError, ValueError):
        parts = [_brief(value) for value in (*args, *keywords.values())]
    return f"{getattr(answer, '__name__', 'answer')}({', '.join(parts)})"


def _brief(value: Any) -> str:
    if isinstance(value, float | complex):
        return f"{value:.6g}"
    if isinstance(value, np.ndarray):
        return f"<{'×'.join(map(str, value.shape))} array>"
    if isinstance(value, list | tuple):
        return f"<list of {len(value)}>"
    return str(value) if isinstance(value, int | np.integer) else f"<{type(value).__name__}>"
