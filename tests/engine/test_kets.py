"""A closed system goes as a block of kets, and gives what density matrices give."""

import tracemalloc

import numpy as np
import pytest
import qutip
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import expm

import octlab
from octlab import Ensemble, Grape, Krotov, StateProblem
from octlab.engine import _ket_sweeps, _sweeps
from octlab.engine.density_route import DensityRoute
from octlab.engine.ket_route import KetRoute
from octlab.engine.propagator import Propagator
from octlab.engine.route import Cargo
from octlab.penalties import Occupation, Power
from tests.laboratory.mixtures import curved
from tests.systems import exact_error, random_gate_problem, random_hermitian, random_state


def sparse_system(rng, levels):
    """Random operators with gaps, so that H falls into blocks, some far apart in energy."""
    mask = np.triu(rng.random((levels, levels)) < 1.5 / levels)
    drift, *operators = (random_hermitian(rng, levels) * (mask | mask.T) for _ in range(3))
    operators[0] += np.diag(rng.normal(size=levels))
    return 3 * drift + np.diag(40 * rng.integers(3, size=levels)), np.array(operators)


def block(rng, levels, count):
    return np.linalg.qr(rng.normal(size=(levels, count, 2)) @ [1, 1j])[0]


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.integers(1, 40), st.integers(1, 40), st.sampled_from([1, 4e3]))
def test_any_number_of_kets_agrees_with_expm_and_has_an_exact_gradient(seed, levels, count, size):
    rng, count = np.random.default_rng(seed), min(count, levels)
    (drift, operators), dt = sparse_system(rng, levels), rng.uniform(0.1, 0.4, 3)
    starts, ends, pulses = block(rng, levels, count), block(rng, levels, 1), rng.normal(size=(3, 2))
    pulses[1] *= size  # The larger one needs substeps.

    def overlap(pulses):
        kets = starts
        for H, h in zip(drift + np.tensordot(pulses, operators, 1), dt, strict=True):
            kets = expm(-1j * H * h) @ kets
        return (ends.conj().T @ kets @ state @ kets.conj().T @ ends).real.item()

    propagator, state = Propagator(drift, operators, [], dt), random_state(rng, count)
    route, splits = KetRoute(propagator, Cargo(starts, state[None], ends)), propagator.fewest_splits
    finals = route.forward(pulses, splits(pulses), keep=True).finish().finals
    assert finals.item() == pytest.approx(overlap(pulses), abs=1e-10)
    gradient = route.gradient(pulses, splits(pulses), np.ones((1, 1, 1))).finish()
    nudge = 1e-4 * rng.normal(size=pulses.shape)
    change = (overlap(pulses + nudge) - overlap(pulses - nudge)) / 2
    assert np.vdot(gradient, nudge) == pytest.approx(change, abs=1e-11)


def gate(seed=0, **changes):
    sizes = {"levels": 19, "d": 4, "intervals": 20, "decay": 0, "even": False, "strength": 0.5}
    return random_gate_problem(seed, **sizes).replace(**changes)


def transfer(initial, target):
    system, (a, b, c, d) = gate(), gate().basis
    states = {"ket": a, "other": b, "mixed": 0.7 * c.proj() + 0.3 * (a + d).unit().proj()}
    states["projector"] = b.proj() + c.proj() + d.proj()
    return StateProblem(
        system.drift, system.controls, system.tlist, states[initial], states[target]
    )


WATCHED = [Power(0.02), Occupation(np.diag(np.arange(19.0)), 0.01)]
CASES = {
    **{name: (gate, {"states": name}) for name in ("3", "d+1", "2d", "full")},
    "weights": (gate, {"states": "d+1", "weights": [5, 0.1, 1, 2, 3]}),
    "own states": (gate, {"states": [random_state(np.random.default_rng(n), 4) for n in (0, 1)]}),
    "phases": (lambda: gate(up_to="phases"), {}),
    "bound": (lambda: gate(bound=1.8), {}),
    "ensemble": (lambda: Ensemble([gate(), gate(drift=1.2 * gate().drift)], [1, 3]), {}),
    "penalties": (gate, {"penalties": WATCHED}),
    "ket to ket": (lambda: transfer("ket", "other"), {}),
    "mixed to a subspace": (lambda: transfer("mixed", "projector"), {}),
    "watched transfer": (lambda: transfer("mixed", "other"), {"penalties": WATCHED}),
}


