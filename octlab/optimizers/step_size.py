"""Chooses Krotov's λₐ.

It works with the pure number λₐ / (T·‖Hₖ‖²), called the caution here, so that it does not matter
which unit time is in, or how each control is scaled.
"""

from collections.abc import Callable
from typing import Any

from octlab.optimizers._krotov_sweeps import Trial

# A key of the memory. A run saved in version 1 of the format keeps to its own choice of λₐ, because
# rewinding must recompute the iterations that it had.
PROBES_BY_TURNS = "probes_by_turns"

FIRST_CAUTION = 0.05
_MOST_TRIALS = 24

# A step twice as long must lower J_T by this much more to be worth the rougher pulse.
_WORTHWHILE = 1.2

# A step that is too long for the grid overshoots on one interval and corrects on the next. That
# can still lower J_T, but leaves a spike in the pulse.
_AUDIBLE = 0.01

Attempt = Callable[[float, Trial | None], Trial | None]


def choose(
    attempt: Attempt, total: float, memory: dict[str, Any]
) -> tuple[Trial | None, dict[str, Any]]:
    """An update that lowers the total, or None if there is none, and the memory to go on with.

    `attempt(caution, rival)` runs one forward sweep.
    """
    by_turns, age = PROBES_BY_TURNS in memory, int(memory.get("age", 0))
    caution = memory.get("caution", 0.1 if by_turns else FIRST_CAUTION)

    def gain(trial: Trial | None) -> float:
        return 0.0 if trial is None else total - trial.score.total

    def pays(longer: Trial | None, shorter: Trial | None, doublings: int) -> bool:
        if longer is None or shorter is None or min(gain(longer), gain(shorter)) <= 0:
            return gain(longer) > 0
        rings = longer.ringing > max(_AUDIBLE, 2 * shorter.ringing)
        return not rings and gain(longer) > _WORTHWHILE**doublings * gain(shorter)

    def probe(best: Trial, doublings: int, trials: int = _MOST_TRIALS) -> Trial:
        """Double the step, or halve it if `doublings` is negative, for as long as that pays."""
        nonlocal caution
        for _ in range(trials):
            rival = attempt(other := caution / 2**doublings, best)
            wins = pays(rival, best, doublings) if doublings > 0 else not pays(best, rival, 1)
            if rival is None or not wins:
                break
            best, caution = rival, other
        return best

    best = attempt(caution, None)
    for _ in range(_MOST_TRIALS // 2):
        if gain(best) > 0:
            break
        caution *= 4
        best = attempt(caution, None)
    if best is None or gain(best) <= 0:
        return None, memory

    if by_turns:
        if age % 4 == 0 or best.ringing > _AUDIBLE:
            best = probe(best, 1 if age % 8 == 0 else -1)
    else:
        if age == 0:
            best = probe(best, 2)
        elif age >= 4 and age.bit_count() == 1:
            # Only once: on a plateau any longer step pays, and is far too long after it.
            best = probe(best, 1, trials=1)
        # Only ringing calls for a shorter step. One often gains as much at first, but less later.
        if best.ringing > _AUDIBLE:
            best = probe(best, -1)
    return best, memory | {"caution": caution, "age": age + 1}
