import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

from octlab import theory
from octlab.widgets import ChannelLab


def test_it_opens_on_a_perfect_gate():
    lab = ChannelLab()
    assert (lab.error, lab.J_dist, lab.J_T) == pytest.approx((0, 0, 0))
    assert "perfect" in lab._verdict.value
    assert lab._repr_mimebundle_()["text/plain"] == "ChannelLab()"


@pytest.mark.parametrize(
    ("preset", "error", "row"), [("phase", 0.3, 1), ("dephasing", 0.6, 1), ("swap", 0.6, 0)]
)
def test_an_error_hides_until_its_state_is_switched_on(preset, error, row):
    lab = ChannelLab(preset)
    assert (lab.error, lab.J_dist, lab.J_T) == pytest.approx((error, 0, 0))
    assert f"{('ρ₁', 'ρ₂')[row]} would show it" in lab._verdict.value
    lab._rows[row].switch.value = True
    assert lab.J_dist > 0.01
    assert f"caught by {('ρ₁', 'ρ₂')[row]}." in lab._verdict.value
    assert lab._preset.value == "your own"


def test_the_one_qubit_example_keeps_two_spectra():
    lab = ChannelLab("non_unital")
    after = [row.spectra.drawn["after"] for row in lab._rows]
    assert_allclose(after, [[2 / 3, 1 / 3], [1, 0], [5 / 9, 4 / 9]], atol=1e-12)
    assert "keep their spectra" in lab._verdict.value
    assert lab._sliders["swap"].disabled


def test_the_purification_trap_depends_on_the_weights():
    lab = ChannelLab()
    lab._preset.value = "purification"
    assert pytest.approx(-0.268939, abs=1e-6) == lab.J_T
    assert "−0.269" in lab._numbers.value
    assert "trap" in lab._verdict.value
    lab._weights.value = "1:1:1"
    assert "0.139" in lab._numbers.value


def test_it_draws_the_states_and_terms_of_a_gate_of_ones_own():
    gate = qutip.rand_unitary([2, 2], seed=3)
    lab = ChannelLab(gate=gate)
    lab._sliders["phase"].value = 1
    rho, U = qutip.Qobj(np.full((4, 4), 0.25), dims=gate.dims), gate * qutip.gates.cz_gate()
    expected = [rho.full(), (gate * rho * gate.dag()).full(), (U * rho * U.dag()).full()]
    assert_allclose(list(lab._rows[1].matrices.drawn.values()), expected, atol=1e-12)
    assert "1.50" in lab._rows[1].terms.value
    assert "0.750" in lab._rows[1].terms.value
    assert_allclose(theory.faulty_gate(lab.target, **lab.faults)(rho), expected[2], atol=1e-12)


def test_every_slider_makes_an_error_on_every_gate_that_it_fits():
    lab = ChannelLab()
    for _, gate in lab._gate.options:
        lab._gate.value = gate
        for slider in lab._sliders.values():
            slider.value = 0.01
            assert ("caught by" in lab._verdict.value) is not slider.disabled
            assert lab._error_display.value == ""
            with lab._quietly():
                slider.value = 0


def test_with_every_state_off_it_says_so():
    lab = ChannelLab("phase")
    for row in lab._rows:
        row.switch.value = False
    assert "Every state is off" in lab._verdict.value
    assert lab._error_display.value == ""
    assert np.isnan(lab.J_T)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"preset": "SWAP"}, "preset must be one of 'perfect'"),
        ({"gate": "Toffoli"}, "gate must be one of 'identity'"),
        ({"gate": np.eye(3)}, "gate must be a 2×2 or 4×4 matrix"),
        ({"gate": np.ones((2, 2))}, "gate must be unitary"),
        ({"preset": "swap", "gate": "X"}, "gate must act on two qubits"),
    ],
)
def test_bad_arguments_are_named(keywords, message):
    with pytest.raises(ValueError, match=message):
        ChannelLab(**keywords)
