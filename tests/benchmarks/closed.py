"""Iterations on closed systems: beside the first release, and for a ket by its number of levels.

python -m tests.benchmarks.closed
python -m tests.benchmarks.closed --only release
python -m tests.benchmarks.closed --only sizes --levels 20 40
"""

from tests.benchmarks import one_core  # isort: skip

import argparse
import sys
import tracemalloc
from functools import partial

import numpy as np

import octlab
from tests.benchmarks import closed_problems, release


def grape(problem):
    return octlab.Grape(problem)


def krotov(problem, lambda_a=2.419):
    return octlab.Krotov(problem, lambda_a=lambda_a)


# The problem, the method, the iterations that are timed, and the ratio that is wanted.
CASES = {
    "qubit and cavity, 100 levels, `Grape`": (closed_problems.cavity, grape, 5, 8),
    "QFT on five qubits, `Grape`": (closed_problems.qft, grape, 5, 8),
    "transmon without decay, `Krotov`": (closed_problems.transmon, krotov, 10, 4),
}
KETS = {"qubit and cavity": closed_problems.cavity, "hopping chain": closed_problems.hopping}
METHODS = (grape, partial(krotov, lambda_a=1000.0))


def iterate(make, method, iterations):
    """The mean seconds of an iteration, and the history of J_T and of the propagations."""
    opt = method(make())
    seconds = sum(one_core.timed(opt.step)[0] for _ in range(iterations))
    return seconds / iterations, opt.history.J_T, opt.history.propagations


def beside_the_release():
    print(f"\n| an iteration | {release.COMMIT} | now | ratio | wanted | J_T differs by |")
    print("| --- " * 6 + "|")
    missed = []
    for label, (make, method, iterations, wanted) in CASES.items():
        now, then = release.by_turns(iterate, make, method, iterations, warm_up=(make, method, 1))
        ratio, gap = then[0] / now[0], abs(now[1] - then[1]).max()
        times = f"{1e3 * then[0]:.0f} ms | {1e3 * now[0]:.1f} ms"
        print(f"| {label} | {times} | {ratio:.1f} | {wanted} | {gap:.0e} |", flush=True)
        np.testing.assert_allclose(now[1], then[1], rtol=0, atol=1e-8)
        np.testing.assert_array_equal(now[2], then[2])
        if ratio < wanted:
            missed.append(label)
    return missed


def peak_megabytes(make, method):
    """Of building the problem and the optimiser, and of one iteration."""
    tracemalloc.start()
    method(make()).step()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def by_size(sizes):
    print("\n| ket | levels | building | a `Grape` iteration | a `Krotov` iteration |")
    print("| --- " * 5 + "|")
    for label, model in KETS.items():
        for method in METHODS:
            iterate(partial(model, min(sizes)), method, 1)
        for make in (partial(model, levels) for levels in sizes):
            building, problem = one_core.timed(make)
            cells = [label, str(problem.dimension), f"{1e3 * building:.0f} ms"]
            for method in METHODS:
                seconds = min(iterate(make, method, 3)[0] for _ in range(3))
                cells.append(f"{1e3 * seconds:.1f} ms, {peak_megabytes(make, method):.1f} MB")
            print("|", " | ".join(cells), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["release", "sizes"], help="print one of the tables")
    parser.add_argument("--levels", type=int, nargs="+", default=[125, 250, 500, 1000])
    options = parser.parse_args()
    print(one_core.hardware())
    missed = [] if options.only == "sizes" else beside_the_release()
    if options.only != "release":
        by_size(options.levels)
    sys.exit(f"A wanted ratio was missed: {'; '.join(missed)}." if missed else 0)


if __name__ == "__main__":
    main()
