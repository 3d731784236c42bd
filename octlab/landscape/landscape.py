"""J_T as a function of one real vector."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from octlab._checks import Array, shown
from octlab._summary import Rows, Summarised
from octlab.engine.propagator import MOST_STEPS, TooManySteps
from octlab.landscape._space import Space
from octlab.landscape._sweeps import Sweeps
from octlab.landscape.objective import Point
from octlab.landscape.settings import DEFAULT_STATES, checked_objective
from octlab.landscape.walk import Walk
from octlab.problems import Problem, samples


class Landscape(Summarised):
    """J_T plus any penalties, as a function of a flat real vector x, with its exact gradient.

    x holds the samples that may move, which are those whose shape is not zero, in the problem's
    units. It goes interval by interval, with a number for each `Control`, and Re Ω and Im Ω for
    each `Drive`. Then come the amplitudes of the sines of each control with a `bandwidth`, and
    last the parameters of any `Formula`. It takes the arguments of `Grape`.

    Examples:
        >>> import octlab
        >>> from scipy.optimize import minimize
        >>> problem = octlab.models.qubit(decay=0, points=51)
        >>> land = octlab.Landscape(problem)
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
    ) -> None:
        objective = checked_objective(problem, states, weights, penalties, functional)
        self._begin(objective.at_the_guess())

    @property
    def x0(self) -> Array:
        """The problem's guess."""
        return self._space.x0.copy()

    def value(self, x: Any) -> float:
        """J_T plus penalties, also outside the bounds. The substeps follow growing pulses."""
        return self._visit(x).score.total

    def gradient(self, x: Any) -> Array:
        """∂value/∂x. Straight after `value` at the same x, it costs only the backward sweep."""
        return self.value_and_gradient(x)[1]

    def value_and_gradient(self, x: Any) -> tuple[float, Array]:
        """Both, as `scipy.optimize.minimize` takes them with `jac=True`."""
        point = self._visit(x)
        return point.score.total, self._walk().gradient(point).copy()

    def pulses(self, x: Any) -> dict[str, Array]:
        """For each control's name, one value an interval, as `problem.error` takes them."""
        return self._system.controls.to_pulses(self._space.pulses(self._checked("x", x)))

    def parameters(self, x: Any) -> dict[str, Any]:
        """The values of the formulas' parameters, by name."""
        return self._system.controls.named_parameters(self._space.parameters(self._checked("x", x)))

    def clip(self, x: Any) -> Array:
        """The nearest vector whose pulses keep to the bounds. For a `Formula`, a near one."""
        return self._space.clip(self._checked("x", x))

    def _begin(self, start: Point) -> None:
        self._system = start.objective.system
        self._space, self._sweeps = Space(self._system), Sweeps()
        self._own_walk = Walk(self._space, self._sweeps, start)

    def _walk(self) -> Walk:
        return self._own_walk

    def _visit(self, x: Any) -> Point:
        x = self._checked("x", x)
        try:
            return self._walk().visit(x)
        except (TooManySteps, OverflowError) as error:
            raise ValueError(
                f"x must be small enough to propagate in {MOST_STEPS:,} steps, but reached "
                f"{abs(x).max():.3g}. Take shorter steps, or give the controls a bound."
            ) from error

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
        rows = [("J_T from", self._walk().point.objective.describe())]
        return f"Landscape over {len(self.x0)} numbers", rows, ()


_iteration: ContextVar[tuple[Landscape, Walk] | None] = ContextVar("iteration", default=None)


class SteeredLandscape(Landscape):
    """An optimiser's landscape. An iteration has a walk of its own, which no other thread sees."""

    def __init__(self, start: Point) -> None:
        self._begin(start)
        self.space, self.release, self.checked = self._space, self._sweeps.release, self._checked

    def stand_at(self, point: Point) -> None:
        self._own_walk = Walk(self._space, self._sweeps, point)

    @contextmanager
    def walk_from(self, start: Point, *, adapts: bool) -> Iterator[Walk]:
        walk = Walk(self._space, self._sweeps, start, adapts=adapts)
        token = _iteration.set((self, walk))
        try:
            yield walk
        finally:
            _iteration.reset(token)

    def _walk(self) -> Walk:
        under_way = _iteration.get()
        return under_way[1] if under_way and under_way[0] is self else self._own_walk
