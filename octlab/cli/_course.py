"""`octlab lab`, `octlab init` and `octlab reproduce`."""

import contextlib
import os
import subprocess
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from octlab.classroom.handout.copying import FIRST_LESSON, hand_out
from octlab.classroom.results import reproduce as results
from octlab.engine.propagator import compile_kernels


def add_commands(commands: Any) -> None:
    parser = commands.add_parser(
        "lab",
        help="copy the course and open it in JupyterLab",
        epilog="Further options, such as --no-browser or --port=8890, go to JupyterLab.",
    )
    parser.add_argument(
        "folder",
        metavar="DIR",
        type=Path,
        nargs="?",
        default="octlab-course",
        help="the folder for your copy (default: %(default)s)",
    )
    parser.set_defaults(command=lab)

    parser = commands.add_parser("init", help="copy the lessons and the exercise sheets")
    parser.add_argument("folder", metavar="DIR", type=Path, help="the folder for the copy")
    parser.add_argument("--solutions", action="store_true", help="the instructor's version")
    parser.set_defaults(command=init)

    parser = commands.add_parser("reproduce", help="recompute the lessons' stored results")
    parser.add_argument("names", metavar="NAME", nargs="*", help="a run, or the start of its name")
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        default="octlab-results",
        help="the folder for the results, and for resuming (default: %(default)s)",
    )
    parser.set_defaults(command=reproduce)


def init(options: Namespace) -> int:
    _copy_course(options.folder.expanduser(), options.solutions)
    return 0


def lab(options: Namespace) -> int:
    folder = options.folder.expanduser()
    if folder.name.isdigit() and "--port" in options.for_jupyter:
        raise ValueError(f"DIR must be a folder, but was {folder}. Did you mean --port={folder}?")
    _copy_course(folder, None)
    compile_kernels()
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder.resolve()}"]
    command += [f"--LabApp.default_url=/lab/tree/{FIRST_LESSON}", *options.for_jupyter]
    if os.name != "posix":
        return _run_to_its_end(command)
    if os.geteuid() == 0 and "--allow-root" not in command:
        command.append("--allow-root")
    sys.stdout.flush()
    # JupyterLab takes this process over, so that Ctrl-C reaches it directly.
    os.execv(sys.executable, command)


def _run_to_its_end(command: list[str]) -> int:
    """Ctrl-C reaches every process of a console, and JupyterLab needs time to stop its kernels."""
    process = subprocess.Popen(command)
    while True:
        with contextlib.suppress(KeyboardInterrupt):
            return process.wait()


def reproduce(options: Namespace) -> int:
    results.reproduce(results.selected(options.names), options.out.expanduser())
    return 0


def _copy_course(folder: Path, solutions: bool | None) -> None:
    added, updated, kept = hand_out(folder, solutions)
    print(f"The course is in {folder}: {len(added)} files added, {len(updated)} updated.")
    for name in kept:
        print(f"Kept {name}, which has been changed. Move it away to get a fresh copy.")
