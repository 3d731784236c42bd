"""States that could let J_T vanish for a wrong gate get a warning, and no others do."""

import numpy as np
import pytest
import qutip
from scipy.stats import unitary_group

from octlab import Control, GateProblem, Krotov, OptimizationWarning, models, theory
from octlab.landscape._blind_spots import tell_gates_apart

X, Z = qutip.sigmax(), qutip.sigmaz()
TLIST = np.linspace(0, 5, 101)

pytestmark = pytest.mark.filterwarnings("error::octlab.OptimizationWarning")


def test_two_states_reach_zero_at_a_wrong_gate_where_the_logical_states_mix():
    problem = GateProblem(-Z / 2, Control(X, 0.2), TLIST, Z)
    with pytest.warns(OptimizationWarning, match="connects logical state 0 to 1"):
        opt = Krotov(problem, states="2")
    opt.run(300, progress=False)
    assert opt.J_T < 1e-9
    assert opt.error > 0.05


def ladder(couplings, c_ops=(), turn=np.eye(4)):  # noqa: B008
    """A Z gate on levels 0 and 1 of four, written in the basis `turn`."""
    operator = np.zeros((4, 4))
    for i, j in couplings:
        operator[i, j] = operator[j, i] = 1
    drift, operator, *jumps = (
        turn @ A @ turn.conj().T for A in (np.diag([0, 1, 2.5, 4]), operator, *c_ops)
    )
    return GateProblem(drift, Control(operator, 0.2), TLIST, Z, basis=turn[:, :2], c_ops=jumps)


def decay(source, to):
    return qutip.projection(4, to, source).full()


@pytest.mark.parametrize("turn", [np.eye(4), unitary_group.rvs(4, random_state=1)])
def test_what_counts_is_a_path_between_logical_states(turn):
    Krotov(ladder([(0, 2), (1, 3)], [decay(2, 0), decay(1, 1)], turn), states="2")
    for couplings, c_ops in (([(0, 2), (2, 3), (3, 1)], []), ([(0, 2)], [decay(2, 1)])):
        with pytest.warns(OptimizationWarning, match="connects logical state"):
            Krotov(ladder(couplings, c_ops, turn), states="2")


@pytest.mark.parametrize("variant", ["printed", "figures"])
def test_the_rydberg_model_needs_only_two_states(variant):
    problem = models.rydberg(variant=variant, points=300)
    assert Krotov(problem, states="2").J_T > 0
    assert Krotov(problem, states="3", weights=[0, 1, 1]).J_T > 0


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"states": "3", "weights": [0, 1, 1]}, "With these weights.*not diagonal"),
        ({"states": "3", "weights": [1, 0, 1]}, "With these weights.*cannot tell all gates"),
        ({"states": [[1, 0], [0, 1]]}, "This set of states cannot tell all gates apart"),
    ],
)
def test_other_states_and_weights_can_be_blind_too(settings, message):
    with pytest.warns(OptimizationWarning, match=message):
        Krotov(models.qubit(), **settings)
    assert Krotov(models.qubit(), states="3", weights=[1, 1, 0]).J_T > 0


@pytest.mark.parametrize("d", [1, 2, 3, 4, 6])
def test_the_verdict_is_that_of_the_commutant(d):
    rng = np.random.default_rng(d)
    pool = np.concatenate([theory.state_set(name, d) for name in ("3", "2d")])
    for _ in range(40):
        states = pool[rng.choice(len(pool), rng.integers(1, d + 2), replace=False)]
        commutators = np.vstack([np.kron(s, np.eye(d)) - np.kron(np.eye(d), s.T) for s in states])
        free = d * d - np.linalg.matrix_rank(commutators, tol=1e-9)
        assert tell_gates_apart(states) == (free == 1)
