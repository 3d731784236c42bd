"""Time from the same guess to the same gate error, for `Grape` and for qutip-qtrl's GRAPE.

    python -m tests.benchmarks.qtrl
    python -m tests.benchmarks.qtrl --seeds 1 --cases Hadamard CNOT

Both clocks start with the operators and the guess in hand, so they include all setting up, but
no importing or compiling. qutip-qtrl is in the extra `dev`.
"""

from tests.benchmarks import one_core  # isort: skip

import argparse
import sys
from functools import partial

import numpy as np
import qutip
from qutip_qtrl.pulseoptim import create_pulse_optimizer

import octlab
from tests.benchmarks.closed_problems import cnot, hadamard, qft

GOAL = 1e-4
MOST_ITERATIONS = 5000
# The steps that qtrl's L-BFGS-B remembers. Its default of 10 is slower on the larger gates.
MEMORY = 100
# The problem for a seed, and the ratio that is wanted.
CASES = {
    "Hadamard": (hadamard, 1),
    "CNOT": (cnot, 1),
    "QFT-3": (partial(qft, 3, 10, 100), 1),
    "QFT-4": (partial(qft, 4, 20, 200), 15),
}


def with_octlab(drift, operators, guesses, tlist, target):
    controls = [octlab.Control(*pair, shape=1) for pair in zip(operators, guesses, strict=True)]
    opt = octlab.Grape(octlab.GateProblem(drift, controls, tlist, target))
    opt.run(MOST_ITERATIONS, goal=GOAL, progress=False)
    return opt.iteration, opt.pulses.values()


def with_qtrl(drift, operators, guesses, tlist, target):
    # It minimises 1 − f with f = |Tr O†U| / d, and 1 − F_avg = (1 − f²) d / (d + 1).
    d = target.shape[0]
    optimizer = create_pulse_optimizer(
        drift,
        operators,
        qutip.qeye_like(target),
        target,
        num_tslots=len(tlist) - 1,
        evo_time=tlist[-1],
        fid_err_targ=1 - np.sqrt(1 - GOAL * (d + 1) / d),
        max_iter=MOST_ITERATIONS,
        max_wall_time=np.inf,
        method_params={"max_metric_corr": MEMORY},
        dyn_type="UNIT",
        dyn_params={"oper_dtype": np.ndarray},
        fid_params={"phase_option": "PSU"},
    )
    optimizer.dynamics.initialize_controls(np.transpose(guesses))
    result = optimizer.run_optimization()
    return result.num_iter, result.final_amps.T


def to_goal(tool, problem):
    """The seconds and the iterations that the tool takes."""
    operators, guess = [control.operator for control in problem.controls], problem.guess
    inputs = problem.drift, operators, list(guess.values()), problem.tlist, problem.target
    seconds, (iterations, pulses) = one_core.timed(tool, *inputs)
    error = problem.error(dict(zip(guess, pulses, strict=True)))
    assert error <= 1.001 * GOAL, f"{tool.__name__} stopped at an error of {error:.2e}."
    return seconds, iterations


def best_by_turns(problem):
    """Runs that are short are repeated."""
    turns = []
    while len(turns) < 20 and sum(seconds for turn in turns for seconds, _ in turn) < 1:
        turns.append([to_goal(tool, problem) for tool in (with_qtrl, with_octlab)])
    return np.min(turns, axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5, help="the number of guesses")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    options = parser.parse_args()
    print(one_core.hardware())
    to_goal(with_octlab, cnot())
    print("\n| gate | qutip-qtrl | `Grape` | ratio | over the guesses | wanted |")
    print("| --- " * 6 + "|")
    missed = []
    for label in options.cases:
        make, wanted = CASES[label]
        runs = np.array([best_by_turns(make(seed)) for seed in range(options.seeds)])
        cells = " | ".join(f"{n:g} in {1e3 * s:,.1f} ms" for s, n in np.median(runs, axis=0))
        ratios = runs[:, 0, 0] / runs[:, 1, 0]
        ratio, spread = np.median(ratios), f"{ratios.min():.1f} to {ratios.max():.1f}"
        print(f"| {label} | {cells} | {ratio:.1f} | {spread} | {wanted} |", flush=True)
        if ratio < wanted:
            missed.append(label)
    sys.exit(f"A wanted ratio was missed: {', '.join(missed)}." if missed else 0)


if __name__ == "__main__":
    main()
