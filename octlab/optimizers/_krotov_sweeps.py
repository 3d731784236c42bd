"""The two halves of a Krotov iteration, on buffers that last from one iteration to the next."""

from typing import NamedTuple

import numpy as np

from octlab._checks import Array, frozen
from octlab.engine import launch, layout
from octlab.engine.sweeps import FINISHED, Update
from octlab.landscape.member import Member, Outcome
from octlab.landscape.objective import Objective, Point, Score


class Trial(NamedTuple):
    """One forward sweep with the sequential update."""

    lambdas: Array
    pulses: Array
    score: Score
    gradient: Array
    ringing: float  # the part of the update that flips its sign from one interval to the next


class _Buffers:
    def __init__(self, member: Member) -> None:
        levels, intervals = member.propagator.levels, len(member.system.dt)
        self.costates, self.trajectory = member.path(), member.path(member.source is not None)
        # Each forward sweep leaves its unitaries for the next backward sweep. The second slot
        # holds those of a rival trial, and takes no memory until it is written to.
        self.unitaries = [layout.zeros(levels, intervals) for _ in range(2)]


class KrotovSweeps:
    """The co-states of one backward sweep serve any number of trial updates."""

    def __init__(self, objective: Objective) -> None:
        self.objective, self._controls = objective, objective.system.controls
        self._members = [(member, _Buffers(member)) for member in objective.members]
        self._made_for: list[tuple[Array, int] | None] = [None, None]
        self._outcomes: list[list[Outcome]] = [[], []]
        self._largest_phase = 4 * objective.system.largest_turn(self._controls.guess) + 10

    def backward(self, old: Point) -> None:
        if (slot := self._slot_of(old.pulses, old.splits)) is None:
            slot, self._made_for[0] = 0, None
            self._outcomes[0] = [
                member.swept(old.pulses, old.splits, own.trajectory, unitaries=own.unitaries[0])
                for member, own in self._members
            ]
            self._made_for[0] = old.pulses, old.splits
        for (member, own), outcome in zip(self._members, self._outcomes[slot], strict=True):
            own.costates[-1] = layout.pack(self.objective.costates(member, outcome.finals))
            plan = member.propagator.plan(old.splits)
            member.propagator.backward(plan, own.unitaries[slot], own.costates, member.source)

    def forward(self, old: Point, lambdas: Array, rival: Trial | None = None) -> Trial | None:
        """The update for one λₐ a column, or None if it diverges. Spares the rival's unitaries."""
        slot = int(rival is not None and self._slot_of(rival.pulses, old.splits) == 0)
        self._made_for[slot] = None
        pulses, shapes = np.array(old.pulses, order="C"), self._controls.shapes
        # The power is charged on the new pulse, so that no weight can make the update overshoot.
        rate = self.objective.power_rate
        with np.errstate(over="ignore"):
            step_sizes = shapes / (2 * (lambdas + rate * shapes))
        limits = self._controls.bounds.limits
        update = Update(step_sizes, limits, self._largest_phase, -2 * rate * pulses)
        loads = [
            member.propagator.load(
                member.propagator.plan(old.splits),
                layout.pack(member.initial),
                trajectory=own.trajectory,
                unitaries=own.unitaries[slot],
                costates=own.costates,
            )
            for member, own in self._members
        ]
        if launch.forward(loads, pulses, update) != FINISHED:
            return None
        pairs = zip(self.objective.members, loads, strict=True)
        self._outcomes[slot] = [member.outcome(end.rhos, end.trajectory) for member, end in pairs]
        change = (pulses - old.pulses) * self._controls.norms
        flips = np.maximum(-change[1:] * change[:-1], 0).sum()
        ringing = float(flips / ((change**2).sum() or 1))
        score = self.objective.score(pulses, self._outcomes[slot])
        trial = Trial(lambdas, frozen(pulses), score, update.gradient, ringing)
        self._made_for[slot] = trial.pulses, old.splits
        return trial

    def _slot_of(self, pulses: Array, splits: int) -> int | None:
        for slot, made_for in enumerate(self._made_for):
            if made_for is not None and made_for[0] is pulses and made_for[1] == splits:
                return slot
        return None
