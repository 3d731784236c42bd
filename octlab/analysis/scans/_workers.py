"""Three ways to run a scan's points. Each reports every point as soon as it ends."""

import signal
import time
import traceback
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from dataclasses import dataclass
from typing import Any, NamedTuple

from octlab._checks import described, shown
from octlab.analysis.scans._values import Point
from octlab.engine import launch
from octlab.optimizers import Optimizer

# Each worker has a core, so the threads of a linear algebra library would only get in the way.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Waiting in short spells lets Ctrl-C through on every platform.
_SPELL = 0.2


class Outcome(NamedTuple):
    reason: str
    optimizer: Optimizer | None = None
    seconds: float = float("nan")
    failure: str = ""
    traceback: str = ""


Report = Callable[[int, Outcome], None]

_DIED = Outcome("failed", failure="The worker process died, perhaps for lack of memory.")


@dataclass
class Task:
    """Optimises one point."""

    make: Callable[..., Optimizer]
    settings: dict[str, Any]

    def __call__(self, point: Point) -> Outcome:
        try:
            opt = self.make(**point)
            if not isinstance(opt, Optimizer):
                raise TypeError(
                    "make must return an optimiser, such as Krotov(problem), but returned "
                    f"{'a problem' if hasattr(opt, 'tlist') else shown(opt)}."
                )
            start = time.perf_counter()
            reason = opt.run(**self.settings, progress=False).reason
            if reason != "interrupted":
                _ = opt.error
            opt.runner.rest()
            return Outcome(reason, opt, time.perf_counter() - start)
        except (Exception, SystemExit) as error:
            return _failed(error)


def run_here(task: Task, points: list[Point], report: Report) -> None:
    for index, point in enumerate(points):
        outcome = task(point)
        report(index, outcome)
        if outcome.reason == "interrupted":
            raise KeyboardInterrupt


def run_in_processes(task: Task, points: list[Point], report: Report, jobs: int) -> None:
    """Each worker is a pool of its own, because a death fails everything in its pool."""
    from joblib.externals.loky import ProcessPoolExecutor

    waiting = list(enumerate(points))[::-1]
    pools: list[Any] = []
    idle: list[Any] = []
    running: dict[Any, tuple[int, Any]] = {}

    def collect(future: Any) -> None:
        (index, pool), error = running[future], future.exception()
        if isinstance(error, BrokenExecutor):
            report(index, _DIED._replace(traceback=_failed(error).traceback))
        else:
            report(index, _failed(error) if error else future.result())
            idle.append(pool)
        del running[future]

    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                if not idle:
                    pools.append(
                        ProcessPoolExecutor(1, initializer=_ignore_ctrl_c, env=_ONE_THREAD)
                    )
                    idle.append(pools[-1])
                pool, (index, point) = idle.pop(), waiting.pop()
                try:
                    running[pool.submit(task, point)] = index, pool
                except BrokenExecutor:  # it died between two points
                    waiting.append((index, point))
            for future in wait(running, _SPELL, FIRST_COMPLETED).done:
                collect(future)
    except KeyboardInterrupt:
        for future in [f for f in running if f.done() and not f.exception()]:
            collect(future)
        raise
    finally:
        busy = [pool for _, pool in running.values()]
        for pool in pools:
            pool.shutdown(wait=pool in busy, kill_workers=pool in busy)


def run_on_cluster(task: Task, points: list[Point], report: Report, client: Any) -> None:
    from distributed import KilledWorker

    def run(indices: list[int]) -> list[int]:
        # Inside a closure, Dask leaves the point's lists and tuples as they are.
        running = {client.submit(_bound(task, points[n]), pure=False): n for n in indices}
        killed = []

        def collect() -> None:
            for future in [future for future in running if future.done()]:
                try:
                    outcome = future.result()
                except KilledWorker:
                    outcome = _DIED
                    killed.append(running[future])
                except Exception as error:
                    outcome = _failed(error)
                report(running[future], outcome)
                del running[future]
                future.release()

        try:
            while running:
                time.sleep(_SPELL / 4)
                collect()
        except KeyboardInterrupt:
            collect()
            raise
        finally:
            if running:
                client.cancel(list(running))
        return killed

    # Dask also blames the points that merely waited on a dying worker, so each is tried alone.
    if len(suspects := run(list(range(len(points))))) > 1:
        for index in suspects:
            run([index])


def _bound(task: Task, point: Point) -> Callable[[], Outcome]:
    def optimise() -> Outcome:
        # Dask's workers may be threads, which no variable of the environment could tell.
        with launch.one_core():
            return task(point)

    return optimise


def _failed(error: BaseException) -> Outcome:
    text = "".join(traceback.format_exception(error))
    return Outcome("failed", failure=described(error), traceback=text)


def _ignore_ctrl_c() -> None:
    """Ctrl-C reaches the whole process group, and the parent decides what happens then."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
