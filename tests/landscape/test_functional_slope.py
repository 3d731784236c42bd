"""The numerical slope of a user's functional, near the edge of the states too."""

import numpy as np
import pytest
import qutip
from scipy.stats import unitary_group

from octlab import Control, Formula, Landscape, OptimizationWarning, StateProblem
from octlab.landscape import _functional
from tests.laboratory import reference
from tests.systems import random_hermitian

pytestmark = pytest.mark.filterwarnings("error::octlab.OptimizationWarning")


def entropy(finals):
    populations = np.linalg.eigvalsh(finals[0])
    return -populations @ np.log(populations)


def concurrence(finals):
    return qutip.concurrence(qutip.Qobj(finals[0], dims=[[2, 2], [2, 2]]))


def state_with(populations, seed=0):
    kets = unitary_group.rvs(len(populations), random_state=seed)
    return (kets * populations @ kets.conj().T)[None], kets


@pytest.mark.parametrize("smallest", [1e-2, 1e-5, 1e-7, 1e-9])
@pytest.mark.parametrize("seed", range(3))
def test_the_entropy_against_its_closed_form(smallest, seed):
    populations = np.array([0.7, 0.3 - smallest, smallest])
    finals, kets = state_with(populations, seed)
    found = kets.conj().T @ _functional.derivative(entropy, finals)[0] @ kets
    np.testing.assert_allclose(found, np.diag(-1 - np.log(populations)), rtol=1e-3, atol=1e-5)


@pytest.mark.parametrize("decay", [0, 1e-6, 1e-4, 1e-2])
@pytest.mark.parametrize("seed", range(3))
def test_the_concurrence_against_matrix_exponentials(decay, seed):
    rng, one, lower = np.random.default_rng(seed), qutip.qeye(2), qutip.destroy(2)
    drift, drive = (qutip.Qobj(random_hermitian(rng, 4), dims=[[2, 2]] * 2) for _ in range(2))
    control = Control(drive, Formula(lambda t, height: height, height=0.7))
    ket, jumps = qutip.basis([2, 2], [1, 1]), [lower & one, one & lower]
    c_ops = [np.sqrt(decay) * jump for jump in jumps]
    problem = StateProblem(drift, [control], np.linspace(0, 3, 21), ket, ket, c_ops=c_ops)
    ends = [reference.value(problem, h, functional=concurrence)[0] for h in (0.699, 0.701)]
    slope = Landscape(problem, functional=concurrence).gradient([0.7])[0]
    assert slope == pytest.approx((ends[1] - ends[0]) / 0.002, rel=2e-3)


def test_a_longer_step_is_taken_for_a_functional_with_few_digits():
    finals, A = state_with([0.6, 0.4])[0], random_hermitian(np.random.default_rng(0), 2)

    def coarse(finals):
        return np.vdot(A, finals[0]).real + 1e-7 * np.sin(1e13 * finals[0, 0, 0].real)

    np.testing.assert_allclose(_functional.derivative(coarse, finals)[0], A, atol=1e-3)


def test_a_smooth_functional_takes_two_calls_a_direction():
    calls = []

    def purity(finals):
        calls.append(None)
        return np.vdot(finals, finals).real

    finals = state_with([1, 0, 0])[0]
    np.testing.assert_allclose(_functional.derivative(purity, finals), 2 * finals, atol=1e-9)
    assert len(calls) == 2 * 9 + 1


@pytest.mark.parametrize(
    "functional",
    [
        lambda finals, rng=np.random.default_rng(0): finals[0, 0, 0].real + 0.01 * rng.normal(),  # noqa: B008
        lambda finals: np.sqrt(finals[0, 0, 1].real),
    ],
    ids=["noise", "an infinite slope"],
)
def test_where_no_step_serves_there_is_a_warning(functional):
    with pytest.warns(OptimizationWarning, match="slope of functional cannot be found"):
        slopes = _functional.derivative(functional, np.diag([0.6, 0.4 + 0j])[None])
    assert np.isfinite(slopes).all()
