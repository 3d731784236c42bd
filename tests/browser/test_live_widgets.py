import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import assert_tidy, wait_for

pytestmark = pytest.mark.browser

IMPORTS = "import octlab\nfrom octlab.widgets import *\nqubit = octlab.models.qubit(bound=0.7)\n"


def iteration(widget):
    return int(re.match(r"Iteration (\d+)", widget.locator(".octlab-status").inner_text())[1])


def plot(widget, title):
    return widget.locator(".octlab-plot", has_text=title).first


def curves(figure):
    return figure.locator("path.line").evaluate_all("all => all.map(p => p.getAttribute('d'))")


def ticks(figure):
    return figure.locator(".tick text").all_text_contents()


def test_running_pausing_and_branching_in_the_dashboard(lab):
    lab.open(
        IMPORTS + "problem = octlab.models.rydberg(variant='figures')",
        "opt = octlab.Krotov(problem, states='3', lambda_a=0.3)\n"
        "w = Dashboard(opt, iterations=100_000)\nw",
    )
    widget = lab.widget()
    status = widget.locator(".octlab-status")
    figures = [plot(widget, title) for title in ("Convergence", "Amplitude", "Populations")]
    before = [curves(figure) for figure in figures]
    assert iteration(widget) == 0
    # What a 1280×800 window leaves for a notebook.
    assert widget.bounding_box()["height"] < 670

    lab.control("Run").dblclick()
    wait_for(lambda: iteration(widget) >= 5, "iterations")
    for figure, old in zip(figures, before, strict=True):
        wait_for(lambda f=figure, old=old: curves(f) != old, "a curve to change")
    lab.drag_slider("λₐ", 0.8)
    expect(widget).to_contain_text("(a) from iteration")
    lab.execute("opt.step()")
    assert lab.evaluate("w.running and opt.lambda_a > 1")

    lab.control("Pause").click()
    expect(status).to_contain_text("Paused")
    lab.execute("w.wait()")
    lab.settle(widget)
    last, paused = iteration(widget), [curves(figure) for figure in figures]
    lab.page.wait_for_timeout(1000)
    assert [curves(figure) for figure in figures] == paused
    assert iteration(widget) == last == lab.evaluate("opt.iteration")
    labels = lab.evaluate("list(w._view.convergence.plot.y.axis.tick_labels.values())")
    assert set(labels) <= set(ticks(figures[0]))

    lab.execute("opt.step()")
    expect(status).to_contain_text(f"Iteration {last + 1} ")
    lab.drag_slider("History", 0.3)
    expect(status).to_contain_text("Run goes on from here")
    lab.settle(widget)
    earlier = iteration(widget)
    lab.control("Step").click()
    lab.wait_until(f"opt.iteration == {earlier + 1} < w.previous.iteration")
    lab.control("Save run").click()
    expect(widget).to_contain_text("octlab.load('run.npz')")
    assert lab.evaluate("octlab.load('run.npz').iteration") == earlier + 1
    lab.control("Reset").press("Enter")
    expect(status).to_contain_text("Iteration 0 ")
    assert_tidy(lab, widget)

    lab.control("Run").click()
    lab.wait_until("w.running")
    lab.execute("old = w")
    lab.run_cell(1)
    assert lab.evaluate("old is w, old.running, w.running") == [False, False, False]
    lab.widget()
    lab.control("Run").click()
    lab.wait_until("w.running")
    lab.page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    lab.wait_until("not w.running")
    assert lab.console_errors == []


def test_racing_and_switching_the_axis(lab):
    lab.open(
        IMPORTS + "racers = {'<b>x</b>': octlab.Krotov(qubit, states='3', lambda_a=3.0),"
        "'four': octlab.Krotov(qubit, lambda_a=3.0)}\nw = Race(racers, budget=120)\nw"
    )
    widget = lab.widget()
    lab.control("Run").click()
    expect(widget.locator(".octlab-status")).to_contain_text("has the lowest gate error")
    expect(widget.locator("tr").nth(1).locator("td").first).to_have_text("<b>x</b>")
    assert lab.evaluate("[opt.iteration for opt in racers.values()]") == [20, 15]
    figure = plot(widget, "what each minimises")

    def widths():
        lab.settle(widget)
        return figure.locator("path.line").evaluate_all("all => all.map(p => p.getBBox().width)")

    first, second = widths()
    assert second == pytest.approx(first, rel=0.01)
    widget.get_by_role("button", name="iterations").click()
    expect(figure.locator(".octlab-x")).to_have_text("iterations")
    first, second = widths()
    assert second == pytest.approx(0.75 * first, rel=0.01)
    assert_tidy(lab, widget)


