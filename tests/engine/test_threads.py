"""Independent sweeps share the cores, and no result depends on how many there are."""

import threading

import pytest

from octlab import Ensemble, Grape, Krotov, _interrupts, models
from octlab.analysis.scans import _workers
from octlab.engine import launch
from octlab.penalties import Occupation
from tests.systems import assert_same_run, random_gate_problem


@pytest.fixture
def workers(monkeypatch):
    """A machine of four cores, on which any work is worth sharing. Lists the threads started."""
    started, run_aside = [], _interrupts.run_aside

    def counted(jobs, threads, stop):
        started.append(threads)
        return run_aside(jobs, threads, stop)

    monkeypatch.setattr(_interrupts, "run_aside", counted)
    monkeypatch.setattr(launch, "_cores", lambda: 4)
    monkeypatch.setattr(launch, "_WORTH_THREADS", 1)
    monkeypatch.setattr(launch, "_SMALLEST_SHARE", 0)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    return started


def many_states():
    problem = random_gate_problem(0, levels=10, d=9, decay=0.01)
    return problem, {"states": "full", "penalties": Occupation(problem.basis[0].proj(), 0.1)}


CASES = {
    "ensemble": lambda: (Ensemble([models.qubit(decay=0.01 * n, points=41) for n in range(5)]), {}),
    "many states": many_states,
    "many kets": lambda: (random_gate_problem(0, levels=40, d=35, decay=0), {}),
}


@pytest.mark.parametrize("method", [Krotov, Grape])
@pytest.mark.parametrize("case", CASES)
def test_a_run_is_the_same_to_the_bit_on_any_number_of_threads(case, method, workers, monkeypatch):
    runs = []
    for threads in (1, 2, 3):
        monkeypatch.setenv("OMP_NUM_THREADS", str(threads))
        workers.clear()
        problem, chosen = CASES[case]()
        runs.append(method(problem, **chosen))
        runs[-1].run(2, progress=False)
        assert max(workers, default=1) == threads
        assert_same_run(runs[0], runs[-1])
        assert runs[0].error == runs[-1].error


@pytest.mark.parametrize(
    ("asked", "allowed"),
    [("1", 1), ("2", 2), (" 3,1", 3), ("10", 4), ("64", 4), ("", 4), ("0", 4), ("many", 4)],
)
def test_the_environment_and_the_quota_limit_the_threads(asked, allowed, workers, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", asked)
    assert launch.threads() == allowed


def test_the_quota_is_joblibs(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    assert launch._cores.__wrapped__() == 1


def test_small_sweeps_stay_in_their_callers_thread(workers, monkeypatch):
    monkeypatch.setattr(launch, "_WORTH_THREADS", 1e7)
    Grape(CASES["ensemble"]()[0]).run(2, progress=False)
    assert not workers


def test_a_point_of_a_scan_on_a_cluster_keeps_to_one_core(workers):
    assert _workers._bound(lambda _: launch.threads(), {})() == 1 < launch.threads()


def test_a_job_that_fails_stops_the_others_before_the_error_is_raised():
    stop, ended = threading.Event(), []

    def fail():
        raise ArithmeticError

    jobs = [lambda: ended.append(stop.wait(20)), fail]
    with pytest.raises(ArithmeticError):
        _interrupts.run_aside(jobs, 2, stop.set)
    assert ended == [True]
