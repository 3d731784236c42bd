"""Time and peak memory of a Krotov iteration, by model, state set, qubits and grid.

    python -m tests.benchmarks.scaling

Each case runs in a process of its own, on one core. The output is the tables of
docs/performance.md.
"""

from tests.benchmarks import one_core  # isort: skip

import multiprocessing
import resource
import sys
import time
from functools import partial

import numpy as np
import psutil
import qutip

import octlab
from octlab import models
from octlab.engine.propagator import compile_kernels
from tests.systems import random_gate_problem

SETS = ["2", "3", "d+1", "2d", "full"]


def chain(qubits):
    """Coupled qubits that each decay and have a drive of their own, on 200 intervals."""
    lowering = [qutip.expand_operator(qutip.destroy(2), [2] * qubits, q) for q in range(qubits)]
    numbers = [a.dag() * a for a in lowering]
    drift = sum(0.1 * q * n + 0.5 * n * numbers[q - 1] for q, n in enumerate(numbers))
    drives = [octlab.Drive(a / 2, 0.3) for a in lowering]
    target = np.diag([1] * (2**qubits - 1) + [-1])
    c_ops = [0.01 * a for a in lowering]
    return octlab.GateProblem(drift, drives, np.linspace(0, 10, 201), target, c_ops=c_ops)


def measure(make, states):
    """The median seconds of an iteration, the peak MB, and the MB that the run added."""
    compile_kernels()
    before = psutil.Process().memory_info().rss
    opt = octlab.Krotov(make(), states=states, lambda_a=10.0)
    deadline = time.monotonic() + 1.5
    while opt.iteration < 3 or (time.monotonic() < deadline and opt.iteration < 20):
        opt.runner.step()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    return np.median(np.diff(opt.history.seconds)), peak / 1e6, (peak - before) / 1e6


def isolated(make, states):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(measure, (make, states))


def table(cases):
    print("\n| problem |", " | ".join(f"`{name}`" for name in SETS), "|")
    print("| --- " * (len(SETS) + 1) + "|")
    results = {}
    for label, (make, is_diagonal) in cases.items():
        cells = []
        for states in SETS:
            if states == "2" and not is_diagonal:
                cells.append("")
                continue
            seconds, peak, _ = results[label, states] = isolated(make, states)
            cells.append(f"{float(f'{1e3 * seconds:.2g}'):g} ms, {peak:.0f} MB")
        print(f"| {label} |", " | ".join(cells), "|", flush=True)
    return results


def main():
    print(one_core.hardware())
    dense = partial(random_gate_problem, 0, levels=25, d=4, intervals=200, decay=1e-3)
    results = table(
        {
            "qubit": (models.qubit, False),
            "Rydberg": (models.rydberg, True),
            "transmon": (models.transmon, False),
            "transmon, 6 levels": (partial(models.transmon, levels=6), False),
            "dense, 25 levels": (dense, False),
        }
        | {f"chain of {n}": (partial(chain, n), True) for n in range(1, 6)}
    )
    short, long = (isolated(partial(models.transmon, points=n + 1), "3") for n in (2000, 20_000))
    slower, larger = long[0] / short[0], long[2] / short[2]
    print(f"\nTen times the intervals: {slower:.1f} times the time, {larger:.1f} times the memory")
    if max(slower, larger) > 12 or results["transmon, 6 levels", "full"][1] > 1000:
        sys.exit("Over 12 times the cost for 10 times the intervals, or over 1 GB for 6 levels.")


if __name__ == "__main__":
    main()
