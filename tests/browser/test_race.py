import pytest
from playwright.sync_api import expect

from tests.browser.harness import assert_tidy

pytestmark = pytest.mark.browser

RACE = """import octlab
qubit = octlab.models.qubit(bound=0.7, points=201)
sets = {"<b>x</b>": "3", "four": "2d"}
racers = {k: octlab.Krotov(qubit, states=s, lambda_a=3.0) for k, s in sets.items()}
racers |= {f"Krotov, λₐ = {k}": octlab.Krotov(qubit, lambda_a=k) for k in range(4, 10)}
w = octlab.widgets.Race(racers, budget=120, pace=None)
w"""

LINES_OF_FIGURES = """cells => cells.map(cell => {
    const range = document.createRange();
    range.selectNodeContents(cell);
    return new Set([...range.getClientRects()].map(box => Math.round(box.top))).size;
})"""


def test_racing_eight_to_a_goal_on_a_laptop(lab):
    lab.resize(1366, 650)
    lab.open(RACE)
    widget = lab.widget()
    status, figure = widget.locator(".octlab-status"), widget.locator(".octlab-slot").nth(1)
    lab.control("Run").click()
    expect(status).to_contain_text("(the level of the best two)")
    expect(widget.locator("tr").nth(1).locator("td").first).to_have_text("<b>x</b>")
    assert lab.evaluate("[opt.iteration for opt in racers.values()][:2]") == [20, 15]

    def widths():
        lab.settle(widget)
        return figure.locator("path.line").evaluate_all("all => all.map(p => p.getBBox().width)")

    first, second, *_ = widths()
    assert second == pytest.approx(first, rel=0.01)
    assert lab.out_of_sight(widget) == 0
    widget.get_by_role("button", name="iterations").click()
    expect(figure.locator(".octlab-x")).to_have_text("iterations")
    first, second, *_ = widths()
    assert second == pytest.approx(0.75 * first, rel=0.01)

    lab.set_round_trip(150)
    lab.type_into("Goal", "0,35")
    expect(status).to_contain_text("reached 0.350")
    for unit, budget in (("seconds", "5"), ("propagations", "120")):
        lab.control("of").locator("select").select_option(unit)
        expect(lab.box("Budget")).to_have_value(budget)
    lab.set_round_trip(0)
    expect(status).to_contain_text("120 of 120 propagations")

    lab.resize(1100, 700)
    lab.settle(widget)
    assert widget.bounding_box()["width"] < 820
    figures = widget.locator(".octlab-standings td:not(:first-child, :last-child)")
    assert set(figures.evaluate_all(LINES_OF_FIGURES)) == {1}

    for button, iteration in (("Reset", 0), ("Step", 1), ("Reset", 0)):
        lab.control(button).click()
        expect(status).to_contain_text(f"Iteration {iteration} ")
    expect(widget.locator(".octlab-slot").first).to_contain_text("#1: ")
    assert lab.evaluate("[race['four'].iteration for race in w.attempts]") == [15, 1]
    assert_tidy(lab, widget)
