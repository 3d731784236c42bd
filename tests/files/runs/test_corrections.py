"""Files of version 2 that were wrong, or did not open. The release 71a0356 wrote them."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest
import qutip

from octlab import OptimizationWarning, load, save
from octlab.penalties import Occupation, Power
from tests.laboratory import reference
from tests.laboratory.own_formulas import GAINS, SHARES, errors_at, flips, line, optimised
from tests.optimizers.own_methods import Descent

SAMPLES = Path(__file__).resolve().parents[2] / "data"

pytestmark = pytest.mark.filterwarnings("error::octlab.OptimizationWarning")


def corrected():
    return pytest.warns(
        OptimizationWarning, match="which was wrong. The run goes on from the right"
    )


def test_an_ensemble_that_played_one_formula_goes_on_with_all_of_them(tmp_path):
    functions = [partial(line, gain=gain) for gain in GAINS]
    with corrected():
        opt = load(SAMPLES / "wrong_v2_formulas.npz", x=functions)
    assert opt.history.J_T[-1] < 1e-6
    assert opt.history.changes == {4: "corrected"}
    assert opt.error == pytest.approx(SHARES @ errors_at(opt.parameters["volts"]))
    save(opt, tmp_path / "again.npz")
    opt.run(20, progress=False)
    assert opt.error == pytest.approx(optimised(flips()).error)
    again = load(tmp_path / "again.npz", x=functions)
    for iteration in (1, 0):
        with corrected():
            again.rewind(iteration)
        assert again.error == pytest.approx(SHARES @ errors_at(again.parameters["volts"]))


def test_a_corrected_ensemble_is_brought_within_its_bound():
    with corrected():
        opt = load(SAMPLES / "wrong_v2_bound.npz", x=[partial(line, gain=gain) for gain in GAINS])
    assert opt.parameters["volts"] == pytest.approx(3 / 1.3, rel=1e-5)
    assert opt.error == pytest.approx(SHARES @ errors_at(3 / 1.3), rel=1e-4)


@pytest.mark.parametrize("name", ["further_parameter", "guess_past_bound"])
def test_a_run_that_cannot_take_the_members_formulas_opens_as_it_was(name, tmp_path):
    def function(t, volts, gain=1):
        return gain * volts

    with pytest.warns(OptimizationWarning, match="so the run goes on as it was"):
        opt = load(SAMPLES / f"wrong_v2_{name}.npz", x=function)
    opt.run(20, progress=False)
    save(opt, tmp_path / "again.npz")
    assert load(tmp_path / "again.npz", x=function).parameters == pytest.approx({"volts": np.pi})
    assert opt.problem.problems[1].error() == pytest.approx(errors_at(2, 1))


def test_an_occupation_that_was_too_low_is_corrected():
    with corrected():
        opt = load(SAMPLES / "wrong_v2_occupation.npz", method=Descent)
    opt.step()
    right = reference.value(opt.problem, opt.pulses, penalties=[Occupation(qutip.num(2), 1)])
    assert opt.history.total[-1] == pytest.approx(sum(right), abs=5e-5)


def test_a_subclass_of_a_penalty_and_an_attribute_called_path():
    opt = load(SAMPLES / "locked_v2_names.npz", method=Descent, path_attribute=Path("log"))
    fresh = Descent(opt.problem, penalties=[Power(0.1)])
    fresh.run(3, progress=False)
    opt.step()
    np.testing.assert_allclose(opt.history.total, fresh.history.total, rtol=1e-7)
    assert opt.path == Path("log")


def test_iterations_that_were_not_kept_are_recomputed_with_enough_substeps():
    with corrected():
        opt = load(SAMPLES / "thinned_v2_own.npz", method=Descent)
    opt.rewind(4)
    assert pytest.approx(reference.error(opt.problem, opt.pulses), abs=5e-5) == opt.J_T
