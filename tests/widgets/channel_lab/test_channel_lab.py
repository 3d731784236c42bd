import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

from octlab import theory
from octlab.widgets import ChannelLab
from octlab.widgets.channel_lab._presets import GATES, PRESETS
from tests.widgets.problems import control, text, type_into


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
    lab._cards[row].switch.value = True
    assert lab.J_dist > 0.01
    assert f"caught by {('ρ₁', 'ρ₂')[row]}." in lab._verdict.value
    assert lab._preset.value == "your own"


def test_the_one_qubit_example_keeps_two_spectra():
    lab = ChannelLab("non_unital")
    after = [row.spectra.drawn["after"] for row in lab._cards]
    assert_allclose(after, [[2 / 3, 1 / 3], [1, 0], [5 / 9, 4 / 9]], atol=1e-12)
    assert "keep their spectra" in lab._verdict.value
    assert lab._sliders["swap"].track.disabled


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
    assert_allclose(list(lab._cards[1].matrices.drawn.values()), expected, atol=1e-12)
    assert "1.50" in lab._cards[1].terms.value
    assert "0.750" in lab._cards[1].terms.value
    assert_allclose(theory.faulty_gate(lab.target, **lab.faults)(rho), expected[2], atol=1e-12)


def test_every_slider_makes_an_error_on_every_gate_that_it_fits():
    lab = ChannelLab()
    for _, gate in lab._gate.options:
        lab._gate.value = gate
        for slider in lab._sliders.values():
            slider.value = 0.01
            assert ("caught by" in lab._verdict.value) is not slider.track.disabled
            assert lab._error_display.value == ""
            with lab._quietly():
                slider.value = 0


@pytest.mark.parametrize("example", PRESETS)
@pytest.mark.parametrize("gate", ["sqrt_iSWAP", "Hadamard"])
def test_an_example_makes_its_point_and_keeps_the_gate_or_says_why_not(example, gate):
    lab = ChannelLab("phase" if example == "perfect" else "perfect")
    control(lab, "Gate").value = gate
    control(lab, "Example").value = example
    assert lab._verdict.value == ChannelLab(example)._verdict.value
    must_change = (example, len(GATES[gate])) in (("swap", 2), ("non_unital", 4))
    assert np.array_equal(lab.target, GATES[gate]) is not must_change
    assert ("so Gate has changed" in text(lab._error_display)) is must_change


def test_a_gate_of_ones_own_comes_back_after_the_one_qubit_example():
    gate = qutip.rand_unitary([2, 2], seed=3)
    lab = ChannelLab(gate=gate)
    control(lab, "Example").value = "non_unital"
    control(lab, "Example").value = "swap"
    assert_allclose(lab.target, gate.full())
    assert text(lab._error_display) == "Gate is back at “your own”."
    control(lab, "Gate").value = "CNOT"
    assert control(lab, "Example").value == "swap"
    control(lab, "Gate").value = "X"
    assert "SWAP needs two qubits" in text(lab._error_display)
    assert control(lab, "Example").value == "your own"


def test_every_slider_reads_a_decimal_comma_and_refuses_too_much():
    lab = ChannelLab()
    for slider in lab._sliders.values():
        type_into(lab, slider.description, "0,25")
        type_into(lab, slider.description, "1,5")
        assert f"{slider.description} must be between 0 and 1" in text(lab._error_display)
    assert list(lab.faults.values()) == [np.pi / 4] * 2 + [0.25] * 4 + ["0"]


def test_with_every_state_off_it_says_so():
    lab = ChannelLab("phase")
    for row in lab._cards:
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
