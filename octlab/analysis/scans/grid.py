"""Optimising over a grid of parameters."""

import contextlib
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from octlab import _interrupts
from octlab._checks import non_negative_number, positive_number, shown, whole_number
from octlab._progress import progress_bar
from octlab._warnings import warn
from octlab.analysis.scans import _workers
from octlab.analysis.scans._values import check_make, checked_grid, points_of
from octlab.analysis.scans.table import Scan, trouble
from octlab.engine import memory
from octlab.engine.propagator import compile_kernels
from octlab.optimizers import Optimizer

_WORKER_BYTES = 400_000_000


def scan(
    make: Callable[..., Optimizer],
    grid: Mapping[str, Iterable[Any]],
    *,
    iterations: int,
    goal: float | None = None,
    seconds: float | None = None,
    error_every: int | None = None,
    jobs: int | None = None,
    client: Any = None,
    progress: bool = True,
) -> Scan:
    """Optimise `make(**point)` for every combination of the values in `grid`.

    A point that raises an exception or kills its worker is marked as failed, and the others go
    on. Ctrl-C ends the scan. Either way, there is a warning and every finished point is returned.

    Args:
        make: Takes the parameters as keywords, and returns an optimiser.
        grid: For each parameter's name, its values. They need not be numbers.
        iterations: The most iterations for each point.
        goal: Stop a point once its error is at or below this.
        seconds: The time limit of each point.
        error_every: Record the error this often, as in `Optimizer.run`.
        jobs: The number of processes; by default one a core, as far as memory allows. With 1,
            the points run in this process.
        client: A Dask `Client` to run the points on, in place of local processes.
        progress: Show a progress bar.

    Examples:
        >>> import octlab
        >>> from octlab.analysis import scan
        >>> make = lambda decay: octlab.Krotov(octlab.models.qubit(decay=decay))
        >>> table = scan(make, {"decay": [0.01, 0.1]}, iterations=5, jobs=1, progress=False)
        >>> table.points[table.error.argmin()]
        {'decay': 0.01}
    """
    axes = checked_grid(grid)
    points = points_of(axes)
    check_make(make, points[0], "an optimiser")
    settings = {
        "iterations": whole_number("iterations", iterations),
        "goal": None if goal is None else non_negative_number("goal", goal),
        "seconds": None if seconds in (None, math.inf) else positive_number("seconds", seconds),
        "error_every": None if error_every is None else whole_number("error_every", error_every, 1),
    }
    if client is None:
        jobs = _free_cores(len(points)) if jobs is None else whole_number("jobs", jobs, least=1)
    else:
        _check_client(client, jobs)

    task = _workers.Task(make, settings)
    outcomes = [_workers.Outcome("not run")] * len(points)
    absorbed = [KeyboardInterrupt] if _interrupts.may_absorb() else []
    display = progress_bar(len(points), "scan", "point") if progress else contextlib.nullcontext()
    with contextlib.suppress(*absorbed), display as bar:

        def report(index: int, outcome: _workers.Outcome) -> None:
            is_new, outcomes[index] = outcomes[index].reason == "not run", outcome
            if bar is not None and is_new:
                bar.update()

        # The workers then load the kernels from the cache, and do not each compile them.
        compile_kernels()
        if jobs is None:
            _workers.run_on_cluster(task, points, report, client)
        elif jobs == 1:
            _workers.run_here(task, points, report)
        else:
            _workers.run_in_processes(task, points, report, jobs)
    if faults := trouble(points, outcomes):
        warn(faults)
    return Scan(axes, points, outcomes)


def _free_cores(points: int) -> int:
    from joblib import cpu_count

    return max(1, min(points, cpu_count(), memory.available() // _WORKER_BYTES))


def _check_client(client: Any, jobs: int | None) -> None:
    if not all(hasattr(client, method) for method in ("submit", "cancel", "scheduler_info")):
        raise TypeError(
            f"client must be a Dask Client, but was {shown(client)}. Dask comes with the extra "
            "octlab[cluster]."
        )
    if jobs is not None:
        raise ValueError(f"jobs must be left out when client is given, but was {shown(jobs)}.")
