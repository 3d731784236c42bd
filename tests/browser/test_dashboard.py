import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import assert_tidy, wait_for

pytestmark = pytest.mark.browser

IMPORTS = """import numpy as np
import octlab
from octlab.widgets import *
qubit = octlab.models.qubit(bound=0.7)
"""


def iteration(widget):
    return int(re.match(r"Iteration (\d+)", widget.locator(".octlab-status").inner_text())[1])


def plot(widget, title):
    heading = widget.page.locator(".octlab-heading", has_text=title)
    return widget.locator(".octlab-plot", has=heading).first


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
    figures = [plot(widget, title) for title in ("Convergence", "Pulse", "Populations")]
    before = [curves(figure) for figure in figures]
    assert iteration(widget) == 0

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


def test_it_fits_a_laptop_and_grows_on_a_projector(lab):
    lab.resize(1366, 650)
    lab.open(IMPORTS, "Dashboard(octlab.Krotov(octlab.models.rydberg(points=300)))")
    widget = lab.widget()
    tick, figure = widget.locator(".tick text").first, plot(widget, "Pulse").locator(".bqplot")
    small = tick.bounding_box()["height"], figure.bounding_box()["width"]
    assert lab.out_of_sight(widget) == 0
    lab.resize(1920, 1080)
    wait_for(lambda: tick.bounding_box()["height"] > 1.3 * small[0], "larger type")
    assert figure.bounding_box()["width"] > 1.5 * small[1]
    assert lab.out_of_sight(widget) == 0
    lab.control("Enlarge").nth(2).click()
    expect(plot(widget, "Convergence")).to_be_hidden()
    assert figure.bounding_box()["width"] > 0.9 * widget.bounding_box()["width"]


def test_plots_answer_the_pointer(lab):
    lab.open(
        IMPORTS + "opt = octlab.Krotov(qubit, lambda_a=3.0)\nopt.run(20, progress=False)",
        "w = Dashboard(opt)\nw",
    )
    widget = lab.widget()

    def middle(title):
        box = plot(widget, title).locator("rect.plotarea_background").bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def values(title):
        cells = plot(widget, title).locator(".octlab-values b")
        expect(cells.first).to_be_visible()
        return [float(text) for text in cells.all_inner_texts()]

    lab.page.mouse.move(*middle("Populations"))
    (time, *populations), (same_time, _, pulse) = values("Populations"), values("Pulse")
    assert time == same_time == pytest.approx(2.5, abs=0.03)
    assert sum(populations) == pytest.approx(1, abs=2e-3)
    at = f"np.interp({time}, qubit.midpoints, opt.pulses['x']) / octlab.units.MHz"
    assert pulse == pytest.approx(lab.evaluate(at), rel=0.02)

    lab.page.mouse.move(*middle("Convergence"))
    expected = [10, lab.evaluate("opt.history.J_T[10]")]
    assert values("Convergence")[:2] == pytest.approx(expected, rel=0.01)
    expect(plot(widget, "Pulse").locator(".octlab-values")).to_have_count(0)
    lab.page.mouse.click(*middle("Convergence"))
    expect(widget.locator(".octlab-status")).to_contain_text("Iteration 10 ")
    expect(lab.slider("History")).to_have_value("10")


def test_an_ensemble_of_formulas_with_penalties_in_the_dashboard(lab):
    lab.open(
        IMPORTS
        + "bump = octlab.Formula(lambda t, peak: peak * np.sin(np.pi * t / 5) ** 2, peak=0.3)\n"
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
    expect(widget).to_contain_text("of member 1")
    assert_tidy(lab, widget)
