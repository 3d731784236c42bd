"""How the kernels are compiled and cached."""

import contextlib
from collections.abc import Callable
from typing import Any

from numba import njit
from numba.core import event
from numba.core.ccallback import CFunc

from octlab.engine._cache import KernelCache

# Kernels allocate nothing, so they need no reference counts on their array views.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
}


def inner(function: Callable[..., Any]) -> Any:
    """Compile a function that only other kernels call."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
    return njit(**options)(function)


def entry(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls."""
    return cached(njit, function, **_OPTIONS)


def callback(function: Callable[..., Any], signature: Any) -> Any:
    """Compile a function that is called by its address, at once."""
    # Numba's `cfunc` would compile before it could be given the cache.
    kernel = cached(_uncompiled_cfunc, function, signature)
    kernel.compile()
    return kernel


def _uncompiled_cfunc(signature: Any) -> Callable[..., Any]:
    return lambda function: CFunc(function, (signature.args, signature.return_type), {}, {})


def cached(compiler: Any, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Keep a lazy compiler's machine code in the package's folder, or else the user's cache."""
    kernel = compiler(*arguments, **options)(function)
    # If neither can be written to, each process compiles for itself.
    with contextlib.suppress(RuntimeError):
        kernel._cache = KernelCache(function)  # noqa: SLF001 (Numba has no other way in)
    return kernel


class CompileNotice(event.Listener):
    """Explains the wait. Numba sends its event only when the cache has nothing to offer."""

    def __init__(self) -> None:
        self.shown = False

    def on_start(self, _: event.Event) -> None:
        if not self.shown:
            self.shown = True
            print("Compiling octlab's engine for this computer, once: up to 20 s ...", flush=True)

    def on_end(self, _: event.Event) -> None:
        pass
