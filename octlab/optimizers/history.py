"""What happened in each iteration."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from octlab._checks import Array, frozen
from octlab._summary import Summarised
from octlab.landscape.objective import Score

_SUMMARY_ROWS = 8


class Record(NamedTuple):
    J_T: float
    terms: Array
    penalty: float
    running_cost: float = math.nan
    propagations: int = 0
    seconds: float = 0.0
    lambda_a: tuple[float, ...] = ()
    slope: float = math.nan
    rose: bool = False
    error: float = math.nan

    @classmethod
    def of(cls, score: Score, *more: Any, **named: Any) -> "Record":
        return cls(score.J_T, score.terms, score.penalty, *more, **named)

    @property
    def total(self) -> float:
        return self.J_T + self.penalty


class History(Summarised):
    """A snapshot of a run. Each array has one entry an iteration, and entry 0 is the guess."""

    def __init__(
        self, records: Sequence[Record], changes: Mapping[int, str], controls: Sequence[str]
    ) -> None:
        self._records = tuple(records)
        self._changes = dict(changes)
        self._controls = tuple(controls)

    def __len__(self) -> int:
        return len(self._records)

    @property
    def iteration(self) -> Array:
        """0, 1, 2, ..."""
        return np.arange(len(self))

    @cached_property
    def J_T(self) -> Array:
        """The functional, with the states and weights in use at the time."""
        return frozen([record.J_T for record in self._records])

    @cached_property
    def total(self) -> Array:
        """J_T plus the penalties, which is what is minimised."""
        return frozen([record.total for record in self._records])

    @cached_property
    def terms(self) -> Array:
        """Each state's term of J_T before weighting, a column a state. NaN fills unused columns.

        They are the paper's terms under a user's functional too, and means over an ensemble.
        """
        return _table([record.terms for record in self._records], 0)

    @cached_property
    def running_cost(self) -> Array:
        """Σ λₐ ∫ Δε²/S dt of each Krotov iteration, and otherwise NaN."""
        return frozen([record.running_cost for record in self._records])

    @cached_property
    def propagations(self) -> Array:
        """Propagations of one state so far, rejected trials included and gate errors not."""
        return frozen([record.propagations for record in self._records])

    @cached_property
    def seconds(self) -> Array:
        """The time spent in iterations so far."""
        return frozen([record.seconds for record in self._records])

    @cached_property
    def error(self) -> Array:
        """The error where it was evaluated, and NaN elsewhere."""
        return frozen([record.error for record in self._records])

    @property
    def lambda_a(self) -> dict[str, Array]:
        """For each control, the λₐ that each Krotov iteration used, and otherwise NaN."""
        table = _table([record.lambda_a for record in self._records], len(self._controls))
        return dict(zip(self._controls, table.T, strict=True))

    @property
    def rises(self) -> list[int]:
        """The iterations that raised `total`."""
        return [n for n, record in enumerate(self._records) if record.rose]

    @property
    def changes(self) -> dict[int, str]:
        """The iterations after which `configure` changed the settings, with what it changed."""
        return dict(self._changes)

    def _summary(self) -> tuple[str, Sequence[Sequence[str]], Sequence[str]]:
        evaluated = np.flatnonzero(np.isfinite(self.error))
        pool = evaluated if len(evaluated) >= _SUMMARY_ROWS else self.iteration
        spread = pool[np.linspace(0, len(pool) - 1, _SUMMARY_ROWS).round().astype(int)]
        rows, has_penalty = [], any(record.penalty for record in self._records)
        for n in sorted({0, *spread.tolist(), len(self) - 1}):
            record = self._records[n]
            numbers = (record.J_T, *[record.total] * has_penalty, record.error, record.running_cost)
            cells = ("" if math.isnan(number) else f"{number:.3e}" for number in numbers)
            rows.append([str(n), *cells, str(record.propagations)])
        header = [
            "iteration",
            "J_T",
            *["with penalties"] * has_penalty,
            "error",
            "running cost",
            "propagations",
        ]
        return f"History up to iteration {len(self) - 1}", rows, header


def _table(rows: Sequence[Sequence[float] | Array], columns: int) -> Array:
    table = np.full((len(rows), max(columns, *map(len, rows))), np.nan)
    for line, row in zip(table, rows, strict=True):
        line[: len(row)] = row
    return frozen(table)
