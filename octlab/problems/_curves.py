"""Pulses that follow from parameters, such as a sum of sines, and how they keep to a bound."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from octlab._checks import Array, frozen
from octlab.engine import memory
from octlab.problems import samples
from octlab.problems._bounds import Bounds
from octlab.problems._controls import Term, as_columns, limits
from octlab.problems.cuts import Cuts, nearest_inside

# In units of a bound: an excess that is only rounding, and how far inside it a cut aims.
ROUNDING, _MARGIN = 1e-12, 1e-6

# A Jacobian is reused until the pulses move outward by this part more than it predicts.
_MISPREDICTION = 0.05


class Curve:
    """The pulses of some controls, as real columns, from a flat array of parameters.

    Attributes:
        names: Those of the controls.
        start: The parameters of the guess.
        inside: Parameters whose pulses keep to the bounds.
    """

    start: Array
    inside: Array

    def __init__(self, terms: Sequence[Term]) -> None:
        self.names = list(dict.fromkeys(str(term.name) for term in terms))
        self.is_bounded = any(term.bound is not None for term in terms)
        self._bounds = Bounds(np.concatenate([limits(term) for term in terms]))

    def pulses(self, parameters: Array) -> Array:
        """They may pass their bounds, but never by mere rounding."""
        pulses = self.unclipped(parameters)
        if self.is_bounded and abs(self.excess(pulses)[0]).max() <= ROUNDING:
            return self._bounds.clip(pulses)
        return pulses

    def jacobian(self, parameters: Array) -> Array:
        """Of shape (intervals, columns, parameters)."""
        raise NotImplementedError

    def effects(self) -> Array:
        """Like the Jacobian at the guess, but it also sees a change of second order."""
        return self.jacobian(self.start)

    def named(self, parameters: Array) -> dict[str, Any]:
        """As `Optimizer.parameters` has them."""
        return {}

    def is_inside(self, parameters: Array) -> bool:
        """Whether the pulses keep to their bounds."""
        excess = self.excess(self.unclipped(parameters))[0]
        return not np.linalg.norm(excess, axis=1).max() > ROUNDING

    def cuts_near(self, parameters: Array) -> Cuts:
        """The bounds as `nearest_inside` takes them, for one search near these parameters."""
        return _BoundCuts(self, parameters)

    def to_cut(self, excess: Array) -> Array:
        """Of the samples that pass a bound, the peaks. A smooth pulse takes the others along."""
        around = np.pad(excess, 1)
        return np.flatnonzero((excess > ROUNDING) & (excess >= around[:-2]) & (excess > around[2:]))

    def excess(self, pulses: Array) -> tuple[Array, Array]:
        """How far each sample lies outside its bound, and the unit of that for each column."""
        radii = self._bounds.radii
        scales = np.where(np.isfinite(radii), radii, abs(pulses).max(axis=0))
        scales[scales == 0] = 1
        return (pulses - self._bounds.clip(pulses)) / scales, scales

    def unclipped(self, parameters: Array) -> Array:
        raise NotImplementedError


class _BoundCuts:
    """The planes that cut off what passes a curve's bounds.

    A formula's Jacobian costs two calls for each parameter, and a search has many rounds. So the
    Jacobian at `near` is kept until the formula turns out to be steeper. Where it is flatter, as
    in an amplifier that saturates, a new one would only cut too deep.
    """

    def __init__(self, curve: Curve, near: Array) -> None:
        self._curve, self._near = curve, near
        self._tangent: tuple[Array, Array, Array] | None = None

    def __call__(self, parameters: Array) -> tuple[Array, Array]:
        curve, near = self._curve, self._near
        pulses = curve.unclipped(parameters)
        excess, scales = curve.excess(pulses)
        sizes = np.linalg.norm(excess, axis=1)
        if not len(cut := curve.to_cut(sizes)):
            return np.zeros((0, len(parameters))), np.zeros(0)
        normals = excess[cut] / sizes[cut, None] / scales
        self._tangent = self._tangent or (near, curve.unclipped(near), curve.jacobian(near))
        there, pulses_there, jacobian = self._tangent
        rows = np.einsum("nc,ncp->np", normals, jacobian[cut])
        outward = (normals * (pulses - pulses_there)[cut]).sum(axis=1)
        beyond = np.maximum(outward - rows @ (parameters - there), 0)
        if np.linalg.norm(beyond) > _MISPREDICTION * np.linalg.norm(outward):
            self._tangent = parameters.copy(), pulses, curve.jacobian(parameters)
            rows = np.einsum("nc,ncp->np", normals, self._tangent[2][cut])
        return rows, sizes[cut] + _MARGIN


class Band:
    """The sines sin(kπ(t − t₀)/T) with kπ/T within a control's bandwidth, on the midpoints."""

    def __init__(self, term: Term, tlist: Array) -> None:
        dt, lowest = np.diff(tlist), math.pi / np.ptp(tlist)
        label, highest = f"the bandwidth of {term.name!r}", math.pi / dt.max()
        if not lowest <= term.bandwidth * (1 + 1e-9):
            raise ValueError(
                f"{label} must be at least π/T = {lowest:.4g}, or no sine fits, but was "
                f"{term.bandwidth:.4g}. It is an angular frequency: use a longer tlist, or check "
                "the units."
            )
        if not term.bandwidth <= highest * (1 + 1e-9):
            raise ValueError(
                f"{label} must be at most π/Δt = {highest:.4g}, the most that the grid can hold, "
                f"but was {term.bandwidth:.4g}. Use more points in tlist, or check the units."
            )
        self.count = math.floor(term.bandwidth / lowest * (1 + 2e-9))
        memory.require(
            80 * len(dt) * self.count,
            f"A pulse of {self.count:,} sines on {len(dt):,} intervals",
            "Use a smaller bandwidth, or fewer points in tlist.",
        )
        phases = lowest * (samples.midpoints(tlist) - tlist[0])
        self.sines, self._dt = np.sin(np.outer(phases, np.arange(1, self.count + 1))), dt

    def amplitudes(self, columns: Array) -> Array:
        """Those of the nearest pulse in the band, a row for each sine."""
        return self._fit @ columns

    @cached_property
    def _fit(self) -> Array:
        weighted = self.sines.T * self._dt
        return np.linalg.solve(weighted @ self.sines, weighted)


class Sines(Curve):
    """The amplitude of each sine. For a drive, the real and the imaginary part take turns."""

    def __init__(self, term: Term, band: Band) -> None:
        super().__init__([term])
        self._sines, amplitudes = band.sines, band.amplitudes(as_columns("", term, term.guess))
        self.inside, self._width = np.zeros(amplitudes.size), amplitudes.shape[1]
        cuts = self.cuts_near(self.inside)
        self.start = frozen(nearest_inside(amplitudes.ravel(), cuts, np.array, self.inside))

    def jacobian(self, parameters: Array) -> Array:
        return self._jacobian

    @cached_property
    def _jacobian(self) -> Array:
        return np.kron(self._sines, np.eye(self._width)).reshape(len(self._sines), self._width, -1)

    def unclipped(self, parameters: Array) -> Array:
        return self._sines @ parameters.reshape(-1, self._width)
