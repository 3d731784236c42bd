import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import octlab
from octlab.analysis import dynamics
from octlab.units import MHz
from tests.analysis.systems import (
    PUBLISHED,
    basis_of,
    exact_states,
    needs_published,
    random_problem,
    transfer,
)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("decay", [0, 0.01, 1, 20])
def test_states_agree_with_qutip_at_all_times_on_a_coarse_grid(seed, decay):
    problem = random_problem(seed, decay=decay, strength=1 + 2 * seed)
    rho = qutip.rand_dm(4, seed=seed)
    assert_allclose(dynamics(problem, rho).states, exact_states(problem, rho.full()), atol=1e-5)


def test_a_decaying_superposition_follows_its_closed_form():
    problem = octlab.models.qubit(decay=0.4, frequency=2, points=11)
    evolved = dynamics(problem, np.array([1, 1]) / np.sqrt(2), pulses=0)
    t = evolved.times
    upper, coherence = np.exp(-0.4 * t) / 2, np.exp(-0.2 * t - 2j * t) / 2
    assert_allclose(evolved.populations["1"], upper, atol=1e-6)
    assert_allclose(evolved.expect(qutip.destroy(2)), coherence, atol=1e-6)
    assert evolved.expect(qutip.sigmax()).dtype == float
    for offset in (0, 1e8):
        spread = evolved.spread(qutip.num(2) + offset)
        assert_allclose(spread, np.sqrt(upper * (1 - upper)), atol=1e-6)
    assert not evolved.leakage.any()


def test_states_and_operators_may_live_on_the_logical_subspace():
    problem = random_problem(1)
    basis, ket = basis_of(problem), np.array([0.6, 0.8j])
    exact = exact_states(problem, np.outer(basis @ ket, (basis @ ket).conj()))
    logical = basis.conj().T @ exact @ basis
    for initial in (ket, qutip.Qobj(ket).proj(), basis @ ket):
        evolved = dynamics(problem, initial)
        assert_allclose(evolved.logical_populations["basis[1]"], logical[:, 1, 1], atol=1e-5)
        assert_allclose(evolved.leakage, 1 - np.trace(logical, axis1=1, axis2=2), atol=1e-5)
        assert_allclose(evolved.expect(qutip.sigmay()), 2 * logical[:, 1, 0].imag, atol=1e-5)


def test_defaults_are_the_first_logical_state_and_the_initial_state():
    assert dynamics(random_problem(0)).logical_populations["basis[0]"][0] == pytest.approx(1)
    assert_allclose(dynamics(transfer()).populations["1"], [1, 0.5, 0], atol=1e-10)
    assert "|1⟩" in dynamics(transfer())._repr_html_()


def test_an_optimiser_gives_its_present_pulses():
    opt = octlab.Krotov(octlab.models.qubit(points=41))
    opt.step()
    assert_allclose(dynamics(opt).states, dynamics(opt.problem, pulses=opt.pulses).states)
    assert abs(dynamics(opt).states - dynamics(opt.problem).states).max() > 0.01
    with pytest.raises(TypeError, match="pulses must be left out"):
        dynamics(opt, pulses=0)


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        ("7", "one of the labels"),
        (1, "one of the labels"),
        ([1, 0, 0], "4, or 2"),
        ([1, 1], "norm"),
    ],
)
def test_a_bad_initial_state_is_named(initial, message):
    with pytest.raises(ValueError, match=f"initial must.*{message}"):
        dynamics(random_problem(0), initial)


def test_bad_sources_and_operators_are_named():
    with pytest.raises(TypeError, match="source must be"):
        dynamics("qubit")
    evolved = dynamics(random_problem(0))
    with pytest.raises(ValueError, match="operator must be 4×4, or 2×2"):
        evolved.expect(np.eye(3))
    with pytest.raises(ValueError, match="operator must be Hermitian"):
        evolved.spread(qutip.destroy(4))


@needs_published
@pytest.mark.parametrize("initial", ["01", "11"])
def test_the_authors_transmon_populations(initial):
    problem = octlab.models.transmon(variant="figures", levels=6)
    t, real, imag = np.loadtxt(PUBLISHED / "transmon_pulse.dat").T
    evolved = dynamics(problem, initial, pulses=problem.resample(t, (real + 1j * imag) * MHz))
    published = np.loadtxt(PUBLISHED / f"transmon_populations_{initial}.dat").T
    assert list(evolved.logical_populations) == ["00", "01", "10", "11"]
    assert_allclose(list(evolved.logical_populations.values()), published[1:], atol=1e-8)


@needs_published
def test_the_authors_rydberg_populations():
    problem = octlab.models.rydberg(variant="figures", duration=50, lifetime=None)
    files = {name: PUBLISHED / f"rydberg_closed_{name}.dat" for name in ("red", "blue")}
    pulses = {n: 600 * MHz * problem.resample(*octlab.read_pulse(f)) for n, f in files.items()}
    published = np.loadtxt(PUBLISHED / "rydberg_closed_populations_00.dat").T
    ours = dynamics(problem, "00", pulses=pulses).populations
    assert_allclose(list(ours.values()), published[1:], atol=1e-8)
