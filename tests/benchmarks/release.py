"""Runs a case on this checkout and on the first release, each in a process of its own.

A case, and what its module imports, may use only the API that was released. Its arguments and its
result are pickled, so they may hold nothing of octlab's own, whose modules have moved since.
"""

import multiprocessing
import subprocess
import sys
import tempfile
import zipfile
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import octlab

COMMIT = "d40a5e0"
CHECKOUT = Path(__file__).resolve().parents[2]


def exported():
    """Git ignores the folder, which is kept so that the release compiles only once."""
    folder = CHECKOUT / ".release_cache" / COMMIT
    if not folder.exists():
        folder.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as name:
            archive, unpacked = Path(name, "release.zip"), Path(name, COMMIT)
            command = ["git", "archive", "-o", archive, COMMIT, "octlab"]
            if subprocess.run(command, cwd=CHECKOUT).returncode:
                sys.exit(f"This benchmark needs a clone whose history has commit {COMMIT}.")
            with zipfile.ZipFile(archive) as files:
                files.extractall(unpacked)
            unpacked.rename(folder)
    return folder


def imported_from():
    return Path(octlab.__file__).resolve().parents[1]


@cache
def worker(folder):
    # A spawned process starts with its parent's sys.path, before it imports anything.
    sys.path.insert(0, str(folder))
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    assert pool.submit(imported_from).result() == folder
    sys.path.pop(0)
    return pool


def by_turns(case, *arguments, warm_up, rounds=3):
    """The least result of `case(*arguments)` on this checkout, and the least on the release.

    A result is a tuple that begins with seconds. `warm_up` is the arguments of a first call, in
    which the engine may compile, or `None` if it has already done so.
    """
    workers = worker(CHECKOUT), worker(exported())
    for each in workers if warm_up else ():
        each.submit(case, *warm_up).result()
    turns = [[each.submit(case, *arguments).result() for each in workers] for _ in range(rounds)]
    return [min(results, key=lambda result: result[0]) for results in zip(*turns, strict=True)]
