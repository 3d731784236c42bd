"""One run: the only thing that moves it, and all that the layers above know of an optimiser."""

import contextlib
import math
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from octlab._checks import Array, frozen, whole_number
from octlab._warnings import warn
from octlab.landscape.iteration import count_for_any_outer_iteration
from octlab.landscape.settings import checked_objective
from octlab.optimizers import stops
from octlab.optimizers._method import Method, Step
from octlab.optimizers.descent import Descent
from octlab.optimizers.history import History, Record
from octlab.optimizers.snapshot import Checkpoints, Snapshot
from octlab.problems import Problem

# A saved value that is off by this much is wrong, and not merely of limited accuracy.
_WRONG = 1e-4


class Kept(NamedTuple):
    """What lasts through copying and saving. The last snapshot is the present one."""

    problem: Problem
    snapshots: Sequence[Snapshot]
    records: Sequence[Record]
    changes: dict[int, str]
    inherited: int = -1  # the last iteration that a release with other rules for substeps made


class Runner:
    """Any thread may call it. It hands out snapshots, which need no lock.

    Attributes:
        present: The last complete iteration. It is replaced whenever anything changes.
    """

    def __init__(self, kept: Kept, method: Method) -> None:
        self.problem, self.method, self.present = kept.problem, method, kept.snapshots[-1]
        self._records, self._changes = list(kept.records), dict(kept.changes)
        self._inherited = kept.inherited
        self._lock, self._checkpoints = threading.RLock(), Checkpoints()
        self._nudged: tuple[Snapshot | None, float] = None, math.nan
        self._evaluated: tuple[Array | None, float] = None, math.nan
        for snapshot in kept.snapshots:
            self._checkpoints.add(method.configured(snapshot), set(kept.changes))

    def kept(self, budget: float = math.inf) -> Kept:
        """With as many of the earlier snapshots as fit in `budget` bytes."""
        with self._lock:
            self._forget_future()
            thinned, _ = self._checkpoints.thinned(budget, set(self._changes))
            snapshots = [*(thinned | {self.present.iteration: self.present}).values()]
            records, changes = tuple(self._records), dict(self._changes)
            return Kept(self.problem, snapshots, records, changes, self._inherited)

    def history(self) -> History:
        end = self.present.iteration
        changes = {n: text for n, text in dict(self._changes).items() if n <= end}
        return History(self._records[: end + 1], changes, self.problem.system.controls.names)

    def record(self, snapshot: Snapshot) -> Record:
        """The line of the history, or an empty one if it has just been rewound away."""
        lines = self._records[snapshot.iteration : snapshot.iteration + 1]
        return lines[0] if lines else Record.of(snapshot.score)

    def recent_records(self) -> list[Record]:
        """Those made under the present settings."""
        return self._records[max(self._changes, default=-1) + 1 : self.present.iteration + 1]

    def faulty_rises(self, after: int) -> list[int]:
        """The iterations that raised J_T, if the method is meant not to."""
        return [] if self.method.is_own else [n for n in self.history().rises if n > after]

    def known_error(self, snapshot: Snapshot) -> float:
        """The error, or NaN if it has not been evaluated."""
        pulses, error = self._evaluated
        return error if pulses is snapshot.pulses else self.record(snapshot).error

    def error(
        self, snapshot: Snapshot, *, record: bool = True, found: float | None = None
    ) -> float:
        """With `record`, the error of the present snapshot goes into the history.

        `found` is the snapshot's error if the caller has it already, and spares a propagation.
        """
        if math.isnan(error := self.known_error(snapshot)):
            error = self.problem.system.error(snapshot.pulses) if found is None else found
            self._evaluated = snapshot.pulses, error
        if record:
            with self._lock:
                if snapshot is self.present:
                    self._records[snapshot.iteration] = self.record(snapshot)._replace(error=error)
        return error

    def preview(self) -> tuple[Snapshot, Step]:
        """The present, and the iteration that would follow it."""
        with self._lock:
            return self.present, self._next(self.present)

    def step(self, only_from: Snapshot | None = None) -> stops.Stop | None:
        """Do one iteration in silence, and return a reason to stop if there is one."""
        with self._lock:
            if only_from not in (None, self.present):
                return None
            self._forget_future()
            old, last, start = self.present, self._records[-1], time.perf_counter()
            new = (step := self._next(old)).new
            propagations = step.sweeps * new.objective.sweep_size + step.elsewhere
            count_for_any_outer_iteration(propagations)
            self._records.append(
                Record.of(
                    new.score,
                    step.running_cost,
                    last.propagations + propagations,
                    last.seconds + time.perf_counter() - start,
                    step.lambda_a,
                    step.slope,
                    rose=new.score.total > old.score.total + stops.PERFECT,
                    error=last.error if new.pulses is old.pulses else math.nan,
                )
            )
            self._move_to(new)
            self._checkpoints.add(new, set(self._changes))
            records, advice = self.recent_records(), self.method.advice(new)
            is_own, error = self.method.is_own, partial(self.error, new, record=False)
            return stops.diagnose(records, new, advice, is_own, self._after_a_nudge, error)

    def at(self, iteration: int) -> Snapshot:
        """An earlier iteration, recomputed if it was not kept."""
        with self._lock:
            iteration = whole_number("iteration", iteration, 0, self.present.iteration)
            if iteration == self.present.iteration:
                return self.present
            snapshot = kept = self._checkpoints.at_or_before(iteration)
            while snapshot.iteration < iteration:
                snapshot = self._next(snapshot).new
            recorded = (kept if snapshot is kept else self.record(snapshot)).J_T
        must_repeat = self.method.is_own and iteration > self._inherited
        if must_repeat and not math.isclose(snapshot.J_T, recorded, abs_tol=1e-9):
            raise RuntimeError(
                f"advance must depend on x, memory and self.rng alone, but iteration {iteration} "
                f"came out differently when it was recomputed. Iteration {kept.iteration} is kept."
            )
        return snapshot

    def rewind(self, iteration: int) -> None:
        with self._lock:
            self._move_to(self.at(iteration))
            self._forget_future()
            if iteration <= self._inherited:
                self.correct_present()

    def correct_present(self) -> None:
        """Evaluate an iteration from an older release again, and go on from the right value."""
        with self._lock, contextlib.suppress(MemoryError):
            old = self.present
            # A member that played another's formula may exceed its bound with its own.
            space = self.method.landscape.space
            x = space.clip(space.vector(old))
            right = old.objective.evaluated(space.pulses(x), frozen(space.parameters(x)))
            before, after = old.score.total, right.score.total
            if math.isclose(before, after, rel_tol=_WRONG, abs_tol=_WRONG) or old.is_noisy():
                return
            new = old.moved_to(right, old.memory if self.method.is_own else {})
            self._records[-1] = self._records[-1]._replace(error=math.nan)
            self._change_to(new, "corrected")
        if self.present is not old:
            warn(
                f"An older version of octlab found {before:.4g} for the "
                f"{old.objective.total_name} of iteration {old.iteration}, which was wrong. The "
                f"run goes on from the right value, {after:.4g}, with pulses that keep to any "
                "bounds. Its history is as it was saved."
            )

    def configured(
        self, old: Snapshot, states: Any = None, weights: Any = None, **settings: Any
    ) -> Snapshot:
        """`old` with other settings, or itself if they are the same. The run does not change."""
        new = self.method.configured(old, **settings)
        if states is None and weights is None:
            return new
        before = old.objective
        states = before.states if states is None else states
        after = checked_objective(
            self.problem, states, weights, before.penalties, before.functional
        )
        if np.array_equal(after.logical, before.logical) and np.allclose(
            after.weights, before.weights, rtol=1e-14, atol=0
        ):
            return new
        return new.moved_to(after.evaluated(old.pulses, old.parameters), {})

    def configure(self, **settings: Any) -> None:
        with self._lock:
            if (new := self.configured(self.present, **settings)) is self.present:
                return
            self._forget_future()
            self._change_to(new, self.method.describe(new))

    def rest(self) -> None:
        """No iteration is to follow soon."""
        with self._lock:
            self.method.rest()

    def _next(self, old: Snapshot) -> Step:
        step = self.method.accurate_step(replace(old, obstacle="") if old.obstacle else old)
        return replace(step, new=replace(step.new, iteration=old.iteration + 1))

    def _change_to(self, new: Snapshot, description: str) -> None:
        """Put another snapshot in place of the present one."""
        if new.iteration:
            self._changes[new.iteration] = description
        else:
            self._records[0] = Record.of(new.score, error=self._records[0].error)
        self._checkpoints.add(new, set(self._changes))
        self._move_to(new)

    def _move_to(self, snapshot: Snapshot) -> None:
        # This one assignment completes the move. An interrupt before it loses nothing.
        self.present = snapshot
        self.method.landscape.stand_at(snapshot)

    def _forget_future(self) -> None:
        end = self.present.iteration
        del self._records[end + 1 :]
        self._inherited = min(self._inherited, end)
        self._changes = {n: text for n, text in self._changes.items() if n <= end}
        self._checkpoints.drop_after(end)

    def _after_a_nudge(self) -> float:
        """Remembered while J_T stands still, since it costs some two dozen iterations."""
        present, (tested, result) = self.present, self._nudged
        if not (
            tested
            and tested.objective is present.objective
            and math.isclose(tested.score.total, present.score.total, rel_tol=1e-3)
        ):
            self.method.rest()
            result = Descent(self.method.landscape).after_a_nudge(present)
            self.method.rest()
            self._nudged = present, result
        return result
