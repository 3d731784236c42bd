"""What a runner needs of a method of optimisation."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from octlab.engine.propagator import TOLERANCE
from octlab.landscape.landscape import SteeredLandscape
from octlab.optimizers.snapshot import Snapshot

# How far the final states may be off in a run. The reported error has a stricter check of its own.
_DRIFT = 4 * TOLERANCE


@dataclass(frozen=True)
class Step:
    """One iteration's result, and what the history says about it."""

    new: Snapshot
    sweeps: int  # propagations of each state
    slope: float  # the size of the gradient, free of units
    running_cost: float = float("nan")
    lambda_a: tuple[float, ...] = ()  # as used, for each control
    elsewhere: int = 0  # propagations of one state on other landscapes


class Method:
    """Its results depend on nothing but the snapshot that it is given."""

    is_own = False  # a user's method may go uphill, or wait

    def __init__(self, landscape: SteeredLandscape) -> None:
        self.landscape, self._space = landscape, landscape.space
        self.rng = np.random.default_rng(0)

    def reseed(self, old: Snapshot) -> None:
        self.rng.bit_generator.state = np.random.PCG64([old.seed, old.iteration]).state

    def step(self, old: Snapshot) -> Step:
        """One iteration with the substeps of `old`."""
        raise NotImplementedError

    def accurate_step(self, old: Snapshot) -> Step:
        """`step`, redone with more substeps if the new pulses turn out to need them."""
        step = self.step(old)
        pulses = step.new.pulses
        if step.new.score.level == old.score.level and not old.is_far_from(pulses):
            return step
        if (splits := old.objective.enough_splits(pulses, old.splits, _DRIFT)) > old.splits:
            finer = self.step(replace(old, splits=splits))
            if finer.new.pulses is not old.pulses:
                step = replace(finer, sweeps=step.sweeps + finer.sweeps)
        return replace(step, new=replace(step.new, split_for=pulses))

    def rest(self) -> None:
        """Free the memory that the next iteration would reuse."""
        self.landscape.release()

    def configured(self, old: Snapshot, **settings: Any) -> Snapshot:
        """With other values of the settings that only this method has."""
        return old

    def describe(self, snapshot: Snapshot) -> str:
        return snapshot.objective.describe()

    def advice(self, snapshot: Snapshot) -> str:
        """What to try if the run has diverged or stalled here."""
        return "Try another guess, or a finer time grid."