def test_dragging_a_pulse_and_handing_it_over(lab):
    lab.open(IMPORTS + "w = PulseEditor(qubit)\nw")
    widget = lab.widget()
    scores, knots = widget.locator(".octlab-scores b"), widget.locator(".dot")
    start, populations = scores.first.inner_text(), curves(plot(widget, "Populations"))
    lab.drag(knots.nth(4), 0, -40)
    expect(scores.first).not_to_have_text(start)
    lab.settle(widget)
    assert curves(plot(widget, "Populations")) != populations
    peak, error = lab.evaluate("w.pulses['x'].max(), w.error")
    assert 0.45 < peak < 0.65
    assert float(scores.first.inner_text()) == pytest.approx(error, abs=1e-3)
    assert error < float(start)

    lab.drag(knots.nth(4), 0, -90)
    lab.wait_until("0.699 < w.pulses['x'].max() <= 0.7")
    lab.settle(widget)
    lab.control("Undo").click()
    lab.wait_until(f"w.pulses['x'].max() == {peak!r}")
    lab.settle(widget)
    lab.control("Value").locator(".noUi-handle").press("ArrowRight")
    lab.wait_until(f"w.pulses['x'].max() > {peak!r}")

    lab.control("Optimise").click()
    lab.widget(1)
    lab.control("Step").click()
    lab.wait_until("w.optimizers[0].iteration == 1")
    assert lab.evaluate("w.optimizers[0].history.error[0] == w.error")
    assert_tidy(lab, widget)


def test_scrubbing_and_playing_an_iteration(lab):
    lab.open(IMPORTS + "opt = octlab.Krotov(qubit, states='3')\nw = IterationView(opt)\nw")
    widget = lab.widget()
    status, sphere = widget.locator(".octlab-status"), widget.locator(".octlab-bloch")
    expect(status).to_contain_text("Backward, t = 5 ns")
    before = sphere.inner_html(), curves(plot(widget, "share of the update"))
    lab.drag_slider("Sweep", 0.9)
    expect(status).to_contain_text("Forward, t = ")
    lab.settle(widget)
    assert sphere.inner_html() != before[0]
    assert curves(plot(widget, "share of the update")) != before[1]
    lab.control("Play").click()
    expect(status).to_contain_text("Done")
    shown = lab.evaluate("w.pulses['x']")
    lab.control("Next iteration").click()
    expect(status).to_contain_text("Iteration 2 ")
    assert lab.evaluate("opt.pulses['x']") == shown
    lab.drag_slider("Sweep", 0.2)
    expect(status).to_contain_text("Backward")
    assert_tidy(lab, widget)


def test_an_ensemble_of_formulas_with_penalties_in_the_dashboard(lab):
    lab.open(
        IMPORTS + "import numpy as np\n"
        "bump = octlab.Formula(lambda t, peak: peak * np.sin(np.pi * t / 5) ** 2, peak=0.3)\n"
        "members = [qubit.replace(guess=bump, drift=k * qubit.drift) for k in (1, 3)]\n"
        "opt = octlab.Grape(octlab.Ensemble(members), penalties=[octlab.penalties.Power(0.1)])",
        "w = Dashboard(opt)\nw",
    )
    widget = lab.widget()
    expect(widget).to_contain_text("peak = 0.3000")
    lab.control("Step").click()
    expect(widget.locator(".octlab-status")).to_contain_text("Iteration 1 ")
    expect(widget).not_to_contain_text("peak = 0.3000")
    expect(plot(widget, "Convergence")).to_contain_text("+ penalties")
    lab.control("Member").locator("select").select_option(index=1)
    expect(widget).to_contain_text("Populations of member 1")
    assert_tidy(lab, widget)
