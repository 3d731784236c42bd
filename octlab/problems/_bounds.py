"""The bounds of real numbers: an interval for each, or a disc for the two halves of a drive."""

from typing import Self

import numpy as np

from octlab._checks import Array


class Bounds:
    """They apply along the last axis, so to the columns of pulses and to a flat vector alike.

    Attributes:
        limits: For each number: low, high, and the largest modulus together with the next one.
        radii: For each number, the radius of its disc, or infinity.
        exist: Whether any number has a bound.
    """

    def __init__(self, limits: Array) -> None:
        self.limits, self.radii = limits, limits[:, 2].copy()
        self._real = np.flatnonzero(np.isfinite(self.radii))
        self._imag = self._real + 1
        self.radii[self._imag] = self.radii[self._real]
        self.exist = bool(np.isfinite(limits).any())

    def of_samples(self, chosen: Array, unbounded: int) -> Self:
        """The bounds of `columns[chosen]`, followed by so many numbers without any."""
        more = np.tile([-np.inf, np.inf, np.inf], (unbounded, 1))
        return type(self)(np.vstack([self.limits[chosen.nonzero()[1]], more]))

    def clip(self, values: Array) -> Array:
        """The nearest values within the bounds."""
        if not self.exist:
            return values.copy()
        clipped = np.clip(values, self.limits[:, 0], self.limits[:, 1])
        if self._real.size:
            pairs, radii = self._pairs(values), self.radii[self._real]
            sizes = np.maximum(abs(pairs), radii)
            # A hair inside the bound, so that rounding cannot carry a sample past it.
            pairs *= np.where(sizes > radii, (1 - 1e-15) * radii / sizes, 1)
            clipped[..., self._real], clipped[..., self._imag] = pairs.real, pairs.imag
        return clipped

    def outward_normals(self, values: Array) -> Array:
        """A unit vector out of the allowed region for each sample on its bound, else zero."""
        normals = (values >= self.limits[:, 1]) * 1.0 - (values <= self.limits[:, 0])
        on_circle = abs(self._pairs(values)) >= self.radii[self._real] * (1 - 1e-12)
        for half in (self._real, self._imag):
            normals[..., half] = on_circle * values[..., half] / self.radii[half]
        return normals

    def component(self, normals: Array, direction: Array) -> Array:
        """The part of `direction` along each sample's normal, repeated on both halves."""
        parts = normals * direction
        both = parts[..., self._real] + parts[..., self._imag]
        parts[..., self._real] = parts[..., self._imag] = both
        return parts

    def _pairs(self, values: Array) -> Array:
        return values[..., self._real] + 1j * values[..., self._imag]
