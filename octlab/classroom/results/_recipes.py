"""The long runs behind the paper's figures: what to optimise, how, and for how long."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from octlab import models
from octlab.optimizers import Krotov
from octlab.problems import GateProblem
from octlab.units import MHz


@dataclass(frozen=True)
class Recipe:
    problem: Callable[[], GateProblem]
    states: str
    weights: tuple[int, ...] | None
    lambda_a: float
    iterations: int

    def start(self) -> Krotov:
        return Krotov(
            self.problem(), states=self.states, weights=self.weights, lambda_a=self.lambda_a
        )


def _rydberg(
    case: str, lambda_a: float, lengths: tuple[int, int, int, int], **keywords: float | None
) -> dict[str, Recipe]:
    problem = partial(models.rydberg, variant="figures", **keywords)  # type: ignore[arg-type]
    sets = {name: (name, None) for name in ("full", "3", "2")}
    choices = {**sets, "2_weighted": ("2", (10, 1))}
    return {
        f"rydberg_{case}_{name}": Recipe(problem, *choice, lambda_a, length)
        for (name, choice), length in zip(choices.items(), lengths, strict=True)
    }


def _transmon(case: str, dissipation: float, lengths: tuple[int, ...]) -> dict[str, Recipe]:
    problem = partial(models.transmon, variant="figures", dissipation=dissipation)
    sets = {name: (name, None) for name in ("2d", "d+1", "3", "full")}
    choices = {"3_weighted": ("3", (20, 1, 1)), **sets}
    return {
        f"transmon_{case}_{name}": Recipe(problem, *choice, 2.419, length)
        for (name, choice), length in zip(choices.items(), lengths, strict=True)
    }


# Each run is as long as the authors' curve. They published no numbers for the bad guess or for
# weak dissipation, so those lengths are our own choice.
RECIPES = {
    **_rydberg("closed", 0.29, (40, 74, 69, 40), duration=50, lifetime=None),
    **_rydberg("bad_guess", 0.29, (300,) * 4, duration=50, lifetime=None, blue_peak=50 * MHz),
    **_rydberg("decay", 0.15, (999,) * 4),
    **_transmon("strong", 1.0, (2818, 1882, 1855, 2812, 1942)),
    **_transmon("weak", 0.1, (2000, 1000, 1000, 2000, 1000)),
}
