import numpy as np
import pytest
from scipy.optimize import minimize

from octlab import Grape, models
from octlab.units import MHz


@pytest.mark.parametrize(("name", "bound"), [("qubit", None), ("qubit", 0.5), ("rydberg", None)])
def test_progress_matches_scipys_lbfgsb(name, bound):
    if name == "qubit":
        opt = Grape(models.qubit(bound=bound, points=101))
    else:
        opt = Grape(models.rydberg(variant="figures", points=300), states="2", weights=[10, 1])
    shapes = opt.problem.system.controls.shapes
    guess, scale = opt.landscape.x0, np.sqrt(shapes[shapes > 0])

    def function(x):
        J_T, gradient = opt.landscape.value_and_gradient(x * scale)
        return J_T, gradient * scale

    limits = [(-bound / s, bound / s) for s in scale] if bound else None
    options = {"maxiter": 40, "maxcor": 30, "ftol": 0, "gtol": 0}
    theirs = minimize(
        function,
        guess / scale,
        jac=True,
        method="L-BFGS-B",
        bounds=limits,
        options=options,
    )
    opt.run(40, progress=False)
    assert 1.1 * theirs.fun > opt.J_T


@pytest.mark.slow
@pytest.mark.parametrize("bound", [None, 695 * MHz])
def test_the_rydberg_gate_beats_the_paper(bound):
    opt = Grape(models.rydberg(variant="figures", bound=bound), states="2", weights=[10, 1])
    opt.run(400)
    check = opt.verify()
    assert check.agrees
    assert check.replayed < 2.5e-3
    assert all(abs(pulse).max() <= (bound or np.inf) for pulse in opt.pulses.values())
