"""Final states from as many substeps as it takes."""

import math
from collections.abc import Callable

import numpy as np

from octlab._checks import Array
from octlab.engine.density_route import DensityRoute
from octlab.engine.ket_route import KetRoute
from octlab.engine.propagator import TOLERANCE, Propagator, more_splits
from octlab.engine.route import Cargo, Outcome, Route


def cheapest_route(propagator: Propagator, cargo: Cargo) -> Route:
    return (KetRoute if propagator.is_closed else DensityRoute)(propagator, cargo)


def finals(propagator: Propagator, cargo: Cargo, pulses: Array) -> Array:
    """To well within TOLERANCE, by Richardson's extrapolation."""
    route, splits = cheapest_route(propagator, cargo), propagator.fewest_splits(pulses)
    coarse = route.forward(pulses, splits).finish().finals
    if not isinstance(route, DensityRoute) or _is_exact(route, pulses, splits, TOLERANCE, coarse):
        return coarse
    _, coarse, fine = _converge(route, pulses, splits, TOLERANCE, coarse)
    return (4 * fine - coarse) / 3


def enough_splits(
    propagator: Propagator, cargo: Cargo, pulses: Array, least: int, tolerance: float
) -> int:
    """How many splits bring the final states of an open system within about `tolerance`."""
    route, splits = DensityRoute(propagator, cargo), max(least, propagator.fewest_splits(pulses))
    if _is_exact(route, pulses, splits, tolerance):
        return splits
    return _converge(route, pulses, splits, tolerance, route.finals(pulses, splits))[0]


def splits_that_settle(
    route: DensityRoute, pulses: Array, splits: int, excess: Callable[[Outcome, Outcome], float]
) -> int:
    """At least `splits`, and enough for whatever `excess` reads off a sweep.

    It gets the outcomes before and after halving the steps, and returns how many times too large
    their difference is.
    """
    while True:
        coarse = route.forward(pulses, splits).finish()
        if (ratio := excess(coarse, route.halved(pulses, splits))) <= 1:
            return splits
        splits = more_splits(splits, ratio)


def _is_exact(
    route: DensityRoute, pulses: Array, splits: int, tolerance: float, coarse: Array | None = None
) -> bool:
    """Whether halved steps change next to nothing, judged by two random mixtures of many states."""
    if route.pairs <= 2:
        return False
    count = len(route.cargo.states)
    mixtures = np.random.default_rng(0).normal(size=(2, count)) / math.sqrt(count)
    mixed = route.cargo._replace(states=np.tensordot(mixtures, route.cargo.states, 1))
    probes = DensityRoute(route.propagator, mixed)
    before = probes.finals(pulses, splits) if coarse is None else np.tensordot(mixtures, coarse, 1)
    return _largest_norm(probes.finals(pulses, splits, halvings=1) - before) < tolerance / 50


def _converge(
    route: DensityRoute, pulses: Array, splits: int, tolerance: float, coarse: Array
) -> tuple[int, Array, Array]:
    while True:
        fine = route.finals(pulses, splits, halvings=1)
        if (change := _largest_norm(fine - coarse)) <= tolerance:
            return splits, coarse, fine
        splits = more_splits(splits, change / tolerance)
        coarse = route.finals(pulses, splits)


def _largest_norm(stack: Array) -> float:
    return float(np.linalg.norm(stack.reshape(len(stack), -1), axis=1).max())
