"""The two halves of a Krotov iteration, on buffers that last from one iteration to the next."""

from typing import NamedTuple

import numpy as np

from octlab._checks import Array, frozen
from octlab.engine import launch
from octlab.engine.density_route import DensityRoute
from octlab.engine.ket_route import KetRoute
from octlab.engine.route import Outcome, updated
from octlab.engine.update import Update
from octlab.landscape.objective import Objective, Point, Score


class Trial(NamedTuple):
    """One forward sweep with the sequential update."""

    lambdas: Array
    pulses: Array
    score: Score
    gradient: Array
    ringing: float  # the part of the update that flips its sign from one interval to the next


class KrotovSweeps:
    """The co-states of one backward sweep serve any number of trial updates.

    A forward sweep leaves what the next backward sweep needs in one of two slots. The other holds
    that of a rival trial.
    """

    def __init__(self, objective: Objective) -> None:
        self.objective, self._controls = objective, objective.system.controls
        has_kets = all(member.suits_kets_in_krotov() for member in objective.members)
        kind = KetRoute if has_kets else DensityRoute
        self._routes = [kind(member.propagator, member.cargo) for member in objective.members]
        self._made_for: list[tuple[Array, int] | None] = [None, None]
        self._outcomes: list[list[Outcome]] = [[], []]
        self._largest_phase = 4 * objective.system.largest_turn(self._controls.guess) + 10

    def backward(self, old: Point) -> None:
        if (slot := self._slot_of(old.pulses, old.splits)) is None:
            slot, self._made_for[0] = 0, None
            sweeps = [route.forward(old.pulses, old.splits, slot=0) for route in self._routes]
            self._outcomes[0] = launch.finish(sweeps)
            self._made_for[0] = old.pulses, old.splits
        members = zip(self.objective.members, self._routes, self._outcomes[slot], strict=True)
        launch.finish(
            route.backward(old.pulses, old.splits, self.objective.costates(m, end.finals), slot)
            for m, route, end in members
        )

    def forward(self, old: Point, lambdas: Array, rival: Trial | None = None) -> Trial | None:
        """The update for one λₐ a column, or None if it diverges. Spares the rival's slot."""
        slot = int(rival is not None and self._slot_of(rival.pulses, old.splits) == 0)
        self._made_for[slot] = None
        pulses, shapes = np.array(old.pulses, order="C"), self._controls.shapes
        # The power is charged on the new pulse, so that no weight can make the update overshoot.
        rate = self.objective.power_rate
        with np.errstate(over="ignore"):
            step_sizes = shapes / (2 * (lambdas + rate * shapes))
        limits = self._controls.bounds.limits
        update = Update(step_sizes, limits, self._largest_phase, -2 * rate * pulses)
        if (outcomes := updated(self._routes, pulses, old.splits, slot, update)) is None:
            return None
        self._outcomes[slot] = outcomes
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
