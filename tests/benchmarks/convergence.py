"""Iterations and seconds to an error of 1e-2 on the paper's gates, and how far Grape gets.

python -m tests.benchmarks.convergence
python -m tests.benchmarks.convergence --only-release    # default settings, beside the release
"""

from tests.benchmarks import one_core  # isort: skip

import argparse
import sys
import time

import octlab
from octlab import models
from octlab.units import MHz
from tests.benchmarks import release

RYDBERG_STATES = {"states": "2", "weights": [10, 1]}
CASES = {
    "Rydberg, 2 states 10:1": (models.rydberg, RYDBERG_STATES, 0.15),
    "Rydberg, 2d states": (models.rydberg, {}, 0.15),
    "transmon, 3 states 20:1:1": (models.transmon, {"states": "3", "weights": [20, 1, 1]}, 2.419),
    "transmon, 2d states": (models.transmon, {}, 2.419),
}
WANTED = 2


def to_goal(opt):
    start = time.perf_counter()
    stop = opt.run(2000, goal=1e-2, progress=False)
    outcome = "" if stop.reason == "goal" else f" ({stop.reason})"
    return f"{opt.iteration} in {time.perf_counter() - start:.0f} s{outcome}"


def by_default(model, method, iterations):
    """The seconds, setting up included, the iterations, the pulses and their error."""
    start = one_core.clock()
    opt = getattr(octlab, method)(getattr(models, model)(variant="figures"))
    opt.run(iterations, goal=1e-2, progress=False)
    seconds = one_core.clock() - start
    return seconds, opt.iteration, opt.pulses, opt.error


def verifying(model, pulses):
    problem = getattr(models, model)(variant="figures").replace(guess=pulses)
    seconds, check = one_core.timed(octlab.Grape(problem).verify)
    return seconds, check.replayed


def beside_the_release(rounds):
    print(f"\n| gate | default settings | {release.COMMIT} | now | ratio |")
    print("| --- " * 5 + "|")
    missed = []
    for gate, model in {"Rydberg": "rydberg", "transmon": "transmon"}.items():
        for method in ("Krotov", "Grape"):
            now, then = release.by_turns(
                by_default, model, method, 2000, rounds=rounds, warm_up=(model, method, 2)
            )
            assert max(now[3], then[3]) <= 1e-2
            cells = " | ".join(f"{n} in {seconds:.1f} s" for seconds, n, *_ in (then, now))
            ratio = then[0] / now[0]
            print(f"| {gate} | `{method}` | {cells} | {ratio:.1f} |", flush=True)
            if ratio < WANTED:
                missed.append(f"{method} on the {gate} gate")
        now, then = release.by_turns(verifying, model, now[2], rounds=rounds, warm_up=None)
        cells = f"{then[0]:.1f} s | {now[0]:.1f} s | {then[0] / now[0]:.1f}"
        print(f"| {gate} | `verify()` | {cells} |", flush=True)
        assert abs(now[1] - then[1]) < 1e-6
    return missed


def by_settings():
    print("\n| gate | tuned λₐ | `Krotov`, tuned | `Krotov`, default | `Grape` |")
    print("| --- " * 5 + "|")
    for label, (model, states, lambda_a) in CASES.items():
        problem = model(variant="figures")
        tuned = to_goal(octlab.Krotov(problem, lambda_a=lambda_a, **states))
        default, grape = (
            to_goal(method(problem, **states)) for method in (octlab.Krotov, octlab.Grape)
        )
        print(f"| {label} | {lambda_a} | {tuned} | {default} | {grape} |", flush=True)
    for bound in (None, 695):
        problem = models.rydberg(variant="figures", bound=bound and bound * MHz)
        opt = octlab.Grape(problem, **RYDBERG_STATES)
        opt.run(400, progress=False)
        print(f"Grape, bound {bound}, 400 iterations in {opt.history.seconds[-1]:.0f} s")
        print(opt.verify())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only-release", action="store_true", help="print the first table only")
    parser.add_argument("--rounds", type=int, default=2, help="of that table; the best counts")
    options = parser.parse_args()
    print(one_core.hardware())
    missed = beside_the_release(options.rounds)
    if not options.only_release:
        by_settings()
    sys.exit(f"Not {WANTED} times as fast as the release: {', '.join(missed)}." if missed else 0)


if __name__ == "__main__":
    main()
