import threading

import numpy as np
import pytest

from octlab.widgets.parts.live.worker import Budget, Worker


def test_a_waiting_job_gives_way_to_a_newer_one_with_its_key():
    worker, gate, done = Worker(), threading.Event(), []
    worker.submit(gate.wait)
    for name, key in (("old", "draw"), ("other", None), ("new", "draw")):
        worker.submit(lambda name=name: done.append(name), key)
    failing = worker.submit(lambda: 1 / 0)
    gate.set()
    assert worker.wait(60)
    assert done == ["other", "new"]
    with pytest.raises(ZeroDivisionError):
        failing.result()


@pytest.mark.parametrize("seed", range(5))
def test_chores_get_their_share_of_the_time_and_no_more(seed):
    random, now = np.random.default_rng(seed), [0.0]
    shares = {"frame": 0.2, "error": 0.1}
    costs = dict(zip([*shares, "work"], random.uniform([0.1, 0.1, 0.02], [1, 3, 0.1]), strict=True))
    budget, spent = Budget(shares, lambda: now[0]), dict.fromkeys(costs, 0.0)
    while spent["work"] < 500:
        chore = next(filter(budget.allows, shares), "work")
        with budget.working() if chore == "work" else budget.spending(chore):
            now[0] += costs[chore]
        spent[chore] += costs[chore]
    for chore, share in shares.items():
        assert 0.8 * share * spent["work"] < spent[chore] <= share * spent["work"] + costs[chore]
