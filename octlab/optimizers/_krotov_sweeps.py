"""The two halves of a Krotov iteration, on buffers that last from one iteration to the next."""

from typing import NamedTuple

import numpy as np

from octlab._checks import Array, frozen
from octlab.engine import layout
from octlab.engine.sweeps import Update
from octlab.landscape.objective import Objective, Point


class Trial(NamedTuple):
    """One forward sweep with the sequential update."""

    lambdas: Array
    pulses: Array
    terms: Array
    J_T: float
    gradient: Array
    ringing: float  # the part of the update that flips its sign from one interval to the next


class KrotovSweeps:
    """The co-states of one backward sweep serve any number of trial updates."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self._controls, self._propagator = objective.system.controls, objective.system.propagator
        intervals, levels = len(self._propagator.dt), self._propagator.levels
        self._costates = layout.zeros(levels, intervals + 1, layout.pairs(len(objective)))
        # Each forward sweep leaves its unitaries for the next backward sweep. The second buffer
        # holds those of a rival trial, and takes no memory until it is written to.
        self._unitaries = [layout.zeros(levels, intervals) for _ in range(2)]
        self._made_for: list[tuple[Array, int] | None] = [None, None]
        self._largest_phase = 4 * self._propagator.largest_turn(self._controls.guess) + 10

    def backward(self, old: Point) -> None:
        plan = self._propagator.plan(old.splits)
        slot = self._slot_of(old.pulses, old.splits)
        if slot is None:
            slot, self._made_for[0] = 0, None
            no_states = layout.zeros(self._propagator.levels, 0)
            self._propagator.forward(plan, old.pulses, no_states, unitaries=self._unitaries[0])
            self._made_for[0] = old.pulses, old.splits
        self._costates[-1] = layout.pack(old.objective.costates)
        self._propagator.backward(plan, self._unitaries[slot], self._costates)

    def forward(self, old: Point, lambdas: Array, rival: Trial | None = None) -> Trial | None:
        """The update for one λₐ a column, or None if it diverges. Spares the rival's unitaries."""
        slot = int(rival is not None and self._slot_of(rival.pulses, old.splits) == 0)
        self._made_for[slot] = None
        objective, pulses = old.objective, np.array(old.pulses, order="C")
        with np.errstate(over="ignore"):
            step_sizes = self._controls.shapes / (2 * lambdas)
        update = Update(
            self._costates,
            step_sizes,
            self._controls.bounds.limits,
            self._largest_phase,
            np.zeros(pulses.shape),
        )
        rhos, plan = layout.pack(objective.initial), self._propagator.plan(old.splits)
        unitaries = self._unitaries[slot]
        if not self._propagator.forward(plan, pulses, rhos, unitaries=unitaries, update=update):
            return None
        terms = objective.terms(layout.unpack(rhos, len(objective), self._propagator.levels))
        change = (pulses - old.pulses) * self._controls.norms
        flips = np.maximum(-change[1:] * change[:-1], 0).sum()
        ringing = float(flips / ((change**2).sum() or 1))
        J_T = float(objective.weights @ terms)
        trial = Trial(lambdas, frozen(pulses), terms, J_T, update.gradient, ringing)
        self._made_for[slot] = trial.pulses, old.splits
        return trial

    def _slot_of(self, pulses: Array, splits: int) -> int | None:
        for slot, made_for in enumerate(self._made_for):
            if made_for is not None and made_for[0] is pulses and made_for[1] == splits:
                return slot
        return None
