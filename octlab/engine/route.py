"""What an optimiser asks of the engine, whether it carries density matrices or kets."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from octlab._checks import Array
from octlab.engine import launch
from octlab.engine.launch import Pending
from octlab.engine.propagator import Propagator
from octlab.engine.update import FINISHED, Update


class Cargo(NamedTuple):
    """The states ρᵢ(0) = starts·states[i]·starts†, of which ends†·ρᵢ(T)·ends is wanted.

    With an `operator`, so is the time average of Σ weights[i]·Tr[operator·ρᵢ(t)].
    """

    starts: Array
    states: Array
    ends: Array
    operator: Array | None = None
    weights: Array = np.zeros(0)


class Outcome(NamedTuple):
    """What a forward sweep leaves."""

    finals: Array
    occupation: float
    amplitudes: Array | None = None  # ends†·U·starts, if the route has kets


class Route(ABC):
    """Sweeps of one system's states, on buffers that last from one sweep to the next.

    Co-states at T are small matrices, like the finals. What is differentiated is
    Σ Re⟨costates[i], finals[i]⟩ less the occupation.
    """

    sweeps: Any  # the module of its kernels

    def __init__(self, propagator: Propagator, cargo: Cargo) -> None:
        self.propagator, self.cargo = propagator, cargo

    @abstractmethod
    def forward(
        self, pulses: Array, splits: int, *, keep: bool = False, slot: int | None = None
    ) -> Pending[Outcome]:
        """`keep` prepares for `gradient`, and a `slot`, 0 or 1, for `backward` from that slot."""

    @abstractmethod
    def gradient(self, pulses: Array, splits: int, costates: Array) -> Pending[Array]:
        """By each sample, for the pulses of the last sweep that was kept."""

    @abstractmethod
    def backward(self, pulses: Array, splits: int, costates: Array, slot: int) -> Pending[None]:
        """Find the co-states at every time, for any number of Krotov's updates."""

    @abstractmethod
    def load(self, pulses: Array, splits: int, slot: int) -> Any:
        """Its part in a sweep with Krotov's update, which fills the slot."""

    @abstractmethod
    def outcome(self, load: Any) -> Outcome:
        """Once that sweep has finished."""

    def time_weights(self) -> Array:
        """Those of the trapezoidal rule for an average."""
        dt = self.propagator.dt
        return (np.pad(dt, (0, 1)) + np.pad(dt, (1, 0))) / (2 * dt.sum())


def updated(
    routes: Sequence[Route], pulses: Array, splits: int, slot: int, update: Update
) -> list[Outcome] | None:
    """Krotov's forward sweep on routes of one kind. It changes `pulses`, and may diverge."""
    loads = [route.load(pulses, splits, slot) for route in routes]
    job = launch.abreast(routes[0].sweeps.forward, loads, pulses, update)
    if Pending([job], list).finish() != [FINISHED]:
        return None
    return [route.outcome(load) for route, load in zip(routes, loads, strict=True)]
