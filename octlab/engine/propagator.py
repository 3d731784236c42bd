"""Propagation of Hermitian matrices under stepwise pulses, with as many substeps as it takes."""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.core import event
from scipy import sparse

from octlab import _interrupts
from octlab._checks import Array
from octlab._warnings import warn
from octlab.engine import _dissipator, _linked, _unitary, launch, layout, memory, sweeps
from octlab.engine._jit import CompileNotice
from octlab.engine.norms import block_ranges

# The most that doubling the substeps may change a result. Three quarters of the splitting error
# show in that change, and `accurate_final` extrapolates nearly all of it away.
TOLERANCE = 1e-5
MOST_STEPS = 20_000_000

# Steps that turn the state by whole revolutions would look converged when they are not.
_LARGEST_TURN = 2.5 * math.pi

# So many steps in all, and for each interval, suggest a wrong unit.
_MANY_STEPS, _MANY_SUBSTEPS = 200_000, 100

_NOTHING = np.zeros((0, 0))
_NO_UPDATE = sweeps.Update(_NOTHING, _NOTHING, 0.0, _NOTHING)
_NO_SOURCE = sweeps.Source(layout.zeros(0, 0), np.zeros(0))
_NO_STATES = layout.zeros(0, 0, 0)

# A linear function of each final state, such as its logical part.
Measure = Callable[[Array], Array]


class TooManySteps(ValueError):
    """The pulses or the system are too fast to follow."""


class Plan(NamedTuple):
    """How the intervals are cut into steps."""

    h: Array
    substeps: Array
    dissipator: _dissipator.Dissipator
    adjoint: _dissipator.Dissipator


