"""Keeps compiled kernels on disk, and loads only what this very source compiled.

Numba's own cache watches just the file of the function that Python calls, although the machine
code holds everything that this function calls in turn. It also trusts whatever it reads.
"""

import contextlib
import hashlib
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, serialize


def _stamp() -> bytes:
    # Editors keep their lock files under names that begin with a dot.
    paths = sorted(Path(__file__).parent.glob("[!.]*.py"))
    sources = [(path.name, path.read_bytes()) for path in paths]
    return _digest(
        repr((numba.__version__, llvmlite.__version__, np.__version__, sources)).encode()
    )


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()


# Taken on import, so that a process that outlives an update does not pass its old code off as new.
_STAMP = _stamp()


class _Files:
    """One file for each signature and CPU: a checksum of the stamp and the code, then the code.

    The checksum exposes stale, damaged and half-written files alike. There is no index, over which
    computers that share a home folder could disagree.
    """

    def __init__(self, folder: str, function: Callable[..., Any]) -> None:
        self._folder = Path(folder)
        module = function.__module__.rpartition(".")[2]
        self._name = f"{module}.{function.__name__}.{sys.implementation.cache_tag}"

    def load(self, key: tuple[Any, ...]) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, code = content[: len(_STAMP)], content[len(_STAMP) :]
        return pickle.loads(code) if checksum == _digest(_STAMP + code) else None

    def save(self, key: tuple[Any, ...], compiled: Any) -> None:
        code, path = serialize.dumps(compiled), self._path(key)
        path.unlink(missing_ok=True)
        # Exclusive, so that two processes do not write into one file.
        with path.open("xb") as file:
            file.write(_digest(_STAMP + code) + code)

    def _path(self, key: tuple[Any, ...]) -> Path:
        # The rest of Numba's key is the bytecode. Without it, new code replaces the old file.
        signature_and_cpu = _digest(repr(key[:2]).encode()).hex()[:16]
        return self._folder / f"{self._name}.{signature_and_cpu}.nbc"


class KernelCache(caching.FunctionCache):
    """Numba chooses the folder, and turns a kernel into data and back.

    Raises:
        RuntimeError: If no folder can be written to.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _Files(self.cache_path, function)

    def save_overload(self, sig: Any, data: Any) -> None:
        # A full disk costs the next start its time, and must not cost this one its run.
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)
