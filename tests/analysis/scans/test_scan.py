import csv
import os
import pickle
import time

import numpy as np
import psutil
import pytest
from numpy.testing import assert_allclose

import octlab
from octlab.analysis import scan

GRID = {"duration": [5, 3, 4], "weights": [None, (20, 1, 1)]}


def maker():
    """A local function, which travels to workers by value as a notebook's does."""

    def make(duration=5, weights=None, fault=None):
        if fault == "die":
            os._exit(1)
        if fault == "ctrl-c":
            raise KeyboardInterrupt
        if fault:
            raise RuntimeError(fault)
        problem = octlab.models.qubit(duration=duration, points=41)
        return octlab.Krotov(problem, states="3", weights=weights)

    return make


def run(grid, make=None, **keywords):
    return scan(make or maker(), grid, **{"iterations": 3, "progress": False} | keywords)


@pytest.fixture(scope="module")
def table():
    return run(GRID, jobs=1)


def test_each_entry_is_what_a_run_of_its_own_gives(table):
    alone = maker()(3, (20, 1, 1))
    alone.run(3, progress=False)
    assert table.error.shape == (3, 2)
    assert (table.error[1, 1], table.J_T[1, 1], table.iterations[1, 1]) == (
        alone.error,
        alone.J_T,
        3,
    )
    assert table.optimizer(duration=3 + 1e-15, weights=[20, 1, 1]) is table.optimizers[3]
    assert table.best.error == table.error.min()
    with pytest.raises(LookupError, match="duration must be one of"):
        table.optimizer(duration=7, weights=None)


def test_optimisers_go_on_and_the_table_stays(table):
    copy = pickle.loads(pickle.dumps(table))
    copy.best.step()
    assert copy.best.iteration == 4
    assert_allclose(copy.J_T, table.J_T)


def test_a_goal_ends_a_point():
    reached = run({"duration": [5]}, goal=0.3, iterations=100)
    assert reached.reasons == ["goal"]
    assert reached.error[0] <= 0.3


def test_the_table_plots_itself(table):
    ax = table.plot().ax
    assert_allclose(ax.lines[1].get_xydata().T, [[3, 4, 5], table.error[[1, 2, 0], 1]])
    ticks = table.plot(x="weights").ax.get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["None", "[20, 1, 1]"]
    assert_allclose(table.plot("J_T", kind="map").ax.images[0].get_array(), table.J_T.T)


def test_users_text_stays_text(tmp_path):
    faults = [None, "=1+1", " @x", '<b>é,"\n']
    with pytest.warns(octlab.OptimizationWarning, match="3 of 4 points failed"):
        table = run({"fault": faults, "duration": [np.pi]}, jobs=1)
    assert "<b>" not in table._repr_html_()
    table.to_csv(tmp_path / "scan.csv")
    with open(tmp_path / "scan.csv", encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["fault"] for row in rows] == ["None", "'=1+1", "' @x", faults[3]]
    assert (float(rows[0]["duration"]), float(rows[0]["error"])) == (np.pi, table.error[0, 0])
    assert (rows[1]["error"], rows[1]["failure"]) == ("", "RuntimeError: =1+1")


def check_survives_faults(table, **where):
    with pytest.warns(octlab.OptimizationWarning, match="2 of 5 points failed"):
        faulty = run({"fault": [None, "die", None, "oops", None]}, **where)
    assert faulty.reasons == ["iterations", "failed", "iterations", "failed", "iterations"]
    assert_allclose(faulty.error[::2], table.error[0, 0], rtol=1e-9)
    assert "in make" in faulty.failures[3]
    with pytest.raises(LookupError, match="died"):
        faulty.optimizer(fault="die")


@pytest.mark.slow
def test_processes_survive_an_exception_and_a_death_and_then_leave(table):
    def workers():
        children = psutil.Process().children()
        return [c for c in children if c.status() != "zombie" and "Loky" in " ".join(c.cmdline())]

    check_survives_faults(table, jobs=2)
    deadline = time.monotonic() + 20
    while workers() and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not workers()


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_and_survives_too(table, tmp_path):
    distributed = pytest.importorskip("distributed")
    import dask

    settings = {"distributed.scheduler.allowed-failures": 0, "temporary-directory": str(tmp_path)}
    # Without a dashboard the scheduler still serves HTTP, and would take port 8787 for it.
    no_dashboard = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set(settings),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=no_dashboard,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert_allclose(run(GRID, client=client).error, table.error, rtol=1e-9)
        check_survives_faults(table, client=client)


def test_an_interrupt_between_runs_keeps_the_finished_points():
    with pytest.warns(octlab.OptimizationWarning, match="interrupted with 2 of 3"):
        table = run({"fault": [None, "ctrl-c", None]}, jobs=1)
    assert table.reasons == ["iterations", "not run", "not run"]


def test_an_interrupt_within_a_run_ends_the_whole_scan():
    class Interrupted(octlab.Optimizer):
        def advance(self, x, memory):
            if memory:
                raise KeyboardInterrupt
            memory["has_begun"] = True
            return x - self.landscape.gradient(x)

    problem = octlab.models.qubit(points=41)
    grid = {"method": [octlab.Grape, Interrupted, octlab.Grape]}
    with pytest.warns(octlab.OptimizationWarning, match="interrupted"):
        table = run(grid, lambda method: method(problem), jobs=1)
    assert table.reasons == ["iterations", "interrupted", "not run"]
    assert table.optimizers[1].iteration == 1


def test_make_must_return_an_optimiser():
    with pytest.warns(octlab.OptimizationWarning, match="make must return an optimiser"):
        table = run({"decay": [0.1]}, octlab.models.qubit)
    with pytest.raises(ValueError, match="No point has a value"):
        table.plot()


@pytest.mark.parametrize(
    ("grid", "keywords", "message"),
    [
        ([3, 4], {}, "grid must be a dict"),
        ({"duration": 3}, {}, "must be a list"),
        ({"duration": "35"}, {}, "must be a list"),
        ({"duration": []}, {}, "at least one"),
        ({"duration": range(10**12)}, {}, "at most"),
        ({"length": [3]}, {}, "make must take"),
        (GRID, {"iterations": -1}, "iterations must"),
        (GRID, {"jobs": 0}, "jobs must"),
        (GRID, {"client": 2}, "client must"),
    ],
)
def test_bad_input_is_refused_before_any_run(grid, keywords, message):
    with pytest.raises((TypeError, ValueError), match=message):
        run(grid, **keywords)
