import pytest
from playwright.sync_api import expect

from tests.browser.harness import assert_tidy

pytestmark = pytest.mark.browser

RATE = "Decay rate γ/ω"


def test_choosing_a_wrong_adjoint_and_typing_a_rate(lab):
    lab.resize(1366, 650)
    lab.open("from octlab.widgets import AdjointLab\nw = AdjointLab()\nw")
    widget = lab.widget()
    verdict, curve = widget.get_by_role("status"), widget.locator(".curve path.line").first
    ticks = widget.locator(".tick").all_text_contents()

    def height_of_overlap():
        lab.settle(widget)
        assert widget.locator(".tick").all_text_contents() == ticks
        return curve.evaluate("path => path.getBBox().height")

    assert height_of_overlap() < 0.1
    widget.get_by_role("button", name="dissipator").click()
    expect(verdict).to_contain_text("The overlap drifts")
    assert height_of_overlap() > 30
    lab.drag_slider(RATE, -0.05)
    expect(verdict).to_contain_text("this mistake hides")
    assert height_of_overlap() < 0.1
    assert lab.evaluate("w.backward, w.decay_rate") == ["forward_dissipator", 0]
    widget.get_by_role("button", name="−(Lσ)†").press("Enter")
    lab.wait_until("w.backward == 'conjugate'")

    for round_trip, rate in ((0, "0.5"), (400, "0.25")):
        lab.set_round_trip(round_trip)
        lab.type_into(RATE, rate.replace(".", ","))
        expect(lab.slider(RATE)).to_have_value(rate)
        expect(widget.get_by_role("alert")).to_have_count(0)
        lab.type_into(RATE, "1,5")
        expect(widget.get_by_role("alert")).to_contain_text("between 0 and 1, but was '1,5'")
        lab.box(RATE).blur()  # Until then the text stays, to be corrected.
        expect(lab.box(RATE)).to_have_value(rate)
        assert lab.evaluate("w.decay_rate") == float(rate)
        assert lab.out_of_sight(widget) == 0

    matrix = widget.locator(".octlab-matrix svg").first
    small = matrix.bounding_box()["width"]
    lab.resize(1920, 1080)
    lab.settle(widget)
    assert matrix.bounding_box()["width"] > 1.4 * small
    assert lab.out_of_sight(widget) == 0
    assert_tidy(lab, widget)

    widget.locator(".octlab-body").evaluate("node => node.lastChild.style.width = '2500px'")
    assert lab.overflow(), "The check for overflow must be able to fail."