@pytest.mark.parametrize("method", [Krotov, Grape])
@pytest.mark.parametrize("case", CASES)
def test_a_run_is_the_same_as_with_density_matrices(case, method, monkeypatch):
    make, chosen = CASES[case]
    problem, used = make(), set()
    for kind in (KetRoute, DensityRoute):
        for name in ("gradient", "backward"):
            sweep = getattr(kind, name)
            monkeypatch.setattr(kind, name, lambda r, *a, f=sweep: used.add(type(r)) or f(r, *a))
    with_kets = method(problem, **chosen)
    with_kets.run(4, progress=False)
    assert used == {DensityRoute if method is Krotov and "penalties" in chosen else KetRoute}
    used.clear()
    # So slow a decay changes nothing, but it makes the system an open one.
    with_matrices = method(problem.replace(c_ops=[1e-12 * np.eye(19, k=1)]), **chosen)
    with_matrices.run(4, progress=False)
    assert used == {DensityRoute}
    for name in ("J_T", "terms", "total", "propagations"):
        ours, theirs = (getattr(opt.history, name) for opt in (with_kets, with_matrices))
        assert_allclose(ours, theirs, atol=1e-9)
    for name, pulse in with_kets.pulses.items():
        assert_allclose(pulse, with_matrices.pulses[name], atol=1e-8)
    assert with_kets.error == pytest.approx(with_matrices.error, abs=1e-9)
    assert with_kets.history.J_T[0] > with_kets.J_T


@pytest.mark.parametrize("make", [gate, lambda: transfer("mixed", "other")])
def test_a_functional_sees_the_same_states(make):
    problems = make(), make().replace(c_ops=[1e-12 * np.eye(19, k=1)])
    ours, theirs = (octlab.Landscape(problem, functional=curved) for problem in problems)
    assert ours.value(ours.x0) == pytest.approx(theirs.value(ours.x0), abs=1e-11)
    assert_allclose(ours.gradient(ours.x0), theirs.gradient(ours.x0), atol=1e-9)


def test_the_error_is_that_of_the_exact_map():
    problem = random_gate_problem(3, levels=6, d=3, decay=0, even=False)
    assert problem.error() == pytest.approx(exact_error(problem), abs=1e-11)


def test_krotov_takes_a_few_mixed_states_of_many_levels_as_density_matrices():
    problem = random_gate_problem(0, levels=16, d=16, decay=0)
    sets = (Krotov(problem, states=name).runner.present.objective for name in ("3", "2d"))
    assert [each.members[0].suits_kets_in_krotov() for each in sets] == [False, True]


@pytest.mark.parametrize("method", [Krotov, Grape])
def test_a_ket_of_many_levels_is_displaced_without_any_dense_matrix(method):
    levels, tlist = 4000, np.linspace(0, 1, 21)
    a, vacuum, ket = qutip.destroy(levels), qutip.basis(levels, 0), qutip.basis(levels, 1)
    octlab.models.qubit().error()  # Loads the kernels.
    tracemalloc.start()
    opt = method(StateProblem(0, octlab.Drive(a, 0.3, shape=1), tlist, vacuum, ket))
    opt.run(2, goal=0.1, progress=False)
    error, peak = opt.error, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < levels**2  # a 16th of one dense matrix
    # A drive makes a coherent state, whose number of photons is Poissonian.
    photons = abs(opt.pulses["control_1"].mean()) ** 2
    assert error == pytest.approx(1 - photons * np.exp(-photons), abs=1e-10)
    assert error < opt.history.J_T[0]


def test_no_kernel_is_compiled_a_second_time():
    for method in (Krotov, Grape):
        for problem in (gate(), transfer("ket", "other"), octlab.models.transmon(levels=4)):
            method(problem).run(1, goal=0, progress=False)
    kernels = _sweeps.forward, _sweeps.backward, _sweeps.differentiate
    for kernel in (*kernels, _ket_sweeps.forward, _ket_sweeps.differentiate):
        assert len(kernel.signatures) == 1
