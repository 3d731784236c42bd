"""A user's `advance` as a method, and the data that it may keep."""

import math
import traceback
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from octlab._checks import Array, frozen, shown
from octlab.landscape.landscape import SteeredLandscape
from octlab.optimizers import stops
from octlab.optimizers._method import Method, Step
from octlab.optimizers.snapshot import Snapshot


def plain_copy(name: str, value: Any, copy: Callable[[Array], Array] = frozen) -> Any:
    """A copy of what can be saved: numbers, text, arrays, and lists, tuples and dicts of these."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, np.ndarray) and value.dtype.kind in "biufc":
        return copy(value)
    if type(value) in (list, tuple):
        return type(value)(plain_copy(f"{name}[{k}]", v, copy) for k, v in enumerate(value))
    if type(value) is dict and all(isinstance(key, str | int) for key in value):
        return {key: plain_copy(f"{name}[{key!r}]", v, copy) for key, v in value.items()}
    if value is None or isinstance(value, str | int | float | complex):
        return value
    raise TypeError(
        f"{name} must be a number, a string or an array of numbers, or a list, tuple or dict of "
        f"these, but was {shown(value)}."
    )


class OwnMethod(Method):
    """Calls `advance` once an iteration, on copies, so that a fault in it spoils nothing."""

    is_own = True

    def __init__(self, landscape: SteeredLandscape, advance: Callable[..., Any], name: str) -> None:
        super().__init__(landscape)
        self._advance, self._name = advance, name

    def accurate_step(self, old: Snapshot) -> Step:
        self.reseed(old)
        memory, unused = plain_copy("memory", old.memory, np.array), self.rng.bit_generator.state
        with self.landscape.iterate_from(old, is_own=True) as iteration:
            try:
                x = self._advance(self._space.vector(old), memory)
                x = self.landscape.clip(self.landscape.checked(f"{self._name}(...)", x))
                pulses = self._space.pulses(x)
                memory = plain_copy("memory", memory)
            except Exception as error:
                lines = traceback.extract_tb(error.__traceback__)[1:2]
                where = "".join(f", at “{f.line}”" for f in lines if f.name == "advance" and f.line)
                error.add_note(
                    f"That came from {self._name}{where}. The optimiser is still at iteration "
                    f"{old.iteration}."
                )
                raise
        # A method that draws random numbers may yet leave a point that has no gradient.
        walk = iteration.walk
        slope = walk.slope if self.rng.bit_generator.state == unused else math.nan
        if _has_run_away(old, pulses):
            new = replace(old, obstacle=stops.DIVERGED)
        else:
            new = old.moved_to(walk.visit(x), memory)
        return Step(new, walk.cost, slope, elsewhere=iteration.elsewhere)

    def advice(self, snapshot: Snapshot) -> str:
        if snapshot.obstacle == stops.DIVERGED:
            return f"Let {self._name} take shorter steps, or give the controls a bound."
        return f"Check the length of the steps that {self._name} takes."


def _has_run_away(old: Snapshot, pulses: Array) -> bool:
    """Whether one interval turns the state a hundred times as far as any guess would."""
    system = old.objective.system
    guess, now = (system.largest_turn(p) for p in (system.controls.guess, pulses))
    return not now <= 100 * (guess + math.pi)
