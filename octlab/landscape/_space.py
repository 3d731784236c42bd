"""The flat vector x, and the pulses that it stands for."""

import numpy as np

from octlab._checks import Array
from octlab.problems.system import System


class Space:
    """x holds the samples whose shape is not zero, interval by interval.

    Attributes:
        metric: With it, the direction of steepest descent is Krotov's, in any units and grid.
        scales: Noise of this size on every entry turns the state by about a radian in all.
    """

    def __init__(self, system: System) -> None:
        controls, dt = system.controls, system.propagator.dt
        self._guess, self._free = controls.guess, controls.shapes > 0
        self.bounds = controls.bounds.of_samples(self._free)
        self.metric = self.vector(controls.shapes / (dt[:, None] * controls.norms**2))
        self.scales = np.sqrt(self.metric / (controls.shapes.max() * dt.sum()))

    def vector(self, columns: Array) -> Array:
        """The x of pulses, or the gradient by x from that by each sample."""
        return columns[self._free]

    def pulses(self, x: Array) -> Array:
        return self._filled(self._guess.copy(), x)

    def change(self, direction: Array) -> Array:
        """What a move of x does to the pulses."""
        return self._filled(np.zeros(self._guess.shape), direction)

    def slope(self, x: Array, gradient: Array) -> float:
        """The size of the gradient, free of units, and without what the bounds forbid."""
        normals = self.bounds.outward_normals(x)
        free = gradient - normals * np.minimum(self.bounds.component(normals, gradient), 0)
        return float(np.linalg.norm(self.scales * free))

    def _filled(self, columns: Array, x: Array) -> Array:
        columns[self._free] = x
        columns.flags.writeable = False
        return columns
