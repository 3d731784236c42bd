"""Krotov's method."""

from collections.abc import Mapping
from dataclasses import replace
from types import EllipsisType
from typing import Any

import numpy as np

from octlab._checks import positive_number, shown
from octlab.landscape.landscape import SteeredLandscape
from octlab.landscape.settings import DEFAULT_STATES
from octlab.optimizers import step_size, stops
from octlab.optimizers._krotov_sweeps import KrotovSweeps, Trial
from octlab.optimizers._method import Method, Step
from octlab.optimizers._optimizer import Optimizer
from octlab.optimizers.snapshot import Snapshot
from octlab.problems import Problem

LambdaA = float | Mapping[str, float] | None


class Krotov(Optimizer):
    """Krotov's method: Δε = S / (2λₐ) · Σ Im⟨σᵢ, [Hₖ, ρᵢ]⟩, on one interval after another.

    The co-states σᵢ go backward under the old pulses, and the states ρᵢ forward under the new.

    Args:
        problem: A `GateProblem`, a `StateProblem` or an `Ensemble`, with no `bandwidth` and no
            `Formula`.
        states: For a gate: `"2"`, `"3"`, `"d+1"`, `"2d"`, `"full"` (see `theory.state_set`), or a
            list of density matrices.
        weights: One for each state; they are scaled to sum to 1. By default they are equal.
        lambda_a: The inverse step size λₐ, as a number or a dict by control name. It is never
            changed, even if J_T rises. With `None` it is chosen as the run goes, and J_T never
            rises.
        penalties: A list of `penalties.Power` and `penalties.Occupation`. It is then their sum
            with J_T that falls.
        functional: Must be left out, since the update needs a J_T that is linear in the states.

    Examples:
        >>> import octlab
        >>> opt = octlab.Krotov(octlab.models.qubit(), states="3", lambda_a=1.0)
        >>> opt.step()
        >>> opt.history.J_T.round(4).tolist()
        [0.1234, 0.0939]
    """

    def __init__(
        self,
        problem: Problem,
        *,
        states: Any = DEFAULT_STATES,
        weights: Any = None,
        lambda_a: LambdaA = None,
        penalties: Any = (),
        functional: None = None,
    ) -> None:
        if functional is not None:
            raise ValueError(
                "functional must be left out for Krotov, whose update is monotonic only for a J_T "
                f"that is linear in the states, but was {shown(functional)}. Use Grape."
            )
        for curve, _ in problem.system.controls.curves if isinstance(problem, Problem) else ():
            raise ValueError(
                "problem must have no bandwidth and no Formula for Krotov, which changes one "
                f"interval at a time, but had one for {curve.names[0]!r}. Use Grape."
            )
        super().__init__(problem, states=states, weights=weights, penalties=penalties)
        self.configure(lambda_a=lambda_a)

    @property
    def lambda_a(self) -> LambdaA:
        """λₐ as it was given. `history.lambda_a` has the values used, chosen ones too."""
        given = self.runner.present.lambda_a
        return dict(given) if isinstance(given, Mapping) else given

    def configure(
        self, *, states: Any = None, weights: Any = None, lambda_a: LambdaA | EllipsisType = ...
    ) -> None:
        """Go on from the present pulses with other states, weights or λₐ.

        New states have equal weights unless `weights` is given too.
        """
        self.runner.configure(states=states, weights=weights, lambda_a=lambda_a)

    def _method(self, landscape: SteeredLandscape) -> Method:
        return _SequentialUpdate(landscape)


