import gc
import threading
import time
import warnings
import weakref

import pytest
from ipywidgets.widgets.widget import _instances

import octlab
from octlab.widgets import PulseEditor
from octlab.widgets.parts import markup
from octlab.widgets.parts.page import lifetime
from octlab.widgets.pulse_editor._scoreboard import Score, Scoreboard
from tests.widgets.problems import MARKUP, assert_markup_stays_text, krotov, qubit, text
from tests.widgets.pulse_editor.page import drag, open_page


def board(editor):
    return text(editor._view.scoreboard.tiles)


def with_rival(editor):
    open_page(editor)
    assert editor._rival.worker.wait(60)
    return editor


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def run_cell(name):
    lifetime._before_cell(type("Info", (), {"cell_id": name}))
    lifetime._after_cell(None)


@pytest.mark.parametrize("method", [octlab.Krotov, octlab.Grape])
def test_the_score_to_beat_is_what_the_method_makes_of_the_guess(method):
    editor = PulseEditor(problem := qubit(bound=0.8), method=method)
    editor.move("x", 2, -0.5)
    (opt := method(problem)).run(100, progress=False)
    expected = f"to beat{markup.number(opt.error)}{method.__name__}, {opt.iteration} iterations"
    assert expected in board(with_rival(editor))
    assert editor.optimizers == []


def test_the_method_waits_for_a_page_and_what_it_returns_is_not_moved():
    made = []
    editor = PulseEditor(qubit(), method=lambda p: made.append(krotov(p)) or made[-1])
    editor.move("x", 4, 0.5)
    assert made == []
    with_rival(with_rival(editor))
    assert [opt.iteration for opt in made] == [0]
    assert editor.optimize() is made[1]
    assert editor.optimizers == [made[1]]


def test_only_optimise_gives_the_warnings_of_the_method():
    editor = PulseEditor(qubit(), method=Ignored)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert "Ignored, " in board(with_rival(editor))
    assert caught == []
    with pytest.warns(octlab.OptimizationWarning, match="advance is never called"):
        editor.optimize()


class Ignored(octlab.Grape):
    def advance(self, x, memory):
        return x


class Broken(octlab.Optimizer):
    def advance(self, x, memory):
        raise KeyError(MARKUP)


@pytest.mark.parametrize("method", [Broken, lambda problem: MARKUP])
def test_a_method_that_fails_leaves_the_editor_working(method):
    editor = with_rival(PulseEditor(problem := qubit(), method=method))
    drag(editor, 4, 90)
    assert editor.error == problem.error(editor.pulses)
    assert text(editor._view.scoreboard.status).startswith("There is no score to beat")
    assert_markup_stays_text(editor)


def test_a_slow_rival_holds_nothing_up_and_stops_with_the_editor():
    has_begun, may_go_on, calls = threading.Event(), threading.Event(), []

    class Slow(octlab.Optimizer):
        def advance(self, x, memory):
            calls.append(has_begun.set())
            may_go_on.wait(60)
            return x - 0.1 * self.landscape.gradient(x)

    editor = PulseEditor(qubit(), method=Slow)
    open_page(editor)
    assert has_begun.wait(60)
    drag(editor, 4, 90)
    editor.wait(5)
    assert editor.best_error == editor.error
    editor._lifetime.retire()
    may_go_on.set()
    assert editor._rival.worker.wait(60)
    assert len(calls) == 1
    assert "Slow, 100 iterations" in board(with_rival(editor))


@pytest.mark.parametrize(
    ("yours", "best", "is_final", "verdict"),
    [
        (0.5, 0.3, True, "0.400 to go"),
        (0.10001, 0.10001, True, "level with"),
        (0.05, 0.05, True, "You have beaten"),
        (0.5, 0.05, True, "Best brings it back"),
        (0.05, 0.05, False, "lower the error."),
    ],
)
def test_the_verdict(yours, best, is_final, verdict):
    scoreboard = Scoreboard("gate error", 0.6)
    scoreboard.post(yours=Score(yours), best=Score(best), rival=Score(0.1, is_final=is_final))
    assert verdict in text(scoreboard.status)


def test_the_optimised_score_follows_the_dashboard_and_other_cells():
    editor = PulseEditor(qubit())
    opt, dashboard = editor.optimize(), editor.children[-1]
    dashboard.run()
    until(lambda: not board(editor).endswith(("press Optimise", ", 0 iterations")))
    assert dashboard.running
    dashboard.pause()
    for more in (0, 3):
        dashboard.wait(60)
        opt.run(more, progress=False)
        run_cell("another")
        error = markup.number(opt.problem.error(opt.pulses))
        expected = f"optimised{error}Krotov, {opt.iteration} iterations"
        until(lambda expected=expected: board(editor).endswith(expected))


def test_the_dashboard_ends_with_the_editor_and_with_no_other_cell(monkeypatch):
    before = set(_instances)
    monkeypatch.setattr(lifetime, "running_cell", lambda: "editor")
    editor = PulseEditor(qubit(), method=lambda p: krotov(p, lambda_a=1000.0))
    monkeypatch.setattr(lifetime, "running_cell", lambda: "another")
    editor.optimize()
    editor.children[-1].run()
    editor.optimize()
    (dashboard := editor.children[-1]).run()
    run_cell("another")
    assert dashboard.running
    run_cell("editor")
    editor.wait(60)
    assert not dashboard.running
    assert set(_instances) <= before
    gone = [weakref.ref(editor), weakref.ref(dashboard)]
    del editor, dashboard
    until(lambda: gc.collect() >= 0 and [each() for each in gone] == [None, None])


def test_closing_the_editor_closes_a_running_dashboard():
    before = set(_instances)
    editor = PulseEditor(qubit())
    editor.optimize()
    (dashboard := editor.children[-1]).run()
    editor.close()
    dashboard.wait(60)
    assert dashboard.optimizer.iteration < 100
    assert set(_instances) <= before
