"""Times a Krotov iteration beside the first release, QuTiP's mesolve and the `krotov` package.

python -m tests.benchmarks.speed            # builds the peer's environment on first use
python -m tests.benchmarks.speed --no-peer
"""

from tests.benchmarks import one_core  # isort: skip

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import qutip

import octlab
from tests.benchmarks import release
from tests.benchmarks.problem import LAMBDA_A, WEIGHTS, benchmark_problem

PEER_PACKAGES = ["krotov==1.3.0", "numpy<2", "scipy<1.13", "setuptools", "packaging"]
PEER_ITERATIONS = 3
OWN_ITERATIONS = 40


def peer_python(folder):
    python = folder / "bin" / "python"
    if not python.exists():
        base = sys.executable if sys.version_info[:2] == (3, 11) else shutil.which("python3.11")
        if base is None:
            sys.exit("The krotov package needs Python 3.11, and python3.11 is not on PATH.")
        subprocess.run([base, "-m", "venv", folder], check=True)
    subprocess.run([python, "-m", "pip", "install", "-q", *PEER_PACKAGES], check=True)
    return python


def quadratures(A):
    """What the real and the imaginary part of a drive multiply."""
    return [A + A.conj().T, 1j * (A - A.conj().T)]


def run_peer(python, opt):
    problem, objective = opt.problem, opt.runner.present.objective
    (member,) = objective.members
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.npz"
        np.savez(
            path,
            tlist=problem.tlist,
            drift=problem.drift.full(),
            operators=quadratures(problem.controls[0].operator.full()),
            guesses=problem.system.controls.guess.T,
            shape=problem.controls[0].shape,
            c_ops=[A.full() for A in problem.c_ops],
            initial=member.initial,
            costates=member.embedded(objective.costates(member, member.cargo.states)),
            lambda_a=LAMBDA_A,
        )
        # -P keeps this folder's modules from hiding any of the peer's.
        command = [python, "-P", Path(__file__).with_name("peer.py"), path, str(PEER_ITERATIONS)]
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return json.loads(output.splitlines()[-1])


def optimizer():
    return octlab.Krotov(benchmark_problem(), states="3", weights=WEIGHTS, lambda_a=LAMBDA_A)


def time_octlab(iterations):
    """The median seconds of an iteration, and the history of J_T."""
    opt = optimizer()
    return np.median([one_core.timed(opt.step)[0] for _ in range(iterations)]), opt.history.J_T


def time_mesolve(opt):
    """One forward propagation of the three states, with QuTiP's default options."""
    problem = opt.problem
    H, c_ops = problem.hamiltonian(), problem.c_ops
    start = one_core.clock()
    for rho in opt.runner.present.objective.members[0].initial:
        state = qutip.Qobj(rho, dims=problem.drift.dims)
        qutip.mesolve(H, state, problem.tlist, c_ops=c_ops, options={"store_states": False})
    return one_core.clock() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-peer", action="store_true", help="leave out the krotov package")
    parser.add_argument("--peer-env", type=Path, default=Path(".venv-krotov"))
    arguments = parser.parse_args()
    python = None if arguments.no_peer else peer_python(arguments.peer_env.absolute())

    print(one_core.hardware())
    (own, J_T), (released, _) = release.by_turns(time_octlab, OWN_ITERATIONS, warm_up=(1,))
    print("\n| | time | against octlab |\n| --- | --- | --- |")
    print(f"| octlab, one iteration (median of {OWN_ITERATIONS}) | {own:.3g} s | |")

    def row(label, seconds):
        print(f"| {label} | {seconds:.3g} s | {seconds / own:.1f} times |", flush=True)

    row(f"octlab at {release.COMMIT}, the same", released)
    opt = optimizer()
    mesolve = min(time_mesolve(opt) for _ in range(3))
    row("QuTiP's `mesolve`, one propagation of the 3 states (best of 3)", mesolve)
    missed = mesolve < 10 * own
    if python:
        peer = run_peer(python, opt)
        theirs = np.median(peer["seconds"])
        row(f"`krotov` {peer['version']}, one iteration (median of {PEER_ITERATIONS})", theirs)
        ours = J_T[: PEER_ITERATIONS + 1]
        print("\nJ_T of octlab", ours.round(6), "\nJ_T of krotov", np.round(peer["J_T"], 6))
        np.testing.assert_allclose(ours, peer["J_T"], rtol=1e-3)
        missed |= theirs < 350 * own
    sys.exit("Slower than 10 times mesolve or 350 times krotov." if missed else 0)


if __name__ == "__main__":
    main()
