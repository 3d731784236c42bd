import math

import pytest
from playwright.sync_api import expect

from tests.browser.harness import assert_tidy

pytestmark = pytest.mark.browser

MHZ = 1000 / math.tau
EDITOR = "import octlab\nw = octlab.widgets.PulseEditor(octlab.models.qubit(bound=0.7))\nw"
KNOTS = f"w._drawing.shape.values[:, 0] * {MHZ}"


def heights(dots):
    return dots.evaluate_all("all => all.map(dot => Number(dot.ariaValueNow))")


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def assert_knots_end_at(lab, dots, wanted):
    lab.wait_until(f"abs({KNOTS} - {wanted}).max() < 1e-6")
    assert lab.evaluate(KNOTS) == pytest.approx(wanted)
    assert heights(dots) == pytest.approx(wanted)


def test_a_game_from_the_first_drag_to_the_optimised_score(lab):
    lab.resize(1366, 650)
    lab.open(EDITOR, "1")
    widget = lab.widget()
    yours, dots = widget.locator(".octlab-your-score b"), widget.locator(".dot")
    rival, optimised = (widget.locator(".octlab-score", has_text=t) for t in ("beat", "optimised"))
    gate = widget.get_by_role("img", name="achieved")
    start, first_gate = yours.inner_text(), gate.inner_html()
    assert lab.out_of_sight(widget) == 0

    x, y = middle(dots.nth(4))
    lab.drag(dots.nth(4), 0, -30)
    assert middle(dots.nth(4)) == pytest.approx((x, y - 30), abs=1.5)
    lab.wait_until(f"abs({KNOTS} - {heights(dots)}).max() < 1e-6")
    peak, error = lab.evaluate("w.pulses['x'].max(), w.error")
    expect(yours).to_have_text(f"{error:.3f}")
    assert error < float(start)
    assert gate.inner_html() != first_gate

    lab.drag(dots.nth(4), 0, -150)
    expect(widget.locator(".octlab-tag")).to_have_text(f"{0.7 * MHZ:.1f} MHz, at the bound")
    lab.wait_until("0.699 < w.pulses['x'].max() <= 0.7")
    lab.control("Undo").click()
    lab.wait_until(f"w.pulses['x'].max() == {peak!r}")
    expect(rival).to_contain_text("Krotov, 100 iterations")

    lab.control("Optimise").click()
    dashboard = lab.widget(1)
    assert lab.out_of_sight(dashboard) == 0
    assert dashboard.bounding_box()["width"] == widget.bounding_box()["width"]
    lab.run_cell(1)  # It was the last to run before Optimise, and has no say over the Dashboard.
    lab.control("Step").click()
    expect(optimised).to_contain_text("Krotov, 1 iteration")
    expect(optimised.locator("b")).to_have_text(f"{lab.evaluate('w.optimizers[0].error'):.3f}")
    assert lab.evaluate("w.optimizers[0].history.error[0] == w.error")
    assert_tidy(lab, widget)


def test_no_input_is_lost_on_a_slow_network(lab):
    lab.open(EDITOR)
    dots, mouse, keyboard = lab.widget().locator(".dot"), lab.page.mouse, lab.page.keyboard
    step = float(lab.slider("Value").get_attribute("step"))
    for round_trip, sign, key in ((150, 1, "ArrowRight"), (400, -1, "ArrowLeft")):
        lab.set_round_trip(round_trip)
        starts = [middle(dots.nth(knot)) for knot in range(8)]
        for x, y in starts:
            mouse.move(x, y)
            mouse.down()
            mouse.move(x, y + sign * 40, steps=3)
            mouse.up()
        assert_knots_end_at(lab, dots, wanted := heights(dots))
        ends = [middle(dots.nth(knot))[1] for knot in range(8)]
        assert ends == pytest.approx([y + sign * 40 for _, y in starts], abs=1.5)

        # The click on another dot follows at once, and must not overtake the last presses.
        lab.slider("Value").focus()
        for _ in range(20):
            keyboard.press(key, delay=15)
        mouse.click(*middle(dots.nth(2)))
        keyboard.press("ArrowRight")
        for _ in range(5):
            keyboard.press("ArrowUp" if sign > 0 else "ArrowDown", delay=15)
        for knot, presses in ((7, 20), (3, 5)):
            wanted[knot] = (round(wanted[knot] / step) + sign * presses) * step
        assert_knots_end_at(lab, dots, wanted)
        expect(dots.nth(3)).to_have_class("dot octlab-chosen")
        expect(lab.box("Knot")).to_have_value("3")
    assert lab.console_errors == []
