"""What a second core gains, by the clock on the wall.

OPENBLAS_NUM_THREADS=1 python -m tests.benchmarks.cores
"""

import os
import time

import numpy as np

import octlab
from octlab import models
from tests.benchmarks import closed_problems


def four_transmons():
    return octlab.Ensemble([models.transmon(dissipation=k) for k in (0.5, 1, 1.5, 2)])


def iteration(method, make, **settings):
    def prepare():
        opt = method(make(), **settings)
        opt.step()
        return lambda: (opt.step(), opt.J_T)[1]

    return prepare


CASES = {
    "transmon, the error": lambda: models.transmon().error,
    "transmon, `full`, `Grape`": iteration(octlab.Grape, models.transmon, states="full"),
    "transmon, `full`, `Krotov`": iteration(
        octlab.Krotov, models.transmon, states="full", lambda_a=2.419
    ),
    "four transmons, `Grape`": iteration(octlab.Grape, four_transmons, states="3"),
    "QFT on five qubits, `Grape`": iteration(octlab.Grape, closed_problems.qft),
}


def measure(prepare, threads):
    """The least seconds of four calls, and their results."""
    os.environ["OMP_NUM_THREADS"] = str(threads)
    call, seconds, results = prepare(), [], []
    for _ in range(4):
        start = time.perf_counter()
        results.append(call())
        seconds.append(time.perf_counter() - start)
    return min(seconds), results


def main():
    print("| | one thread | two | ratio |\n| --- | --- | --- | --- |")
    for label, prepare in CASES.items():
        (one, alone), (two, shared) = measure(prepare, 1), measure(prepare, 2)
        np.testing.assert_array_equal(alone, shared)
        print(f"| {label} | {1e3 * one:.0f} ms | {1e3 * two:.0f} ms | {one / two:.1f} |")


if __name__ == "__main__":
    main()
