"""Descent along the exact gradient: Grape's iteration, and the test of a supposed minimum."""

import math
from dataclasses import replace

import numpy as np

from octlab._checks import Array, frozen
from octlab.landscape.objective import Point
from octlab.landscape.walk import Walk
from octlab.optimizers import _lbfgs, stops
from octlab.optimizers._method import Method, Step
from octlab.optimizers.snapshot import Snapshot
from octlab.problems.formula import UndefinedPulse

# Wolfe's conditions: J_T must fall by this part of what the slope promises, and the slope must
# flatten to this part of itself.
_DECREASE, _FLATTENING = 1e-4, 0.9
_MOST_TRIALS = 30

# No trial may turn the state by more than this in one interval, over what the old pulses did.
_LARGEST_MOVE = 2.0

# A sample that this part of a step would carry to its bound is put there and held.
_NEAR = 0.01
_MOST_HOLDS = 3

# A key of the memory. A run saved in version 1 of the format keeps to plain projection on the
# bounds, and to its own line search, because rewinding must recompute the iterations that it had.
PLAIN_PROJECTION = "plain_projection"

# The test of a minimum turns the state by about this angle, and descends for this long.
_NUDGE, _TEST_ITERATIONS = 0.02, 25

_Vectors = tuple[Array, ...]


