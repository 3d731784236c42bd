"""The polynomial for U, the carriers of a set of states, and the free limit on the error."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, expm

from octlab import Ensemble, Grape, Krotov, StateProblem, models, theory
from octlab.engine import _carriers, _polynomial, accuracy
from octlab.engine.density_route import DensityRoute
from octlab.engine.propagator import Propagator
from octlab.engine.route import Cargo
from tests.systems import random_gate_problem, random_hermitian, random_matrix, random_state

seeds = st.integers(0, 2**32 - 1)


def ladder_with(kind, rng, levels=7):
    a = np.diag(np.sqrt(np.arange(1.0, levels)), 1)
    drift = np.diag(rng.normal(size=levels)) + 0j
    if kind == "drive":
        return drift, [a + a.T, 1j * (a - a.T)]
    if kind == "blocks":
        apart = np.arange(levels) < 3
        return drift + np.diag(300.0 * apart), [(a + a.T) * (apart[:, None] == apart)]
    dense = [random_hermitian(rng, levels) for _ in range(3)]
    return drift + dense[0], dense[1:]


@pytest.mark.parametrize("kind", ["drive", "blocks", "two controls"])
@pytest.mark.parametrize("size", [0, 1e-7, 0.1, 0.5, 1, 2, 30])
def test_the_polynomial_and_its_gradient_are_exact_in_and_beyond_its_reach(kind, size, monkeypatch):
    for name in ("_LONG_SWEEP", "_FEWEST_STEPS", "_TERM_COST"):
        monkeypatch.setattr(_polynomial, name, 0)
    rng, h = np.random.default_rng(0), 0.2
    drift, operators = ladder_with(kind, rng)
    pulses = size * rng.normal(size=(6, len(operators)))
    states, costates = (np.array([random_state(rng, 7) for _ in range(3)]) for _ in range(2))

    def exact(pulses):
        U = np.eye(7)
        for H in drift + np.tensordot(pulses, operators, 1):
            U = expm(-1j * H * h) @ U
        return U @ states @ U.conj().T

    propagator = Propagator(drift, operators, [], np.full(6, h))
    route = DensityRoute(propagator, Cargo(np.eye(7), states, np.eye(7)))
    assert propagator.plan(1).polynomial is not _polynomial.NONE
    assert_allclose(route.forward(pulses, 1, keep=True).finish().finals, exact(pulses), atol=2e-12)
    nudge = 1e-4 * rng.normal(size=pulses.shape)
    change = np.vdot(costates, exact(pulses + nudge) - exact(pulses - nudge)).real / 2
    gradient = route.gradient(pulses, 1, costates).finish()
    assert np.vdot(gradient, nudge) == pytest.approx(change, abs=1e-11)


def test_the_polynomial_is_used_only_where_it_pays():
    def has_one(problem):
        return problem.system.propagator.plan(1).polynomial is not _polynomial.NONE

    uneven = models.transmon().replace(tlist=400 * np.linspace(0, 1, 2000) ** 1.1)
    assert has_one(models.transmon())
    assert not any(map(has_one, [uneven, models.rydberg(), models.qubit()]))


def test_the_transmon_runs_the_same_without_the_polynomial(monkeypatch):
    def run():
        opt = Krotov(models.transmon(duration=100, points=500), states="3", lambda_a=1.0)
        opt.run(2, progress=False)
        return opt.pulses["drive"], opt.problem.system.propagator.plan(1).polynomial

    pulse, polynomial = run()
    monkeypatch.setattr(_polynomial, "_MOST_VARIABLES", 0)
    again, none = run()
    assert len(polynomial.factors) > len(none.factors) == 0
    assert_allclose(pulse, again, atol=1e-10)


@settings(max_examples=20)
@given(seeds, st.lists(st.integers(0, 2), min_size=2, max_size=3).filter(any), st.booleans())
def test_carriers_give_every_state_and_the_gradient(seed, kets_in_each, is_tilted):
    rng, sectors = np.random.default_rng(seed), len(kets_in_each)
    order = rng.permutation(3 * sectors)

    def within_sectors(make):
        return block_diag(*(make(rng, 3) for _ in range(sectors)))[np.ix_(order, order)]

    drift, control, jump = map(within_sectors, (random_hermitian, random_hermitian, random_matrix))
    chosen = [3 * n + k for n, count in enumerate(kets_in_each) for k in range(count)]
    kets = block_diag(*(np.linalg.qr(random_matrix(rng, 3))[0] for _ in range(sectors)))
    kets = kets[np.ix_(order, rng.permutation(chosen))]
    d = kets.shape[1]
    if is_tilted and d > 1:
        kets[:, :2] = kets[:, :2] @ [[0.6, 0.8], [-0.8, 0.6]]  # may join two sectors
    states, costates = (np.array([random_hermitian(rng, d) for _ in range(6)]) for _ in range(2))
    propagator, pulses = (
        Propagator(drift, [control], [jump], np.full(3, 0.3)),
        rng.normal(size=(3, 1)),
    )
    route, plain = (DensityRoute(propagator, Cargo(kets, states, x)) for x in (kets, kets.copy()))
    if not is_tilted:
        assert route.pairs == (max(kets_in_each) ** 2 + 1) // 2 < plain.pairs

    vectors = np.array([theory.vec(kets @ state @ kets.conj().T) for state in states]).T
    for amplitude in pulses.ravel():
        vectors = (
            expm(theory.liouvillian_matrix(drift + amplitude * control, [jump]) * 0.3) @ vectors
        )
    exact = [kets.conj().T @ theory.unvec(vector) @ kets for vector in vectors.T]
    assert_allclose(accuracy.finals(propagator, route.cargo, pulses), exact, atol=1e-7)
    gradients = []
    for each in (route, plain):
        each.forward(pulses, 2, keep=True).finish()
        gradients.append(each.gradient(pulses, 2, costates).finish())
    assert_allclose(*gradients, atol=1e-12)


@pytest.mark.parametrize("states", ["3", "2d", "full"])
def test_one_matrix_carries_the_rydberg_gate_and_propagations_count_all(states, monkeypatch):
    def run():
        opt = Krotov(models.rydberg(duration=20, points=200), states=states, lambda_a=1.0)
        opt.run(2, progress=False)
        return opt.history, opt.runner.present.objective.members[0].route().pairs

    history, pairs = run()
    monkeypatch.setattr(_carriers, "fewest", lambda given, *_: _carriers.Carriers(given, None))
    plain, more = run()
    assert pairs == 1 < more
    assert_allclose(history.terms, plain.terms, atol=1e-11)
    assert np.diff(history.propagations).tolist() == [2 * history.terms.shape[1]] * 2


@settings(max_examples=30)
@given(seeds, st.sampled_from(["3", "d+1", "2d", "full"]), st.sampled_from([0, 0.01]))
def test_the_free_limit_is_never_above_the_error(seed, states, decay):
    problem = random_gate_problem(seed, levels=4, d=2 + seed % 2, decay=decay)
    opt = Grape(Ensemble([problem, problem.replace(drift=1.05 * problem.drift)]), states=states)
    for _ in range(2):
        least = opt.runner.present.score.least_error
        assert least <= opt.error + 1e-4
        if states == "full" or not decay:
            assert least == pytest.approx(opt.error, abs=1e-4 if decay else 1e-11)
        opt.run(8, progress=False)


@pytest.mark.parametrize("method", [Krotov, Grape])
@pytest.mark.parametrize("decay", [0, 0.002])
@pytest.mark.parametrize("is_gate", [True, False])
def test_a_run_stops_at_the_first_iteration_that_reaches_its_goal(method, decay, is_gate):
    problem = random_gate_problem(1, decay=decay, intervals=40, strength=0.3)
    if not is_gate:
        system = problem.drift, problem.controls, problem.tlist
        problem = StateProblem(*system, *problem.basis, c_ops=problem.c_ops)
    watched = method(problem)
    watched.run(6, error_every=1, progress=False)
    goal = watched.history.error[5] * (1 + 1e-9)
    opt = method(problem)
    assert opt.run(20, goal=goal, progress=False).reason == "goal"
    assert opt.iteration == np.argmax(watched.history.error <= goal)
