"""The flat vector x, and the pulses that it stands for."""

import contextlib
import itertools
from collections.abc import Callable

import numpy as np

from octlab._checks import Array
from octlab.landscape.objective import Point
from octlab.problems.cuts import Cuts, nearest_inside
from octlab.problems.formula import UndefinedPulse
from octlab.problems.system import Plant

# What a bound leaves of the gradient is tested by a step of about this many radians.
_TEST_STEP = 1e-2


class Space:
    """x holds the samples that may move, interval by interval, and then the curves' parameters.

    Attributes:
        x0: The guess.
        bounds: Those of the samples. A curve's bound limits its parameters only all together.
        metric: With it, the direction of steepest descent is Krotov's, in any units and grid.
        scales: Noise of this size on every entry turns the state by about a radian in all.
        units: The same, but for the shape. They are those of x in a scaled landscape.
    """

    def __init__(self, system: Plant) -> None:
        controls, dt = system.controls, system.dt
        self._guess, self._free = controls.guess, controls.shapes > 0
        for _, columns in controls.curves:
            self._free[:, columns] = False
        self._samples = int(self._free.sum())
        ends = np.cumsum([self._samples, *(len(curve.start) for curve, _ in controls.curves)])
        places = itertools.starmap(slice, itertools.pairwise(ends))
        self._curves = [(*pair, place) for pair, place in zip(controls.curves, places, strict=True)]
        self._bounded = [(curve, place) for curve, _, place in self._curves if curve.is_bounded]
        self.x0 = np.append(self._guess[self._free], controls.parameters)
        self.bounds = controls.bounds.of_samples(self._free, len(controls.parameters))
        weights, peak = dt[:, None] * controls.norms**2, controls.shapes.max()
        metrics = [(controls.shapes / weights)[self._free]]
        for curve, columns, _ in self._curves:
            effects = np.einsum("nc,ncp->p", weights[:, columns], curve.effects() ** 2)
            # A parameter with no effect as yet is taken to matter on the scale of its own size.
            guessed = 1 / (dt.sum() * np.where(curve.start == 0, 1, curve.start) ** 2)
            metrics.append(peak / np.where(effects > 0, effects, guessed))
        self.metric = np.concatenate(metrics)
        self.scales = np.sqrt(self.metric / (peak * dt.sum()))
        self.units = self.scales.copy()
        self.units[: self._samples] /= np.sqrt(controls.shapes[self._free] / peak)

    def vector(self, point: Point) -> Array:
        return np.concatenate((point.pulses[self._free], point.parameters))

    def parameters(self, x: Array) -> Array:
        return x[self._samples :]

    def pulses(self, x: Array) -> Array:
        pulses = self._guess.copy()
        pulses[self._free] = x[: self._samples]
        for curve, columns, place in self._curves:
            pulses[:, columns] = curve.pulses(x[place])
        pulses.flags.writeable = False
        return pulses

    def change(self, x: Array, direction: Array) -> Array:
        """What a move from x does to the pulses, to first order."""
        change = np.zeros(self._guess.shape)
        change[self._free] = direction[: self._samples]
        for curve, columns, place in self._curves:
            change[:, columns] = curve.jacobian(x[place]) @ direction[place]
        return change

    def pulled_back(self, x: Array, by_sample: Array) -> Array:
        """The gradient by x, from that by each sample."""
        parts = [np.tensordot(by_sample[:, k], c.jacobian(x[at])) for c, k, at in self._curves]
        return np.concatenate([by_sample[self._free], *parts])

    def clip(self, x: Array, inside: Array | None = None) -> Array:
        """The nearest vector within the bounds. `inside` is one nearby, if that is known."""
        x = self.bounds.clip(x)
        for curve, at in self._bounded:
            anchor = curve.inside if inside is None else inside[at]
            cuts = curve.cuts_near(x[at].copy() if inside is None else anchor)
            x[at] = nearest_inside(x[at], cuts, self.metric[at].__mul__, anchor)
        return x

    def bent(self, x: Array, direction: Array, spread: Callable[[Array], Array]) -> Array:
        """The nearest move from x that keeps to the curves' bounds, as `nearest_inside` says."""
        if self._bounded:
            with contextlib.suppress(UndefinedPulse):
                return nearest_inside(x + direction, self._cuts_near(x), spread, x) - x
        return direction

    def slope(self, x: Array, gradient: Array) -> float:
        """The size of the gradient, free of units, and without what the bounds forbid."""
        free = gradient
        if self.bounds.exist:
            normals = self.bounds.outward_normals(x)
            free = gradient - normals * np.minimum(self.bounds.component(normals, gradient), 0)
        size = float(np.linalg.norm(self.scales * free))
        if not (self._bounded and size):
            return size
        step = self.bent(x, -_TEST_STEP / size * self.scales**2 * free, self.metric.__mul__)
        return float(np.linalg.norm(step / self.scales)) * size / _TEST_STEP

    def _cuts_near(self, near: Array) -> Cuts:
        parts = [(curve.cuts_near(near[at]), at) for curve, at in self._bounded]

        def cuts(x: Array) -> tuple[Array, Array]:
            rows, depths = [], []
            for own_cuts, at in parts:
                own, deep = own_cuts(x[at])
                rows.append(np.pad(own, ((0, 0), (at.start, len(x) - at.stop))))
                depths.append(deep)
            return np.vstack(rows), np.concatenate(depths)

        return cuts
