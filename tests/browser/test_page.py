"""What a widget does for the page around it: the first minute, slow networks, and its own end."""

import shutil
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser.harness import wait_for

pytestmark = pytest.mark.browser

LESSON_0 = next((Path(__file__).parents[2] / "notebooks").glob("00_*.ipynb"))
QUBIT = "import octlab\nfrom octlab.widgets import *\nqubit = octlab.models.qubit(points=101)"
ENDLESS = (
    "opt = octlab.Krotov(qubit, states='3', lambda_a=300.0)\n"
    "w = Dashboard(opt, iterations=100_000, pace=4)\nw"
)
MODELS = "len(__import__('ipywidgets').widgets.widget._instances)"


def start(lab):
    lab.open(QUBIT, ENDLESS, "1 + 1")
    widget = lab.widget()
    lab.control("Run").click()
    lab.wait_until("w.running")
    return widget


def test_the_first_minute_with_keyboard_and_mouse_alone(lab):
    cells = nbformat.read(LESSON_0, 4).cells
    index = next(k for k, cell in enumerate(cells) if "Dashboard(" in cell.source)
    shutil.copy(LESSON_0, lab.folder)
    lab.resize(1366, 768)
    lab.show(LESSON_0.name)
    page = lab.page
    page.locator(".jp-Cell").first.click()
    for _ in range(index + 1):
        page.keyboard.press("Shift+Enter")
    widget = lab.widget()
    for part in (lab.control("Run"), *widget.locator(".octlab-plot").all()):
        expect(part).to_be_in_viewport(ratio=0.99)

    box = lab.control("Run").bounding_box()
    page.mouse.click(box["x"] + 10, box["y"] + 10)
    status = widget.locator(".octlab-status")
    expect(status).not_to_contain_text("Iteration 0 ")
    prompt = page.locator(".jp-Cell").nth(index).locator(".jp-InputPrompt")
    count = prompt.inner_text()
    page.keyboard.press("Shift+Enter")
    expect(page.locator(".jp-Cell").nth(index + 1)).to_contain_class("jp-mod-active")
    page.keyboard.press("Shift+Enter")
    expect(page.locator(".jp-Cell").nth(index + 2)).to_contain_class("jp-mod-active")
    expect(status).to_contain_text("Iteration 300 ")
    assert prompt.inner_text() == count

    page.locator(".jp-Cell").nth(index).locator(".cm-content").click()
    page.keyboard.press("Shift+Enter")
    expect(status).to_contain_text("Iteration 0 ")


@pytest.mark.parametrize("round_trip", [0, 400])
def test_what_is_typed_is_read_or_refused_and_never_overwritten(lab, round_trip):
    widget = start(lab)
    lab.set_round_trip(round_trip)
    lab.type_into("λₐ", "200,5")
    lab.wait_until("opt.lambda_a == 200.5")
    lab.box("Limit").fill("1,000")
    lab.control("Run").click()
    expect(widget.get_by_role("alert")).to_contain_text("Type 1000. It stays 100000.")

    # A run writes into this box ten times a second.
    history = lab.box("History")
    lab.wait_until("opt.iteration > 14")
    history.click()
    history.press("Control+a")
    history.press_sequentially("11", delay=400)
    history.press("Enter")
    expect(widget.locator(".octlab-status")).to_contain_text("Iteration 11 ")

    for _ in range(10):
        lab.slider("History").press("ArrowLeft", delay=40)
    expect(widget.locator(".octlab-status")).to_contain_text("Iteration 1 ")
    lab.type_into("λₐ", "100")
    expect(lab.slider("λₐ")).to_have_value("2")
    for _ in range(20):
        lab.slider("λₐ").press("ArrowRight", delay=40)
    expect(lab.box("λₐ")).to_have_value("158")
    lab.control("Step").click()
    lab.wait_until("opt.iteration == 2")
    assert lab.evaluate("opt.lambda_a") == 158


def test_moving_the_cell_leaves_a_run_going_and_clearing_it_after_a_reload_does_not(lab):
    start(lab)
    lab.set_round_trip(400)
    lab.command("notebook:move-cell-down")
    lab.page.wait_for_timeout(3000)
    assert lab.evaluate("w.running")
    lab.reload()
    expect(lab.widget().locator(".octlab-status")).to_contain_text("Running")
    lab.command("notebook:clear-all-cell-outputs")
    lab.wait_until("not w.running")


def test_a_replaced_widget_frees_its_models_and_can_still_be_shown(lab):
    start(lab)
    first = lab.evaluate(MODELS)
    lab.execute("old = w")
    for _ in range(4):
        lab.run_cell(1)
    wait_for(lambda: lab.evaluate(MODELS) <= first, "the models to be closed")
    lab.page.evaluate("octlabPanel.content.widgets[2].model.sharedModel.setSource('old')")
    lab.run_cell(2)
    again, before = lab.widget(1), lab.evaluate("old.optimizer.iteration")
    again.get_by_role("button", name="Step").click()
    expect(again.locator(".octlab-status")).to_contain_text(f"Iteration {before + 1} ")


def test_what_was_saved_can_be_downloaded(lab):
    lab.open(QUBIT, ENDLESS)
    widget = lab.widget()
    lab.type_into("File name", "mine")
    for button, name in (("Save run", "mine.npz"), ("Export pulse", "mine-x.csv")):
        lab.control(button).click()
        expect(widget).to_contain_text(name)
        with lab.page.expect_download() as offered:
            lab.control("Download").click()
        assert offered.value.suggested_filename == name
        assert offered.value.path().read_bytes() == (lab.folder / name).read_bytes()


def test_after_a_restart_it_says_to_run_the_cell_again(lab):
    widget = start(lab)
    lab.page.evaluate("async () => { await octlabPanel.sessionContext.restartKernel(); }")
    expect(widget.locator(".octlab-status")).to_be_hidden()
    before = "node => getComputedStyle(node, '::before')"
    assert "again" in widget.evaluate(f"{before}.content")
    assert lab.control("Run").evaluate(f"{before}.display") == "none"
