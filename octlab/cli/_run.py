"""`octlab run`: optimise a model in the terminal."""

import contextlib
import inspect
import signal
from argparse import Namespace
from pathlib import Path
from typing import Any

from octlab import models
from octlab.files.runs.autosave import Autosave, claimed
from octlab.files.runs.save_load import load
from octlab.optimizers import Grape, Krotov, Optimizer
from octlab.optimizers.running import run_until
from octlab.theory import STATE_SETS

_SETTINGS = ("method", "states", "weights", "lambda_a", "variant", "set")
_SAVE_EVERY_SECONDS = 2


def add_command(commands: Any) -> None:
    parser = commands.add_parser("run", help="optimise one of the models in the terminal")
    add = parser.add_argument
    add("model", metavar="MODEL", nargs="?", choices=models.__all__, help="one of %(choices)s")
    add("--iterations", metavar="N", type=int, default=100, help="how many more (default: 100)")
    add("--goal", metavar="ERROR", type=float, help="stop at this gate error")
    add("--seconds", type=float, help="stop after this much time")
    add("--method", choices=["krotov", "grape"], help="default: krotov")
    add("--states", choices=STATE_SETS, help="default: 2d")
    add("--weights", metavar="W", type=float, nargs="+", help="one for each state")
    add("--lambda-a", type=float, help="Krotov's inverse step size (default: automatic)")
    add("--variant", choices=["printed", "figures"], help="of the paper's models")
    add(
        "--set",
        metavar="KEYWORD=VALUE",
        action="append",
        help="a keyword of the model, in ns and rad/ns",
    )
    add("--out", metavar="FILE", type=Path, help="save the run there as it goes")
    add(
        "--resume",
        metavar="FILE",
        nargs="?",
        const="",
        help="go on with a saved run (default: that of --out)",
    )
    parser.set_defaults(command=run)


def run(options: Namespace) -> int:
    out = options.out or (Path(options.resume) if options.resume else None)
    with claimed("--out", out) if out else contextlib.nullcontext():
        source = _saved_run(options)
        if out and out.exists() and not (source and out.samefile(source)):
            raise FileExistsError(
                f"--out must be a new file, but {str(out)!r} exists. Go on with it by adding "
                "--resume, or choose another name."
            )
        return _optimise(_resumed(source, options) if source else _started(options), options, out)


def _optimise(opt: Optimizer, options: Namespace, out: Path | None) -> int:
    print(f"{type(opt).__name__} on {opt.problem.name or 'a saved problem'}", flush=True)
    print(f"Iteration {opt.iteration}: J_T = {opt.J_T:.2e}, error = {opt.error:.2e}.", flush=True)
    autosave = Autosave(opt, out, _SAVE_EVERY_SECONDS) if out else None
    after_step = autosave.if_due if autosave else lambda: None
    # A batch system's polite kill then ends the run as Ctrl-C does.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        limits = options.iterations, options.goal, options.seconds
        stop = run_until(opt.runner, type(opt).__name__, *limits, None, True, after_step)
    finally:
        signal.signal(signal.SIGTERM, previous)
    if autosave:
        print(f"Saved to {autosave.for_good()}.")
    return 130 if stop.reason == "interrupted" else 0


def _saved_run(options: Namespace) -> Path | None:
    if options.resume is None:
        return None
    if options.resume:
        return Path(options.resume)
    if options.out is None:
        raise ValueError("--resume must name a file, or come with --out, but stood alone.")
    # One and the same command then starts a run, and goes on with it after a crash.
    return None if options.model and not options.out.exists() else Path(options.out)


def _resumed(source: Path, options: Namespace) -> Optimizer:
    try:
        opt = load(source)
    except TypeError as error:
        raise TypeError(
            f"--resume must name a run that needs no code of yours, but {str(source)!r} does. "
            f"Open it in Python, where octlab.load says: {error}"
        ) from None
    if options.model and not (opt.problem.name or "").lower().startswith(options.model):
        raise ValueError(
            f"MODEL must be that of the saved run, {opt.problem.name!r}, or left out, "
            f"but was {options.model!r}."
        )
    if given := [name for name in _SETTINGS if getattr(options, name) is not None]:
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in given)
        print(f"A resumed run keeps its own settings, so these have no effect: {flags}.")
    return opt


def _started(options: Namespace) -> Optimizer:
    if options.model is None:
        raise ValueError(f"MODEL must be one of {', '.join(models.__all__)}, but was missing.")
    model = getattr(models, options.model)
    keywords = dict(map(_keyword, options.set or []))
    if options.variant:
        keywords["variant"] = options.variant
    known = inspect.signature(model).parameters
    if unknown := [name for name in keywords if name not in known]:
        raise ValueError(
            f"A keyword of {options.model} must be one of {', '.join(known)}, "
            f"but was {unknown[0]!r}."
        )
    problem = model(**keywords)
    settings = {"states": options.states or "2d", "weights": options.weights}
    if options.method != "grape":
        return Krotov(problem, lambda_a=options.lambda_a, **settings)
    if options.lambda_a is not None:
        raise ValueError(f"--lambda-a must be left out for grape, but was {options.lambda_a:g}.")
    return Grape(problem, **settings)


def _keyword(text: str) -> tuple[str, float | None]:
    name, _, value = text.partition("=")
    try:
        if value.lower() == "none":
            return name, None
        return name, int(value) if value.lstrip("-").isdigit() else float(value)
    except ValueError:
        raise ValueError(
            f"--set must be KEYWORD=NUMBER or KEYWORD=None, but was {text!r}."
        ) from None
