"""Compiles all the kernels at once, so that there is only ever one wait."""

import threading
from collections.abc import Callable

import numpy as np
from numba.core import event
from scipy import sparse

from octlab import _interrupts
from octlab.engine import (
    _densities,
    _dissipator,
    _ket_sweeps,
    _linked,
    _polynomial,
    _series,
    _sweeps,
    _terms,
    launch,
    layout,
)
from octlab.engine._jit import CompileNotice
from octlab.engine.update import NO_UPDATE

_compiling = threading.RLock()
_ready = False


def compile_kernels() -> None:
    """Compile every kernel, or load it from the cache."""
    global _ready
    with _compiling:
        if _ready:
            return
        with (
            _interrupts.deferred() as release,
            event.install_listener("numba:run_pass", CompileNotice()),
            event.install_listener("numba:run_pass", _AtEachPass(release)),
        ):
            _linked.link()
            for job in _one_job_of_each_kind():
                job.kernel(*job.arguments)
            _ready = True


def _one_job_of_each_kind() -> list[launch.Job]:
    one, pulses = sparse.csr_array([[1 + 0j]]), np.zeros((1, 1))
    steps = np.ones(1), np.ones(1, dtype=np.int64)
    H, matrix = _series.prepare(_terms.centred(one, [one]), 4), layout.zeros(1)
    dissipators = _dissipator.prepare(np.zeros((0, 1, 1), dtype=complex), None)
    plan = _sweeps.Plan(*steps, H, _polynomial.NONE, *dissipators, matrix, 0.0)
    rhos, path, source = layout.zeros(1, 1), layout.zeros(1, 2, 1), _densities.NO_SOURCE
    work, blocks = _ket_sweeps.workspace(H, matrix, 1, _series.length(1.0)), layout.zeros(1, 2)
    kets = _ket_sweeps.Load(H, *steps, matrix, blocks, _ket_sweeps.NO_PAIRING, 0.0, work)
    arguments = H, *steps, pulses, blocks, matrix, blocks, pulses, work
    return [
        launch.abreast(_sweeps.forward, [_densities.load(plan, (0, 1), rhos)], pulses, NO_UPDATE),
        *_densities.backward(plan, rhos, 1, path, source).jobs,
        *_densities.gradient(plan, pulses, 1, path, rhos, source).jobs,
        launch.abreast(_ket_sweeps.forward, [kets], pulses, NO_UPDATE),
        launch.Job(_ket_sweeps.differentiate, arguments, 0.0),
    ]


class _AtEachPass(event.Listener):
    """Between the compiler's passes, an exception is safe and cannot be lost."""

    def __init__(self, call: Callable[[], None]) -> None:
        self._call, self._thread = call, threading.current_thread()

    def on_start(self, _: event.Event) -> None:
        if threading.current_thread() is self._thread:
            self._call()

    def on_end(self, _: event.Event) -> None:
        pass