class _SequentialUpdate(Method):
    _sweeps: KrotovSweeps | None = None

    def rest(self) -> None:
        super().rest()
        self._sweeps = None

    def configured(self, old: Snapshot, **settings: Any) -> Snapshot:
        given, controls = settings.get("lambda_a", ...), old.objective.system.controls
        given = old.lambda_a if given is ... else given
        if isinstance(given, Mapping):
            controls.require_known("lambda_a", given)
            if missing := [name for name in controls.names if name not in given]:
                raise ValueError(
                    "lambda_a must have a value for every control, but had none for "
                    f"{missing[0]!r}."
                )
            given = {k: positive_number(f"lambda_a[{k!r}]", given[k]) for k in controls.names}
        elif given is not None:
            given = positive_number("lambda_a", given)
        return (
            old if given == old.lambda_a else replace(old, lambda_a=given, memory={}, obstacle="")
        )

    def describe(self, snapshot: Snapshot) -> str:
        given = snapshot.lambda_a
        if isinstance(given, Mapping):
            text = "= " + ", ".join(f"{value:g} for {name}" for name, value in given.items())
        else:
            text = "automatic" if given is None else f"= {given:g}"
        return f"{super().describe(snapshot)}, λₐ {text}"

    def advice(self, snapshot: Snapshot) -> str:
        if snapshot.obstacle == stops.DIVERGED:
            return "Use a larger lambda_a, or lambda_a=None to have it chosen."
        if snapshot.lambda_a is not None:
            return "The steps are too small: use a smaller lambda_a, or None to have it chosen."
        return (
            "Krotov's update looks only at the left edge of each interval, which limits it on a "
            "coarse grid. Use more points in tlist, or go on with "
            "Grape(problem.replace(guess=opt.pulses))."
        )

    def step(self, old: Snapshot) -> Step:
        if self._sweeps is None or self._sweeps.objective is not old.objective:
            self.rest()
            self._sweeps = KrotovSweeps(old.objective)
        self._sweeps.backward(old)
        if old.lambda_a is None:
            return self._chosen_step(old, self._sweeps)
        controls, given = old.objective.system.controls, old.lambda_a
        used = tuple(given[k] if isinstance(given, Mapping) else given for k in controls.names)
        if (trial := self._sweeps.forward(old, np.array(used)[controls.owners])) is None:
            return Step(replace(old, obstacle=stops.DIVERGED), 2, np.nan, lambda_a=used)
        if (slope := self._slope(old, trial)) < stops.FLAT:
            return Step(replace(old, obstacle=stops.NO_GRADIENT), 2, slope, lambda_a=used)
        return self._accepted(old, trial, 2, slope)

    def _chosen_step(self, old: Snapshot, sweeps: KrotovSweeps) -> Step:
        controls, dt = old.objective.system.controls, old.objective.system.dt
        peaks = controls.shapes.max(axis=0)
        unit = dt.sum() * controls.norms**2 * np.where(peaks > 0, peaks, 1)
        slopes: list[float] = []

        def attempt(caution: float, rival: Trial | None) -> Trial | None:
            if slopes and slopes[-1] < stops.FLAT:
                return None
            trial = sweeps.forward(old, caution * unit, rival)
            slopes.append(np.inf if trial is None else self._slope(old, trial))
            return None if slopes[-1] < stops.FLAT else trial

        trial, memory = step_size.choose(attempt, old.score.total, old.memory)
        if trial is None:
            obstacle = stops.NO_GRADIENT if slopes[-1] < stops.FLAT else stops.NO_DESCENT
            return Step(replace(old, obstacle=obstacle), 1 + len(slopes), slopes[-1])
        old = replace(old, memory=memory)
        return self._accepted(old, trial, 1 + len(slopes), self._slope(old, trial))

    def _slope(self, old: Snapshot, trial: Trial) -> float:
        x, gradient = self._space.vector(old), -trial.gradient * old.objective.system.dt[:, None]
        return self._space.slope(x, self._space.pulled_back(x, gradient))

    def _accepted(self, old: Snapshot, trial: Trial, sweeps: int, slope: float) -> Step:
        controls, dt = old.objective.system.controls, old.objective.system.dt
        shapes = np.where(controls.shapes > 0, controls.shapes, np.inf)
        cost = float(dt @ ((trial.pulses - old.pulses) ** 2 / shapes) @ trial.lambdas)
        used = tuple(trial.lambdas[np.unique(controls.owners, return_index=True)[1]].tolist())
        return Step(replace(old, pulses=trial.pulses, score=trial.score), sweeps, slope, cost, used)
