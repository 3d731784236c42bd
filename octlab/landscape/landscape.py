"""J_T as a function of one real vector."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import numpy as np

from octlab._checks import Array, shown
from octlab._summary import Rows, Summarised
from octlab._warnings import warn
from octlab.engine.propagator import MOST_STEPS, TooManySteps
from octlab.landscape import iteration
from octlab.landscape._space import Space
from octlab.landscape._sweeps import Sweeps
from octlab.landscape.iteration import Iteration
from octlab.landscape.objective import Point
from octlab.landscape.settings import DEFAULT_STATES, checked_objective
from octlab.landscape.walk import Walk
from octlab.problems import Problem, samples


class Landscape(Summarised):
    """J_T plus any penalties, as a function of a flat real vector x, with its exact gradient.

    x holds the samples that may move, which are those whose shape is not zero, in the problem's
    units. It goes interval by interval, with a number for each `Control`, and Re Ω and Im Ω for
    each `Drive`. Then come the amplitudes of the sines of each control with a `bandwidth`, and
    last the parameters of any `Formula`.

    It takes the arguments of `Grape`. With `scaled=True`, each entry of x is divided by a unit of
    its own, such that a change of x by a vector of length 1 turns the state by about a radian. x
    and the gradient are then of order 1 in any units, as SciPy's default tolerances expect.

    Examples:
        >>> import octlab
        >>> from scipy.optimize import minimize
        >>> problem = octlab.models.qubit(decay=0, points=51)
        >>> land = octlab.Landscape(problem, scaled=True)
        >>> found = minimize(land.value_and_gradient, land.x0, jac=True)
        >>> problem.error(land.pulses(found.x)) < 1e-6
        True
    """

    def __init__(
        self,
        problem: Problem,
        *,
        states: Any = DEFAULT_STATES,
        weights: Any = None,
        penalties: Any = (),
        functional: Any = None,
        scaled: bool = False,
    ) -> None:
        if not isinstance(scaled, bool | np.bool_):
            raise TypeError(f"scaled must be True or False, but was {shown(scaled)}.")
        objective = checked_objective(problem, states, weights, penalties, functional)
        self._begin(objective.at_the_guess(), scaled)

    @property
    def x0(self) -> Array:
        """The problem's guess."""
        return self._scaled(self._space.x0)

    def value(self, x: Any) -> float:
        """J_T plus penalties, also outside the bounds. The substeps follow growing pulses."""
        with self._visit(x) as (_, point):
            return point.score.total

    def gradient(self, x: Any) -> Array:
        """∂value/∂x. Straight after `value` at the same x, it costs only the backward sweep."""
        return self.value_and_gradient(x)[1]

    def value_and_gradient(self, x: Any) -> tuple[float, Array]:
        """Both, as `scipy.optimize.minimize` takes them with `jac=True`."""
        with self._visit(x) as (walk, point):
            return point.score.total, walk.gradient(point) * self._units

    def pulses(self, x: Any) -> dict[str, Array]:
        """For each control's name, one value an interval, as `problem.error` takes them."""
        x, controls = self._unscaled(x), self._system.controls
        columns, parameters = self._space.pulses(x), self._space.parameters(x)
        for complaint in controls.unresolved_formulas(columns, parameters):
            warn(complaint)
        return controls.named_pulses(columns, parameters)

    def parameters(self, x: Any) -> dict[str, Any]:
        """The values of the formulas' parameters, by name."""
        x = self._checked("x", x) * self._units
        return self._system.controls.named_parameters(self._space.parameters(x))

    def clip(self, x: Any) -> Array:
        """The nearest vector whose pulses keep to the bounds. For a `Formula`, a near one."""
        return self._scaled(self._space.clip(self._unscaled(x)))

    def _begin(self, start: Point, scaled: bool = False) -> None:
        self._system = start.objective.system
        self._space, self._sweeps = Space(self._system), Sweeps()
        self._units = self._space.units if scaled else np.ones(len(self._space.x0))
        self._own_walk = Walk(self._space, self._sweeps, start)

    @contextmanager
    def _visit(self, x: Any) -> Iterator[tuple[Walk, Point]]:
        """Go to x. Within an optimiser's iteration, the sweeps of the block count for that."""
        given, x, walk = x, self._unscaled(x), self._own_walk
        objective, leads = walk.point.objective, True
        outer = iteration.served_by(self, objective)
        if outer and outer.walk.starts_at(given) and not outer.walk.starts_at(x):
            warn(
                "The x that advance gets is in the problem's units, but this Landscape has "
                "scaled=True, and takes it for another pulse. Use self.landscape."
            )
        if outer and (outer.landscape is self or objective.equals(outer.walk.point.objective)):
            walk, leads, outer = outer.walk, outer.is_on_this_thread, None
        with walk.lock:
            before = walk.cost
            try:
                point = walk.visit(x, leads=leads)
            except (TooManySteps, OverflowError) as error:
                raise ValueError(
                    f"x must be small enough to propagate in {MOST_STEPS:,} steps, but reached "
                    f"{abs(x / self._units).max():.3g}. Take shorter steps, or give the controls "
                    "a bound."
                ) from error
            yield walk, point
            if outer:
                outer.count((walk.cost - before) * objective.sweep_size)

    def _scaled(self, x: Array) -> Array:
        """For an x within the bounds. Scaling it back again must not round it past one."""
        scaled = x / self._units
        again = scaled * self._units
        push = np.sign(self._space.bounds.clip(again) - again) * (again != x)
        return scaled + 2 * push * abs(np.spacing(scaled))

    def _unscaled(self, x: Any) -> Array:
        """x in the problem's units, once it is sure that it still stands for the same pulses."""
        self._system.controls.require_unchanged_formulas()
        return self._checked("x", x) * self._units

    def _checked(self, name: str, x: Any) -> Array:
        vector, size = samples.numbers(x), len(self._space.metric)
        if vector is None or vector.dtype != float or vector.shape != (size,):
            kind = "complex " if vector is not None and vector.dtype == complex else ""
            raise (TypeError if vector is None or kind else ValueError)(
                f"{name} must be {size} real numbers in a flat array, like landscape.x0, but was "
                f"{kind}{shown(x)}."
            )
        samples.require_finite(name, vector)
        return vector

    def _summary(self) -> tuple[str, Rows, Sequence[str]]:
        rows = [("J_T from", self._own_walk.point.objective.describe())]
        scaled = "scaled " * bool((self._units != 1).any())
        return f"Landscape over {len(self.x0)} {scaled}numbers", rows, ()


class SteeredLandscape(Landscape):
    """An optimiser's landscape. Each iteration has a walk of its own."""

    def __init__(self, start: Point) -> None:
        self._begin(start)
        self.space, self.release, self.checked = self._space, self._sweeps.release, self._checked

    def stand_at(self, point: Point) -> None:
        self._own_walk = Walk(self._space, self._sweeps, point)

    def iterate_from(self, start: Point, *, is_own: bool) -> AbstractContextManager[Iteration]:
        """A user's method may go anywhere, with any threads. Ours keep the substeps of `start`."""
        self._system.controls.require_unchanged_formulas(start.pulses, start.parameters)
        walk = Walk(self._space, self._sweeps, start, adapts=is_own, remembers=is_own)
        return iteration.under_way(Iteration(self, walk), may_use_a_pool=is_own)
