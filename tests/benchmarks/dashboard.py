"""What the Dashboard costs on one core: iteration rate, the wait after Pause, and memory.

    python -m tests.benchmarks.dashboard
    python -m tests.benchmarks.dashboard --seconds 10 --iterations 2000

It measures the kernel's side, where every message is encoded but no browser draws it. It exits
with an error if the transmon loses over a fifth of its rate or Pause takes over a second.
"""

from tests.benchmarks import one_core  # isort: skip

import argparse
import gc
import json
import sys
import time

import comm
import numpy as np
import psutil
from comm.base_comm import BaseComm
from ipywidgets.widgets.widget import _instances

import octlab
from octlab.widgets import Dashboard, PulseEditor
from tests.widgets.problems import control

ROUNDS = 3
PAUSES = 12


class EncodingComm(BaseComm):
    def publish_msg(self, msg_type, data=None, metadata=None, buffers=None, **keys):
        json.dumps(data, default=str)
        b"".join(buffers or [])


def transmon(states):
    problem = octlab.models.transmon(variant="figures")
    opt = octlab.Krotov(problem, states=states, lambda_a=2.419)
    opt.step()
    return opt


def rate(opt, work):
    first, start = opt.iteration, time.perf_counter()
    work()
    return (opt.iteration - first) / (time.perf_counter() - start)


def rates(states, seconds):
    """Iterations a second without and with the Dashboard, measured by turns."""
    bare, watched = transmon(states), transmon(states)
    dashboard, pairs = Dashboard(watched, iterations=10**6), []
    for _ in range(ROUNDS):
        alone = rate(bare, lambda: bare.run(10**6, seconds=seconds, progress=False))
        dashboard.run()
        pairs.append((alone, rate(watched, lambda: time.sleep(seconds))))
        dashboard.pause()
    return np.mean(pairs, axis=0)


def pause_waits(states):
    """The seconds from a press of Pause, at a random moment, until the status says Paused."""
    dashboard, waits = Dashboard(transmon(states), iterations=10**6), []
    for delay in np.random.default_rng(0).uniform(0.05, 2, PAUSES):
        dashboard.run()
        time.sleep(delay)
        start = time.perf_counter()
        control(dashboard, "Pause").click()
        while "Paused" not in dashboard._status.value:
            time.sleep(0.005)
        waits.append(time.perf_counter() - start)
        dashboard.wait()
    return waits


def drag_times():
    """The seconds from moving a qubit's knot until the error and the populations are drawn."""
    editor, times = PulseEditor(octlab.models.qubit()), []
    for value in np.linspace(0.3, 0.6, 30):
        start = time.perf_counter()
        editor.move("x", 4, value)
        times.append(time.perf_counter() - start)
    return times


def memory(iterations):
    """Resident megabytes and live widgets along a run that is too cautious to converge."""
    opt = octlab.Krotov(octlab.models.qubit(points=2001), states="3", lambda_a=3000.0)
    dashboard = Dashboard(opt, pace=None)
    for _ in range(5):
        dashboard.run(iterations // 5)
        dashboard.wait()
        gc.collect()
        yield opt.iteration, psutil.Process().memory_info().rss / 1e6, len(_instances)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=15, help="of each timed stretch")
    parser.add_argument("--iterations", type=int, default=10_000, help="of the memory run")
    options = parser.parse_args()
    comm.create_comm = EncodingComm
    print(one_core.hardware(), flush=True)
    for done, megabytes, widgets in memory(options.iterations):
        print(f"qubit, 2000 intervals, iteration {done}: {megabytes:.0f} MB, {widgets} widgets")
    print(f"qubit, moving a knot: median {1e3 * np.median(drag_times()):.0f} ms", flush=True)
    missed = []
    for states in ("3", "2d"):
        (alone, watched), waits = rates(states, options.seconds), pause_waits(states)
        cost = 1 - watched / alone
        print(
            f"transmon, {states} states: {alone:.2f} iterations/s alone, {watched:.2f} in the "
            f"Dashboard ({cost:.0%} less); Pause: median {np.median(waits):.2f} s, "
            f"longest {max(waits):.2f} s",
            flush=True,
        )
        if cost > 1 / 5 or max(waits) > 1:
            missed.append(states)
    if missed:
        sys.exit(f"A target was missed with these states: {', '.join(missed)}.")


if __name__ == "__main__":
    main()
