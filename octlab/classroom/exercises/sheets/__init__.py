"""The checks and hints of the course's exercises, with one module for each sheet.

A check finds what is right by another route than the student's: by propagating, diagonalising or
taking finite differences where the sheet asks for a formula.
"""

from dataclasses import replace

from octlab.classroom.exercises.sheets import (
    _adjoint,
    _choosing_states,
    _krotov,
    _open_systems,
    _own_gate,
    _rydberg,
    _three_states,
    _transmon,
)

_SHEETS = (
    _open_systems,
    _krotov,
    _adjoint,
    _three_states,
    _choosing_states,
    _rydberg,
    _transmon,
    _own_gate,
)

EXERCISES = {
    f"{lesson}.{place}": replace(exercise, title=f"{lesson}.{place} {exercise.title}")
    for lesson, sheet in enumerate(_SHEETS, start=1)
    for place, exercise in enumerate(sheet.SHEET, start=1)
}
