import numpy as np
import pytest
import qutip
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from octlab import theory
from octlab.engine import _dissipator, accuracy
from octlab.engine.density_route import DensityRoute
from octlab.engine.propagator import Propagator
from octlab.engine.route import Cargo
from tests.systems import random_hermitian, random_matrix, random_state

seeds = st.integers(0, 2**32 - 1)


class System:
    def __init__(self, seed, levels, *, jumps=1, even=True, intervals=4):
        self.rng = rng = np.random.default_rng(seed)
        self.drift = 3 * random_hermitian(rng, levels)
        self.operators = np.array([random_hermitian(rng, levels) for _ in range(2)])
        self.c_ops = np.array([0.5 * random_matrix(rng, levels) for _ in range(jumps)])
        self.c_ops = self.c_ops.reshape(jumps, levels, levels)
        self.dt = np.full(intervals, 0.3) if even else rng.uniform(0.1, 0.5, intervals)
        self.pulses = rng.normal(size=(intervals, 2))
        self.states = np.array([random_state(rng, levels) for _ in range(3)])

    @property
    def propagator(self):
        return Propagator(self.drift, self.operators, self.c_ops, self.dt)

    def steps(self):
        return zip(self.drift + np.tensordot(self.pulses, self.operators, 1), self.dt, strict=True)

    def engine(self):
        """From kets if it is closed, and then it must be the same from density matrices."""
        propagator = self.propagator
        finals = accuracy.finals(propagator, self.cargo(), self.pulses)
        if propagator.is_closed:
            route, splits = DensityRoute(propagator, self.cargo()), propagator.fewest_splits
            np.testing.assert_allclose(
                route.finals(self.pulses, splits(self.pulses)), finals, atol=1e-11
            )
        return finals

    def cargo(self):
        every_level = np.eye(len(self.drift))
        return Cargo(every_level, self.states, every_level)

    def textbook(self):
        vectors = np.array([theory.vec(state) for state in self.states]).T
        for H, dt in self.steps():
            vectors = expm(theory.liouvillian_matrix(H, self.c_ops) * dt) @ vectors
        return np.array([theory.unvec(vector) for vector in vectors.T])

    def unitary(self):
        U = np.eye(len(self.drift))
        for H, dt in self.steps():
            U = expm(-1j * H * dt) @ U
        return U @ self.states @ U.conj().T


@settings(max_examples=25)
@given(seeds, st.integers(1, 9), st.integers(0, 3), st.booleans())
def test_the_engine_agrees_with_the_theory(seed, levels, jumps, even):
    system = System(seed, levels, jumps=jumps, even=even)
    finals = system.engine()
    np.testing.assert_allclose(finals, system.textbook(), atol=1e-7)
    np.testing.assert_allclose(np.trace(finals, axis1=1, axis2=2), 1, atol=1e-9)


@pytest.mark.parametrize("levels", [2, 5, 18])
def test_the_engine_agrees_with_mesolve(levels):
    system = System(levels, levels, even=False)
    state, c_ops = qutip.Qobj(system.states[0]), [qutip.Qobj(A) for A in system.c_ops]
    options = {"atol": 1e-12, "rtol": 1e-10}
    for H, dt in system.steps():
        state = qutip.mesolve(qutip.Qobj(H), state, [0, dt], c_ops=c_ops, options=options).states[
            -1
        ]
    np.testing.assert_allclose(system.engine()[0], state.full(), atol=1e-7)


@pytest.mark.parametrize("levels", [*range(1, 42), 64, 67])
def test_every_tile_size_multiplies_correctly(levels):
    system = System(levels, levels, jumps=0, intervals=2)
    np.testing.assert_allclose(system.engine(), system.unitary(), atol=1e-11)


@pytest.mark.parametrize("size", [0, 1e-9, 1, 300, 2e4])
def test_the_series_holds_for_a_pulse_of_any_size(size):
    system = System(0, 4, jumps=0)
    system.pulses *= size
    np.testing.assert_allclose(system.engine(), system.unitary(), atol=1e-9)


def test_blocks_far_apart_in_energy_keep_their_relative_phase():
    system = System(1, 6, jumps=0, even=False)
    apart = np.kron(np.eye(3), np.ones((2, 2)))
    system.drift = system.drift * apart + np.diag([0, 0, 900, 900, -70, -70])
    system.operators *= apart
    np.testing.assert_allclose(system.engine(), system.unitary(), atol=1e-10)


@pytest.mark.parametrize(
    ("route", "is_sparse", "even"),
    [
        (_dissipator.STEP_TABLE, True, True),
        (_dissipator.RATE_TABLE, True, False),
        (_dissipator.OPERATORS, False, True),
    ],
)
def test_each_route_of_the_dissipator(route, is_sparse, even):
    system = System(2, 11, even=even)
    if is_sparse:
        system.c_ops = np.array([np.diag(np.diag(system.c_ops[0], k), k) * 5 for k in (1, 0, -3)])
    assert system.propagator.plan(1).dissipator.route == route
    np.testing.assert_allclose(system.engine(), system.textbook(), atol=1e-7)


@settings(max_examples=25)
@given(seeds, st.integers(2, 12), st.booleans(), st.integers(1, 3))
def test_states_stay_states_and_the_overlap_stays_constant(seed, levels, even, splits):
    system = System(seed, levels, jumps=2, even=even)
    ket = random_matrix(system.rng, levels)[0]
    system.states[0] = np.outer(ket, ket.conj()) / np.vdot(ket, ket)
    costates = np.array([random_hermitian(system.rng, levels) for _ in range(3)])
    rho = system.propagator.trajectory(system.pulses, system.states, splits)
    sigma = system.propagator.backward_trajectory(system.pulses, costates, splits)
    assert np.linalg.eigvalsh(rho).min() > -1e-11
    np.testing.assert_allclose(np.trace(rho, axis1=2, axis2=3), 1, atol=1e-10)
    assert np.ptp(np.einsum("tsij,tsij->ts", sigma.conj(), rho).real, axis=0).max() < 1e-12


@settings(max_examples=25)
@given(seeds, st.integers(2, 10), st.integers(0, 2), st.booleans(), st.integers(1, 3))
def test_the_gradient_is_exact_on_a_coarse_grid(seed, levels, jumps, even, splits):
    system = System(seed, levels, jumps=jumps, even=even)
    propagator, pulses = system.propagator, 4 * system.pulses
    costates = np.array([random_hermitian(system.rng, levels) for _ in range(3)])
    route = accuracy.cheapest_route(propagator, system.cargo())
    route.forward(pulses, splits, keep=True).finish()
    gradient = route.gradient(pulses, splits, costates).finish()
    nudge = 1e-4 * system.rng.normal(size=pulses.shape)
    up, down = (
        np.vdot(costates, route.forward(pulses + sign * nudge, splits).finish().finals).real
        for sign in (1, -1)
    )
    assert np.vdot(gradient, nudge) == pytest.approx((up - down) / 2, abs=1e-11)


@pytest.mark.parametrize("turns", [1, 2, 4, 8])
def test_whole_revolutions_in_an_interval_do_not_pass_for_convergence(turns):
    system = System(3, 2)
    system.drift = np.diag([0, 2 * np.pi * turns / 0.3]).astype(complex)
    system.c_ops = np.array([[[0, 0.3], [0.3, 0.3]]], dtype=complex)
    system.pulses *= 0
    np.testing.assert_allclose(system.engine(), system.textbook(), atol=1e-6)
