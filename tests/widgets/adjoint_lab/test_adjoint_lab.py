import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

from octlab.theory import BACKWARD_EQUATIONS
from octlab.widgets import AdjointLab
from tests.widgets.problems import text, type_into


def test_the_true_adjoint_draws_a_flat_line_at_qutips_population():
    lab = AdjointLab(decay_rate=0.2)
    H = [-qutip.sigmaz() / 2, [qutip.sigmax(), lambda t: 0.5 * np.sin(np.pi * t / 5) ** 2]]
    run = qutip.mesolve(H, qutip.basis(2, 0), [0, 5], c_ops=[0.2**0.5 * qutip.destroy(2)])
    overlap = lab._overlap.drawn["with this equation"].y
    assert np.ptp(overlap) < 1e-13
    assert overlap[0] == pytest.approx(run.final_state[1, 1].real, abs=1e-3)
    line, dots = lab._gradient.drawn.values()
    assert_allclose(np.interp(dots.x, line.x, line.y), dots.y, atol=1e-6)
    assert lab._repr_mimebundle_()["text/plain"] == "AdjointLab()"


@pytest.mark.parametrize(
    ("backward", "hides"), [("conjugate", False), ("forward_dissipator", True)]
)
def test_a_wrong_equation_drifts_and_one_hides_without_decay(backward, hides):
    lab = AdjointLab()
    lab._equation.value = backward
    assert np.ptp(lab._overlap.drawn["with this equation"].y) > 0.05
    assert lab.result.gradient_error > 0.3
    assert "drifts" in lab._verdict.value
    lab._rate.value = 0
    assert (lab.backward, lab.decay_rate) == (backward, 0)
    assert (lab.result.gradient_error < 1e-5) is hides
    assert ("hides" in lab._verdict.value) is hides


def test_it_draws_qutips_superoperators():
    L, adjoint, chosen, mistake = AdjointLab("conjugate", decay_rate=1)._matrices.drawn.values()
    expected = qutip.liouvillian((qutip.sigmax() - qutip.sigmaz()) / 2, [qutip.destroy(2)]).full()
    assert_allclose([L, adjoint, chosen], [expected, expected.conj().T, expected], atol=1e-3)
    assert_allclose(mistake, chosen - adjoint)


def test_the_scales_hold_still_and_have_room_for_every_choice():
    lab, seen = AdjointLab(), set()
    for backward in BACKWARD_EQUATIONS:
        for rate in (0, 0.01, 0.13, 0.3, 0.77, 1):
            lab._equation.value, lab._rate.value = backward, rate
            for plot in (lab._overlap, lab._gradient):
                low, high = plot.y.scale.min, plot.y.scale.max
                seen.add((plot, low, high))
                assert all(low < c.y.min() and c.y.max() < high for c in plot.drawn.values())
            assert np.ptp(lab.result.finite_differences) > 0.1 * (high - low)
            assert "a full cell is 2.0" in lab._matrices.value
            assert max(abs(matrix).max() for matrix in lab._matrices.drawn.values()) <= 2
    assert len(seen) == 2


def test_a_decimal_comma_is_read_and_a_rate_out_of_range_is_refused():
    lab = AdjointLab()
    type_into(lab, "Decay rate γ/ω", "0,5")
    type_into(lab, "Decay rate γ/ω", "-1")
    assert lab.decay_rate == 0.5
    assert "must be between 0 and 1, but was '-1'. It stays 0.5." in text(lab._error_display)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="backward must be one of"):
        AdjointLab("wrong")
    with pytest.raises(ValueError, match="decay_rate must be at most 1, but was 2"):
        AdjointLab(decay_rate=2)