class Descent(Method):
    """L-BFGS steps within the bounds."""

    def after_a_nudge(self, snapshot: Snapshot) -> float:
        """The total after a little noise and a short descent. From a minimum, that is no lower."""
        # White noise breaks every symmetry, and is resonant with every transition.
        x = self._space.vector(snapshot)
        noise = _NUDGE * self._space.scales * np.random.default_rng(0).normal(size=len(x))
        with self.landscape.iterate_from(snapshot, is_own=False) as iteration:
            if (nudged := self._trial(snapshot, x, noise)) is not None:
                snapshot = snapshot.moved_to(iteration.walk.visit(nudged), {})
        for _ in range(_TEST_ITERATIONS):
            if (snapshot := self.step(snapshot).new).obstacle:
                break
        return snapshot.score.total

    def step(self, old: Snapshot) -> Step:
        # A line search needs one smooth function, so the substeps stay as they are.
        with self.landscape.iterate_from(old, is_own=False) as iteration:
            x, is_first = self._space.vector(old), "gradient" not in old.memory
            (gradient,) = [self.landscape.gradient(x)] if is_first else old.memory["gradient"]
            if (slope := self._space.slope(x, gradient)) < stops.FLAT:
                new = replace(old, obstacle=stops.NO_GRADIENT)
            else:
                new = self._descended(old, x, gradient, iteration.walk)
        return Step(new, iteration.walk.cost + is_first, slope)

    def _descended(self, old: Snapshot, x: Array, gradient: Array, walk: Walk) -> Snapshot:
        moves, turns = old.memory.get("moves", ()), old.memory.get("turns", ())
        found = self._search(
            old, x, gradient, self._direction(old, x, gradient, moves, turns), walk
        )
        if found is None and moves:
            moves, turns = (), ()
            found = self._search(old, x, gradient, self._direction(old, x, gradient, (), ()), walk)
        if found is None:
            return replace(old, obstacle=stops.NO_DESCENT)
        point, there = found
        move, turn = self._space.vector(point) - x, there - gradient
        # On a drive's bound the curvature depends on the gradient, so it is judged when used.
        if _lbfgs.has_curvature(move, turn) or self._held(old, x, gradient)[1].any():
            moves, turns = (*moves, move)[-_lbfgs.PAIRS :], (*turns, turn)[-_lbfgs.PAIRS :]
        learnt = {"gradient": (frozen(there),), "moves": moves, "turns": turns}
        return old.moved_to(point, old.memory | learnt)

    def _held(self, old: Snapshot, x: Array, gradient: Array) -> tuple[Array, Array]:
        """The outward normal of each sample that the gradient presses against its bound, and
        the curvature that J_T gains along a circular bound: the pressure over the radius."""
        bounds = self._space.bounds
        if not bounds.exist:
            return np.zeros(len(x)), np.zeros(len(x))
        normals = bounds.outward_normals(x)
        pressure = np.maximum(-bounds.component(normals, gradient), 0)
        bending = pressure / bounds.radii * (PLAIN_PROJECTION not in old.memory)
        return normals * (pressure > 0), bending

    def _direction(
        self, old: Snapshot, x: Array, gradient: Array, moves: _Vectors, turns: _Vectors
    ) -> Array:
        """L-BFGS for the free samples. Those that are held move only along their bound."""
        bounds, metric = self._space.bounds, self._space.metric
        (held, bending), is_plain = self._held(old, x, gradient), PLAIN_PROJECTION in old.memory
        if bending.any():
            turns = tuple(turn + bending * move for move, turn in zip(moves, turns, strict=True))

        def along(normals: Array, gradient: Array = gradient) -> Array:
            if not normals.any():
                return _lbfgs.direction(gradient, moves, turns, metric, lambda vector: vector)
            solve = _lbfgs.direction if is_plain else _lbfgs.reduced_direction
            return solve(
                gradient, moves, turns, metric, lambda v: v - normals * bounds.component(normals, v)
            )

        direction, landing = along(held), np.zeros(len(x))
        # Left free, a sample just inside its bound would cut every step short, and never arrive.
        for _ in range(_MOST_HOLDS if moves and bounds.exist and not is_plain else 0):
            ahead = bounds.clip(x + _NEAR * direction)
            near = bounds.outward_normals(ahead) * (bounds.component(held, held) == 0)
            near *= bounds.component(near, direction) > 0
            if not near.any():
                break
            held = held + near
            landing += near * bounds.component(near, ahead - x)
            direction = along(held) + landing
        if not moves:
            # With no curvature known, first try to turn the state by about a radian in all.
            dt, norms = old.objective.system.dt, old.objective.system.controls.norms
            change = self._space.change(x, direction)
            direction /= math.sqrt(dt.sum() * (dt @ (change * norms) ** 2).sum()) or 1
        return self._space.bent(x, direction, lambda rows: -along(held, rows))

    def _search(
        self, old: Snapshot, x: Array, gradient: Array, direction: Array, walk: Walk
    ) -> tuple[Point, Array] | None:
        """A point along the direction, within the bounds, that meets Wolfe's conditions."""
        reach = old.objective.system.largest_turn(self._space.change(x, direction))
        if not reach > 0:
            return None
        longest = _LARGEST_MOVE / reach
        too_short, too_long, length, best = 0.0, math.inf, min(1.0, longest), None
        lowest = 0.0
        for _ in range(_MOST_TRIALS):
            trial = self._trial(old, x, length * direction)
            promised = math.inf if trial is None else np.vdot(gradient, trial - x)
            change = self.landscape.value(trial) - old.score.total if promised < 0 else math.inf
            if change < _DECREASE * promised < 0 and change < lowest:
                # A longer trial that ends higher has crossed a ridge, such as a whole Rabi cycle.
                lowest = 0.0 if PLAIN_PROJECTION in old.memory else change
                best = walk.point, walk.gradient(walk.point)
                is_steep = np.vdot(best[1], trial - x) < _FLATTENING * promised
                if not is_steep or length >= longest or too_long < math.inf:
                    break
                too_short, length = length, min(4 * length, longest)
            elif best is not None:
                if too_long < math.inf:
                    break
                too_long, length = length, (too_short + length) / 2
            elif -stops.PERFECT / 1e5 < promised < 0:
                break
            else:
                # The minimum of the parabola through what is known, within safe limits.
                fraction = promised / (2 * (promised - change)) if promised < 0 else 0.1
                too_long, length = length, length * min(max(fraction, 0.1), 0.5)
        return best

    def _trial(self, old: Snapshot, x: Array, move: Array) -> Array | None:
        """The moved vector within the bounds, or None if a formula goes wild there."""
        try:
            trial = self._space.clip(x + move, x)
            turn = old.objective.system.largest_turn(self._space.pulses(trial) - old.pulses)
        except UndefinedPulse:
            return None
        return trial if turn <= 4 * _LARGEST_MOVE else None
