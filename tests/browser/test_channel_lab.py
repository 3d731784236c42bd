import pytest
from playwright.sync_api import expect

from tests.browser.harness import assert_tidy

pytestmark = pytest.mark.browser


def test_hunting_for_a_hidden_error_on_a_laptop(lab):
    lab.resize(1366, 650)
    lab.open("from octlab.widgets import ChannelLab\nw = ChannelLab()\nw")
    widget = lab.widget()
    verdict = widget.locator(".octlab-status")
    lab.drag_slider("Dephasing", 0.6)
    expect(verdict).to_have_text("The error is caught by ρ₂.")
    lab.control("ρ₂ finds phases").click()
    expect(verdict).to_contain_text("A hidden error")
    p, error, J_dist = lab.evaluate("w.faults['dephase'], w.error, w.J_dist")
    assert p == pytest.approx(0.6, abs=0.02)
    assert (error, J_dist) == pytest.approx((0.6 * p, 0))
    assert lab.out_of_sight(widget) == 0

    # The example needs p = 1/9 exactly, which lies between two of the slider's steps.
    lab.control("Example").locator("select").select_option(label="Without ρ₃: same spectra")
    expect(verdict).to_contain_text("keep their spectra")
    expect(widget.locator(".octlab-panel")).to_contain_text("Gate has changed from “CNOT”")
    expect(lab.slider("SWAP")).to_be_disabled()
    lab.settle(widget)
    assert lab.evaluate("w.faults['damp']") == 1 / 9
    assert lab.out_of_sight(widget) == 0

    lab.set_round_trip(150)
    for _ in range(5):
        lab.slider("Leakage").press("ArrowRight")
    lab.type_into("Damping", "0,5")
    lab.wait_until("(w.faults['leak'], w.faults['damp']) == (0.05, 0.5)")
    expect(lab.slider("Damping")).to_have_value("0.5")
    assert_tidy(lab, widget)
