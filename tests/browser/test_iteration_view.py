import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import assert_tidy

pytestmark = pytest.mark.browser

IMPORTS = "import octlab\nfrom octlab.widgets import IterationView\n"
QUBIT = "opt = octlab.Krotov(octlab.models.qubit(), states='3')\nw = IterationView(opt)\nw"
STANDS_OUT = re.compile("mod-primary")


def curves(plot):
    return plot.locator("path.line").evaluate_all("all => all.map(p => p.getAttribute('d'))")


def assert_fits_and_grows(lab, widget, picture):
    heights = []
    for size in ((1366, 650), (1920, 1080)):
        lab.resize(*size)
        lab.settle(widget)
        assert (lab.out_of_sight(widget), lab.overflow()) == (0, [])
        heights.append(widget.locator(picture).first.bounding_box()["height"])
    assert heights[0] > 105
    assert heights[1] > 1.5 * heights[0]


def test_scrubbing_clicking_and_playing_an_iteration(lab):
    lab.open(IMPORTS + QUBIT)
    widget = lab.widget()
    status, sphere = widget.locator(".octlab-status"), widget.locator(".octlab-bloch")
    pulse, update = widget.locator(".octlab-plot").all()
    expect(status).to_contain_text("Backward, t = 5 ns")
    label, frame = pulse.get_by_text("← σ").bounding_box(), pulse.bounding_box()
    assert label["x"] + label["width"] < frame["x"] + frame["width"] - 10
    before = sphere.inner_html(), curves(update), widget.locator(".tick").all_text_contents()

    tick = update.locator(".tick text", has_text=re.compile("^3$")).first.bounding_box()
    lab.page.mouse.click(tick["x"] + tick["width"] / 2, tick["y"] - 30)
    expect(status).to_contain_text("Forward, t = 3 ns")
    change = lab.evaluate("(w.pulses['x'] - opt.pulses['x'])[300]")
    shown = widget.locator(".octlab-result").inner_text().replace("−", "-")
    assert float(shown.split()[0]) == pytest.approx(change, rel=5e-3)
    lab.drag_slider("Sweep", 0.95)
    expect(status).to_contain_text("Forward, t = 4.")
    lab.settle(widget)
    assert sphere.inner_html() != before[0]
    assert curves(update) != before[1]
    assert widget.locator(".tick").all_text_contents() == before[2]

    lab.control("Play").click()
    expect(status).to_contain_text("Done")
    expect(lab.control("Play")).to_have_class(STANDS_OUT)
    shown = lab.evaluate("w.pulses['x']")
    lab.control("Next iteration").click()
    expect(status).to_contain_text("Iteration 2 ")
    assert lab.evaluate("opt.pulses['x']") == shown

    # Positions that Play has sent are still on their way when the hand moves the slider.
    lab.set_round_trip(400)
    slider = lab.slider("Sweep")
    lab.control("Play").click()
    expect(lab.control("Pause")).to_have_class(STANDS_OUT)
    expect(status).to_contain_text("Backward")
    slider.press("End")
    for _ in range(20):
        slider.press("ArrowLeft")
    expect(status).to_contain_text("Forward, t = 4 ns")
    expect(lab.control("Play")).to_have_class(STANDS_OUT)
    assert (lab.evaluate("w._sweep.value"), slider.input_value()) == (181, "181")
    lab.drag_slider("Sweep", 0.2)
    dropped = slider.input_value()
    lab.wait_until(f"w._sweep.value == {dropped}")
    expect(status).to_contain_text("Backward")
    assert slider.input_value() == dropped

    assert_fits_and_grows(lab, widget, ".octlab-ball")
    assert_tidy(lab, widget)


def test_the_two_gates_of_the_paper_fit_a_laptop_and_grow_on_a_projector(lab):
    lab.open(
        IMPORTS,
        *(
            f"w = IterationView(octlab.Krotov(octlab.models.{model}, lambda_a=3.0))\n"
            "w.show('forward', 40)\nw"
            for model in ("rydberg()", "transmon()")
        ),
    )
    for index in range(2):
        assert_fits_and_grows(lab, lab.widget(index), ".octlab-matrix path")
    assert lab.console_errors == []