class Propagator:
    """The master equation with H = drift + Σ εₖHₖ on intervals of length `dt`.

    `pulses` is real, of shape (intervals, controls). `states` has shape (count, N, N).
    `splits` is the number of steps into which the longest interval is cut.
    """

    def __init__(self, drift: Any, operators: Any, c_ops: Any, dt: Array) -> None:
        drift = sparse.csr_array(drift).toarray()
        operators, c_ops = (
            np.array([sparse.csr_array(A).toarray() for A in each]).reshape(-1, *drift.shape)
            for each in (operators, c_ops)
        )
        self.levels = len(drift)
        self.hamiltonian = _unitary.prepare(drift, operators)
        self.is_closed = not c_ops.any()
        self._c_ops = c_ops
        self._is_even = bool(np.ptp(dt) <= 1e-10 * dt.max())
        self.dt = np.full(len(dt), dt.mean()) if self._is_even else np.array(dt)
        coupled = (drift != 0) | operators.any(axis=0) | c_ops.any(axis=0)
        low, high = block_ranges(sparse.csr_array(drift), sparse.csr_array(coupled))
        self._drift_width = float((high - low).max())
        self._decay_rate = _dissipator.norm_bound(c_ops)
        self._plans: dict[tuple[int, int], Plan] = {}
        self._has_warned = False

    def drive_norms(self, pulses: Array) -> Array:
        """An upper limit on the norm that the controls add to H, on each interval."""
        return np.abs(pulses) @ self.hamiltonian.norms[1:]

    def largest_turn(self, pulses: Array) -> float:
        """The most radians by which the controls can turn the state in one interval."""
        return float((self.drive_norms(pulses) * self.dt).max())

    def total_phase(self, pulses: Array) -> float:
        """About how many radians the state turns or decays by, which sets the cost of a sweep."""
        rates = self.hamiltonian.norms[0] + self._decay_rate + self.drive_norms(pulses)
        return float(rates @ self.dt)

    def fewest_splits(self, pulses: Array) -> int:
        drive = self.drive_norms(pulses).max()
        rate = 2 * (self.hamiltonian.norms[0] + drive) / _unitary.LARGEST_PHASE
        if not self.is_closed:
            rate = max(rate, (self._drift_width + 2 * drive + self._decay_rate) / _LARGEST_TURN)
        return max(1, math.ceil(min(rate * self.dt.max(), 2 * MOST_STEPS)))

    def warn_if_slow(self, splits: int) -> None:
        steps, intervals = int(self._substeps(splits).sum()), len(self.dt)
        if steps > max(_MANY_STEPS, _MANY_SUBSTEPS * intervals) and not self._has_warned:
            self._has_warned = True
            warn(
                f"Each sweep takes {steps:,} steps for the {intervals:,} intervals of tlist, and "
                "will be slow: a frequency, a pulse or a rate is far too large for this grid. "
                "Check the units, such as MHz given for rad/ns, or move to a rotating frame."
            )

    def plan(self, splits: int, halvings: int = 0) -> Plan:
        plan = self._plans.get((splits, halvings))
        if plan is None:
            plan = self._new_plan(splits, halvings)
            self._plans = dict([*list(self._plans.items())[-5:], ((splits, halvings), plan)])
        return plan

    def final(self, pulses: Array, states: Array, splits: int, halvings: int = 0) -> Array:
        rhos = layout.pack(states)
        self.forward(self.plan(splits, halvings), pulses, rhos)
        return layout.unpack(rhos, len(states), self.levels)

    def accurate_final(self, pulses: Array, states: Array, measure: Measure) -> Array:
        """`measure` of the final states, to well within TOLERANCE (Richardson's extrapolation)."""
        splits = self.fewest_splits(pulses)
        coarse = measure(self.final(pulses, states, splits))
        if self.is_closed or (len(states) > 4 and self._is_exact(pulses, states, measure, coarse)):
            return coarse
        _, coarse, fine = self._converge(pulses, states, measure, splits, coarse)
        return (4 * fine - coarse) / 3

    def enough_splits(
        self,
        pulses: Array,
        states: Array,
        measure: Measure,
        least: int = 1,
        tolerance: float = TOLERANCE,
    ) -> int:
        """How many splits bring `measure` of the final states within about `tolerance`."""
        splits = max(least, self.fewest_splits(pulses))
        if self.is_closed:
            return splits
        coarse = measure(self.final(pulses, states, splits))
        return self._converge(pulses, states, measure, splits, coarse, tolerance)[0]

    def trajectory(self, pulses: Array, states: Array, splits: int) -> Array:
        """The states at every grid point, of shape (intervals + 1, count, N, N)."""
        self._require_history(len(states))
        return layout.unpack(self._packed_path(pulses, states, splits), len(states), self.levels)

    def accurate_trajectory(self, pulses: Array, state: Array) -> Array:
        """One state at every grid point, to within about TOLERANCE on every level."""
        self._require_history(2)
        # A third of the change that halved steps make is their error, before extrapolation.
        splits, tolerance = self.fewest_splits(pulses), 3 * TOLERANCE
        planes = self._packed_path(pulses, state[None], splits)
        while not self.is_closed:
            fine = self._packed_path(pulses, state[None], splits, 1)
            planes -= fine
            flat = planes.reshape(len(planes), -1)
            if (change := math.sqrt(np.einsum("ij,ij->i", flat, flat).max())) <= tolerance:
                # Richardson's extrapolation, in place.
                planes /= -3
                planes += fine
                break
            splits = _more_splits(splits, change / tolerance)
            planes = self._packed_path(pulses, state[None], splits)
        return layout.unpack(planes, 1, self.levels)[:, 0]

    def backward_trajectory(self, pulses: Array, costates: Array, splits: int) -> Array:
        """The co-states at every grid point, given those at T."""
        self._require_history(len(costates) + 1)
        plan, unitaries = self.plan(splits), layout.zeros(self.levels, len(self.dt))
        self.forward(plan, pulses, layout.zeros(self.levels, 0), unitaries=unitaries)
        stored = layout.zeros(self.levels, len(self.dt) + 1, layout.pairs(len(costates)))
        stored[-1] = layout.pack(costates)
        self.backward(plan, unitaries, stored)
        return layout.unpack(stored, len(costates), self.levels)

    def load(
        self,
        plan: Plan,
        rhos: Array,
        *,
        trajectory: Array = _NO_STATES,
        unitaries: Array = _NO_SOURCE.matrices,
        costates: Array = _NO_STATES,
    ) -> sweeps.Load:
        """Packed states and their buffers, ready for `launch.forward`."""
        system = self.hamiltonian, plan.dissipator, plan.h, plan.substeps
        products, work = self._products(plan, len(rhos)), self._work(costates.shape[1])
        return sweeps.Load(*system, rhos, trajectory, unitaries, costates, products, work)

    def forward(self, plan: Plan, pulses: Array, rhos: Array, **buffers: Array) -> None:
        """Take packed states to T, in place."""
        pulses = np.array(pulses, dtype=float, order="C")
        stopped_at = launch.forward([self.load(plan, rhos, **buffers)], pulses, _NO_UPDATE)
        if stopped_at != sweeps.FINISHED:
            raise OverflowError(f"The pulse on interval {stopped_at} is too large to propagate.")

    def backward(
        self, plan: Plan, unitaries: Array, costates: Array, source: sweeps.Source | None = None
    ) -> None:
        arguments = plan.adjoint, plan.h, plan.substeps, unitaries, costates, source or _NO_SOURCE
        products = self._products(plan, costates.shape[1])
        launch.run(sweeps.backward, products, *arguments, self._work(0))

    def gradient(
        self,
        plan: Plan,
        pulses: Array,
        trajectory: Array,
        sigmas: Array,
        source: sweeps.Source | None = None,
    ) -> Array:
        """The derivative of Σ Re⟨σ, ρ(T)⟩ by each sample, given the pulses' packed trajectory."""
        phase = ((self.hamiltonian.norms[0] + self.drive_norms(pulses)) * plan.h).max()
        gradient = np.zeros(pulses.shape)
        launch.run(
            sweeps.differentiate,
            self._products(plan, 3 * trajectory.shape[1]),
            self.hamiltonian,
            plan.dissipator,
            plan.adjoint,
            plan.h,
            plan.substeps,
            np.array(pulses, dtype=float, order="C"),
            trajectory,
            layout.pack(sigmas),
            source or _NO_SOURCE,
            gradient,
            layout.zeros(self.levels, plan.substeps.max()),
            self._work(1, _unitary.series_length(self.hamiltonian, phase) + 2),
        )
        return gradient

    def _products(self, plan: Plan, matrices: int) -> float:
        each_step = (matrices + 1) * (len(self._c_ops) + 1) * max(self.levels, 8) ** 3
        return each_step * float(plan.substeps.sum())

    def _packed_path(self, pulses: Array, states: Array, splits: int, halvings: int = 0) -> Array:
        stored = layout.zeros(self.levels, len(self.dt) + 1, layout.pairs(len(states)))
        self.forward(self.plan(splits, halvings), pulses, layout.pack(states), trajectory=stored)
        return stored

    def _substeps(self, splits: int) -> Array:
        return np.ceil(splits * self.dt / self.dt.max() * (1 - 1e-12)).astype(np.int64)

    def _new_plan(self, splits: int, halvings: int) -> Plan:
        substeps = self._substeps(splits) * 2**halvings
        if substeps.sum() > max(MOST_STEPS, 2 * len(self.dt)):
            raise TooManySteps(
                f"An accurate propagation would take over {MOST_STEPS:,} steps. Check that the "
                "drift, the pulses, c_ops and tlist all use the same unit of time."
            )
        self.warn_if_slow(splits)
        h = self.dt / substeps
        half_step = h[0] / 2 if self._is_even else None
        return Plan(h, substeps, *_dissipator.prepare(self._c_ops, half_step))

    def _is_exact(self, pulses: Array, states: Array, measure: Measure, coarse: Array) -> bool:
        """Whether halved steps change nothing, judged by two random mixtures of the states."""
        mixtures = np.random.default_rng(0).normal(size=(2, len(states))) / math.sqrt(len(states))
        probes = np.tensordot(mixtures, states, axes=1)
        fine = measure(self.final(pulses, probes, self.fewest_splits(pulses), halvings=1))
        return _largest_norm(fine - np.tensordot(mixtures, coarse, axes=1)) < TOLERANCE / 50

    def _converge(
        self,
        pulses: Array,
        states: Array,
        measure: Measure,
        splits: int,
        coarse: Array,
        tolerance: float = TOLERANCE,
    ) -> tuple[int, Array, Array]:
        while True:
            fine = measure(self.final(pulses, states, splits, halvings=1))
            change = _largest_norm(fine - coarse)
            if change <= tolerance:
                return splits, coarse, fine
            splits = _more_splits(splits, change / tolerance)
            coarse = measure(self.final(pulses, states, splits))

    def _work(self, pairs: int, sums: int = 2) -> sweeps.Work:
        compile_kernels()
        return sweeps.Work(
            np.zeros(self.hamiltonian.values.shape[1:]),
            layout.zeros(self.levels, sums),
            layout.zeros(self.levels, 6),
            layout.zeros(self.levels, 4),
            layout.zeros(self.levels, 2, pairs),
            np.zeros(1, dtype=np.int64),
        )

    def _require_history(self, states: int) -> None:
        memory.require(
            2 * (len(self.dt) + 1) * states * layout.matrix_bytes(self.levels),
            f"Keeping states of {self.levels} levels at {len(self.dt) + 1:,} times",
            "Use fewer points in tlist, or fewer levels.",
        )


