"""Every sweep that `advance` causes is counted, wherever it is made."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from octlab import Grape, Landscape, Optimizer, models
from tests.optimizers.own_methods import Descent
from tests.systems import assert_same_run, count_sweeps


def run_of(advance, problem, iterations=5):
    opt = type("Mine", (Optimizer,), {"advance": advance})(problem)
    opt.run(iterations, progress=False)
    return opt


@pytest.mark.parametrize("decay", [0, 0.05])
@pytest.mark.parametrize("is_another", [False, True])
def test_a_pool_of_threads_gives_the_same_run_as_a_loop(decay, is_another):
    problem = models.qubit(points=21, decay=decay)

    def searching(apply):
        def advance(self, x, memory):
            land = Landscape(problem) if is_another else self.landscape
            trials = [x, *(x + 0.03 * self.rng.normal(size=(6, len(x))))]
            return trials[np.argmin(list(apply(lambda trial: land.value(trial), trials)))]

        return run_of(advance, problem, 40)

    with ThreadPoolExecutor(3) as pool:
        pooled, again, looped = searching(pool.map), searching(pool.map), searching(map)
    np.testing.assert_equal(pooled.history.J_T, again.history.J_T)
    np.testing.assert_allclose(pooled.history.J_T, looped.history.J_T, atol=5e-5)
    for opt in (pooled, looped):
        assert opt.history.propagations.tolist() == [6 * 4 * n for n in range(41)]


def test_an_equal_landscape_stands_for_the_optimisers_own():
    land = Landscape(problem := models.qubit(points=21))
    other = run_of(lambda self, x, memory: x - land.gradient(x), problem)
    own = Descent(problem)
    own.run(5, progress=False)
    np.testing.assert_equal(other.history.J_T, own.history.J_T)
    np.testing.assert_equal(other.history.propagations, own.history.propagations)


def test_a_landscape_with_other_states_counts_its_own_sweeps(monkeypatch):
    land = Landscape(problem := models.qubit(points=21, decay=0), states="3")
    sweeps = count_sweeps(problem, monkeypatch)

    def advance(self, x, memory):
        sweeps.clear()
        x = x - land.gradient(x + 0.01)
        assert sweeps == ["forward", "gradient"]
        return x

    assert np.diff(run_of(advance, problem).history.propagations).tolist() == [2 * 3 + 4] * 5


def test_a_pool_is_counted_on_landscapes_of_other_problems():
    lands = [Landscape(models.qubit(points=21, frequency=each)) for each in (0.9, 1.1)]
    with ThreadPoolExecutor(2) as pool:

        def advance(self, x, memory):
            return x - sum(pool.map(lambda land: land.gradient(x + 0.01), lands))

        opt = run_of(advance, models.qubit(points=21))
    assert np.diff(opt.history.propagations).tolist() == [(2 * 2 + 1) * 4] * 5


def test_an_optimiser_inside_advance_is_counted():
    inner = Grape(problem := models.qubit(points=21))
    opt = run_of(lambda self, x, memory: inner.step() or x, problem)
    np.testing.assert_equal(opt.history.propagations, inner.history.propagations)


def test_a_cell_that_looks_at_the_landscape_meanwhile_is_not_counted():
    asked, answered = threading.Event(), threading.Event()

    class Waiting(Descent):
        def advance(self, x, memory):
            asked.set()
            assert answered.wait(60)
            return super().advance(x, memory)

    watched, alone = (Waiting(models.qubit(points=21)) for _ in range(2))
    (worker := threading.Thread(target=watched.step)).start()
    assert asked.wait(60)
    watched.landscape.value(2 * watched.landscape.x0)
    answered.set()
    worker.join()
    alone.step()
    assert_same_run(watched, alone)
