"""One interrupt, or Pause, ends any work, however long its sweeps are.

Each endless sweep would take many minutes, so that these tests end only if it is cut short.
`tests/benchmarks/interrupts.py` measures how soon.
"""

import _thread
import os
import subprocess
import sys
import threading
from contextlib import contextmanager

import pytest

import octlab
from octlab import Grape, Krotov, OptimizationWarning, models
from octlab.classroom import Exercise, check, grade
from octlab.engine import _ket_sweeps, _sweeps, launch
from octlab.widgets import Dashboard, Race
from tests.systems import assert_same_run
from tests.widgets.problems import control


@pytest.fixture
def endless(monkeypatch):
    """Makes the sweeps of one kernel endless, and gives an event for the start of one."""
    begun = threading.Event()

    def longer(steps):
        return steps._replace(h=steps.h / 10**10, substeps=steps.substeps * 10**10)

    def stretch(name, sweeps=_sweeps):
        kernel = getattr(sweeps, name)

        def stretched(first, *rest):
            begun.set()
            if name == "differentiate":
                # It keeps every substep, so it is repeated instead.
                while not rest[-1].stop[0]:
                    kernel(first, *rest)
                return None
            has_plan = hasattr(first, "plan")
            return kernel(
                first._replace(plan=longer(first.plan)) if has_plan else longer(first), *rest
            )

        monkeypatch.setattr(launch, "_SHORT_SWEEP", 0)
        monkeypatch.setattr(sweeps, name, stretched)
        return begun

    return stretch


@contextmanager
def interrupt_after(event):
    """As ipykernel interrupts on Windows, which wakes no waiting thread."""

    ended = threading.Event()

    def interrupt():
        event.wait()
        # An interrupt after the block would end the whole test run.
        if not ended.wait(0.05):
            _thread.interrupt_main()

    threading.Thread(target=interrupt, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


@pytest.mark.parametrize(
    ("method", "kernel", "sweeps"),
    [
        (Krotov, "forward", _sweeps),
        (Krotov, "backward", _sweeps),
        (Grape, "forward", _sweeps),
        (Grape, "differentiate", _sweeps),
        (Krotov, "forward", _ket_sweeps),
        (Grape, "forward", _ket_sweeps),
        (Grape, "differentiate", _ket_sweeps),
    ],
)
def test_a_run_is_interrupted_inside_a_sweep_and_can_go_on(
    method, kernel, sweeps, endless, monkeypatch
):
    problem = models.qubit() if sweeps is _sweeps else models.qubit(decay=0)
    opt, unbroken = method(problem), method(problem)
    opt.run(2)
    with interrupt_after(endless(kernel, sweeps)):
        assert opt.run(5).reason == "interrupted"
    monkeypatch.undo()
    opt.run(3)
    unbroken.run(5)
    assert_same_run(opt, unbroken)


@pytest.mark.parametrize(("decay", "sweeps"), [(0.1, _sweeps), (0, _ket_sweeps)])
def test_the_gradient_ends_at_once_when_told_to(decay, sweeps, monkeypatch):
    land, kernel = octlab.Landscape(models.qubit(decay=decay)), sweeps.differentiate
    assert land.gradient(land.x0).any()

    def stopped(*arguments):
        arguments[-1].stop.fill(1)
        kernel(*arguments)

    monkeypatch.setattr(sweeps, "differentiate", stopped)
    assert not land.gradient(1.01 * land.x0).any()


WIDGETS = {"Dashboard": Dashboard, "Race": lambda opt: Race({"only": opt})}


@pytest.mark.parametrize("kind", WIDGETS)
@pytest.mark.parametrize("start", ["Run", "Step"])
@pytest.mark.parametrize("end", ["pause", "reset", "interrupt"])
def test_a_widget_stops_inside_a_sweep(kind, start, end, endless):
    opt = Krotov(models.qubit())
    opt.run(2)
    widget = WIDGETS[kind](opt)
    widget.wait()
    begun = endless("backward")
    control(widget, start).click()
    if end == "interrupt":
        with interrupt_after(begun), pytest.raises(KeyboardInterrupt):
            widget.wait()
    else:
        begun.wait()
        getattr(widget, end)()
    widget.wait()
    assert (widget.running, opt.iteration) == (False, 0 if end == "reset" else 2)
    assert widget._error_display.value == ""
    widget.close()


def test_a_method_that_waits_for_a_widget_is_interrupted(endless):
    dashboard = Dashboard(Krotov(models.qubit()))
    with interrupt_after(endless("backward")), pytest.raises(KeyboardInterrupt):
        dashboard.step()
    dashboard.wait()
    assert dashboard.optimizer.iteration == 0
    dashboard.close()


def many_runs():
    return [Krotov(models.qubit()).run(3).reason for _ in range(3)]


def a_scan():
    return octlab.analysis.scan(lambda n: Krotov(models.qubit()), {"n": [1]}, iterations=3, jobs=1)


def catching_everything():
    try:
        Krotov(models.qubit()).step()
    except BaseException:
        return "a result"


@pytest.mark.parametrize("judge", [check, grade])
@pytest.mark.parametrize("answer", [many_runs, a_scan, catching_everything])
def test_one_interrupt_ends_a_check_with_no_verdict(judge, answer, endless, capsys):
    exercise = Exercise("Slow", lambda answer, rng: str(answer()))
    with interrupt_after(begun := endless("backward")), pytest.raises(KeyboardInterrupt):
        judge(exercise, answer)
    assert "Slow" not in capsys.readouterr().out
    begun.clear()
    with interrupt_after(begun):
        assert Krotov(models.qubit()).run(3).reason == "interrupted"


def test_a_wrong_unit_is_noticed_as_the_problem_is_built():
    with pytest.warns(OptimizationWarning, match=r"887,556 steps for the 1,999 intervals.*MHz"):
        models.transmon(omega_1=4380)


@pytest.mark.filterwarnings("error::octlab.OptimizationWarning")
def test_a_coarse_grid_is_no_wrong_unit():
    assert models.transmon(points=3).error() < 1


COMPILING = """
import os, signal
from numba.core import event
from octlab.engine.propagator import compile_kernels

class Unraisable:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

class Interrupter(event.Listener):
    # An interrupt inside __del__ or a callback from C is printed and dropped.
    passes = 0
    def on_start(self, _):
        self.passes += 1
        if self.passes == 3:
            Unraisable()
    def on_end(self, _):
        pass

with event.install_listener("numba:run_pass", listener := Interrupter()):
    try:
        compile_kernels()
    except KeyboardInterrupt:
        print("interrupted in pass", listener.passes)
"""


@pytest.mark.slow
def test_an_interrupt_while_compiling_is_not_lost(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    output = subprocess.check_output([sys.executable, "-c", COMPILING], env=environment, text=True)
    assert output.splitlines()[-1] in ("interrupted in pass 3", "interrupted in pass 4")
