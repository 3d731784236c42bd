"""Chooses Krotov's λₐ.

It works with the pure number λₐ / (T·‖Hₖ‖²), called the caution here, so that it does not matter
which unit time is in, or how each control is scaled.
"""

from collections.abc import Callable

from octlab.optimizers._krotov_sweeps import Trial

FIRST_CAUTION = 0.1
_FACTOR = 2.0
_MOST_TRIALS = 24
_PROBE_EVERY = 4

# A step twice as long must lower J_T by this much more to be worth the rougher pulse.
_WORTHWHILE = 1.2

# A step that is too long for the grid overshoots on one interval and corrects on the next. That
# can still lower J_T, but leaves a spike in the pulse.
_AUDIBLE = 0.01

Attempt = Callable[[float, Trial | None], Trial | None]


def choose(attempt: Attempt, total: float, caution: float, age: int) -> tuple[Trial | None, float]:
    """An update that lowers the total, or None if there is none, and the caution that made it.

    `attempt(caution, rival)` runs one forward sweep. `age` counts the iterations since the
    caution was first set.
    """

    def gain(trial: Trial | None) -> float:
        return 0.0 if trial is None else total - trial.score.total

    def pays(longer: Trial | None, shorter: Trial | None) -> bool:
        if longer is None or shorter is None or min(gain(longer), gain(shorter)) <= 0:
            return gain(longer) > 0
        rings = longer.ringing > max(_AUDIBLE, 2 * shorter.ringing)
        return not rings and gain(longer) > _WORTHWHILE * gain(shorter)

    best = attempt(caution, None)
    for _ in range(_MOST_TRIALS // 2):
        if gain(best) > 0:
            break
        caution *= _FACTOR**2
        best = attempt(caution, None)
    if best is None or gain(best) <= 0:
        return None, caution

    # Try longer steps and shorter ones by turns, and go on while that pays.
    lengthen = age % (2 * _PROBE_EVERY) == 0
    if lengthen or age % _PROBE_EVERY == 0 or best.ringing > _AUDIBLE:
        factor = 1 / _FACTOR if lengthen else _FACTOR
        for _ in range(_MOST_TRIALS):
            rival = attempt(caution * factor, best)
            keep_best = not pays(rival, best) if lengthen else pays(best, rival)
            if keep_best:
                break
            best, caution = rival, caution * factor
    return best, caution
