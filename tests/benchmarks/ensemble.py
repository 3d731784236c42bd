"""The time and the memory of an ensemble, by its number of members, on one core.

python -m tests.benchmarks.ensemble
"""

from tests.benchmarks import one_core  # isort: skip

import sys
import time
import tracemalloc

import numpy as np

import octlab
from tests.laboratory.problems import flip, random_phases

SIZES = (1, 10, 100)


def ensemble(size):
    guess = np.exp(1j * random_phases(0))
    return octlab.Ensemble(flip(guess, gain) for gain in np.linspace(1, 1.1, size))


def krotov(problem):
    return octlab.Krotov(problem, lambda_a=10.0).runner.step


def gradient(problem):
    land, rng = octlab.Landscape(problem), np.random.default_rng(0)
    return lambda: land.gradient(land.x0 + 1e-3 * rng.normal(size=len(land.x0)))


def measure(prepare, size):
    """The least milliseconds of 20 repeats, and the peak megabytes of building it and doing one."""
    tracemalloc.start()
    work = prepare(ensemble(size))
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    times = []
    for _ in range(20):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return 1e3 * min(times), peak / 1e6


def main():
    print(one_core.hardware())
    print("| members |", " | ".join(map(str, SIZES)), "|")
    print("| --- " * (len(SIZES) + 1) + "|")
    worst = 0
    for label, prepare in {"a Krotov iteration": krotov, "a value and gradient": gradient}.items():
        measure(prepare, 2)
        costs = np.array([measure(prepare, size) for size in SIZES])
        print(f"| {label} |", " | ".join(f"{ms:.3g} ms, {mb:.2g} MB" for ms, mb in costs), "|")
        worst = max(worst, (costs[1:] / costs[:-1]).max())
    sys.exit(f"Ten times the members cost {worst:.1f} times as much." if worst > 13 else 0)


if __name__ == "__main__":
    main()
