"""The three calls on an exercise sheet: the student's check, the hints and the hidden test."""

from typing import Any

import numpy as np

from octlab._checks import shown, whole_number
from octlab.classroom.exercises._cards import folded_hints_card, hint_card, verdict_card
from octlab.classroom.exercises.exercise import Exercise, Mistake, judge
from octlab.classroom.exercises.sheets import EXERCISES

# Two streams of random numbers, so that no seed of `grade` repeats the inputs of `check`.
_VISIBLE, _HIDDEN = 0, 1


def check(exercise: Exercise | str, answer: Any) -> None:
    """Test an answer, and show whether it is right or else what is wrong. No answer makes it raise.

    One interrupt ends the check, with no verdict.

    Args:
        exercise: An `Exercise`, or the number of one of the course's, such as `"3.1"`.
        answer: The student's function.
    """
    exercise = _found(exercise)
    verdict = judge(exercise, answer, np.random.default_rng([_VISIBLE, 0]))
    verdict_card(exercise.title, verdict).show()


def grade(exercise: Exercise | str, answer: Any, *, seed: int = 0) -> None:
    """Test an answer on other inputs than `check` uses, in silence. This is the hidden test.

    Args:
        exercise: An `Exercise`, or the number of one of the course's.
        answer: The student's function.
        seed: Chooses the inputs.

    Raises:
        Mistake: If the answer is wrong or missing, with the diagnosis.
    """
    exercise = _found(exercise)
    verdict = judge(exercise, answer, np.random.default_rng([_HIDDEN, whole_number("seed", seed)]))
    if verdict.status != "correct":
        raise Mistake(verdict_card(exercise.title, verdict).text) from verdict.cause


def hint(exercise: Exercise | str, number: int | None = None) -> None:
    """Show an exercise's hints folded up, to be opened one after another with a click.

    Args:
        exercise: An `Exercise`, or the number of one of the course's.
        number: Show this one hint openly instead, counting from 1. For use in a terminal.
    """
    hints = _found(exercise).hints
    if number is None or not hints:
        folded_hints_card(hints).show()
    else:
        hint_card(hints, whole_number("number", number, 1, len(hints))).show()


def _found(exercise: Any) -> Exercise:
    if isinstance(exercise, Exercise):
        return exercise
    if not isinstance(exercise, str) or exercise not in EXERCISES:
        first, *_, last = EXERCISES
        raise ValueError(
            f"exercise must be an Exercise, or a string from {first!r} to {last!r} that numbers "
            f"one on a sheet, but was {shown(exercise)}."
        )
    return EXERCISES[exercise]
