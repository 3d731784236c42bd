"""What the course needs beyond the library: stored results, exercise checks and hints."""

from octlab.classroom import figures
from octlab.classroom.exercises.checking import check, grade, hint
from octlab.classroom.exercises.exercise import Exercise, Mistake
from octlab.classroom.results.stored import StoredRun, stored

__all__ = ["Exercise", "Mistake", "StoredRun", "check", "figures", "grade", "hint", "stored"]