def _more_splits(splits: int, excess: float) -> int:
    """The error falls as the square of the step."""
    return math.ceil(splits * min(1.1 * math.sqrt(excess), 100))


def _largest_norm(stack: Array) -> float:
    return float(np.linalg.norm(stack.reshape(len(stack), -1), axis=1).max())


_compiling = threading.RLock()
_ready = False


def compile_kernels() -> None:
    """Compile every kernel, or load it from the cache, so that there is only ever one wait."""
    global _ready
    with _compiling:
        if _ready:
            return
        one = np.ones((1, 1, 1), dtype=complex)
        tiny, pulses = Propagator(one[0], one, one, np.ones(1)), np.zeros((1, 1))
        with (
            _interrupts.deferred() as release,
            event.install_listener("numba:run_pass", CompileNotice()),
            event.install_listener("numba:run_pass", _AtEachPass(release)),
        ):
            _linked.link()
            _ready = True
            try:
                tiny.backward_trajectory(pulses, one, 1)
                loads = [tiny.load(tiny.plan(1), layout.pack(one))] * 2
                launch.forward(loads, pulses, _NO_UPDATE)
                tiny.gradient(tiny.plan(1), pulses, layout.zeros(1, 2, 1), one)
            except BaseException:
                _ready = False
                raise


class _AtEachPass(event.Listener):
    """Between the compiler's passes, an exception is safe and cannot be lost."""

    def __init__(self, call: Callable[[], None]) -> None:
        self._call, self._thread = call, threading.current_thread()

    def on_start(self, _: event.Event) -> None:
        if threading.current_thread() is self._thread:
            self._call()

    def on_end(self, _: event.Event) -> None:
        pass
