import tracemalloc

import numpy as np
import pytest
import qutip
from scipy import sparse

from octlab import Control, GateProblem, models
from octlab.engine import memory

GB = 10**9


@pytest.mark.parametrize(
    ("own", "files", "left"),
    [
        ("0::/", {"memory.max": 3 * GB}, 3),
        ("0::/a/job/step", {"a/job/memory.max": 3 * GB, "a/job/step/memory.max": "max"}, 3),
        ("0::/job", {"job/memory.max": 9 * GB, "job/memory.stat": f"anon {6 * GB}\nfile {GB}"}, 3),
        ("4:cpu,memory:/slurm/7\n0::/", {"memory/slurm/7/memory.limit_in_bytes": 3 * GB}, 3),
        ("4:memory:/docker/abc", {"memory/memory.limit_in_bytes": 3 * GB}, 3),
        ("0::/mine", {"theirs/memory.max": GB, "mine/memory.max": "max"}, 100),
    ],
)
def test_the_limit_of_the_own_cgroup_counts(own, files, left, tmp_path, monkeypatch):
    for name, content in (files | {"own": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)
    assert min(memory._cgroup_headroom(0), default=100 * GB) == left * GB
    assert memory.available() <= left * GB or left == 100


def sparse_system(build):
    a = qutip.destroy(300)
    return build(a.dag() * a, a + a.dag(), [a] * 400, [qutip.basis(300, 0)])


@pytest.mark.parametrize(
    "build",
    [
        lambda: models.transmon(levels=45),
        lambda: models.transmon(levels=10**6),
        lambda: models.qubit(points=10**10),
        lambda: models.transmon(levels=10**4, dissipation=0),
        lambda: Control(sparse.coo_array(([1], ([0], [0])), shape=(10**9, 10**9)), 0),
        lambda: sparse_system(
            lambda H, x, c, b: GateProblem(H, Control(x, 0), [0, 1], [[1]], c_ops=c, basis=b)
        ),
        lambda: sparse_system(
            lambda H, x, c, b: GateProblem.from_qutip([H, [x, 0]], [0, 1], [[1]], c_ops=c, basis=b)
        ),
    ],
)
def test_what_cannot_fit_is_refused_before_it_is_built(build, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 2 * GB)
    tracemalloc.start()
    try:
        with pytest.raises(MemoryError, match=r"needs [\d,.]+ GB.* only 2.00 GB.*Use fewer"):
            build()
        assert tracemalloc.get_traced_memory()[1] < 0.02 * GB
    finally:
        tracemalloc.stop()


def test_the_estimate_covers_what_an_open_problem_takes(monkeypatch):
    asked = []
    monkeypatch.setattr(memory, "require", lambda size, *_: asked.append(size))
    models.qubit().error()  # Loads the kernels.
    tracemalloc.start()
    problem = models.transmon(levels=10, points=3, duration=1, rise=0.1)
    estimate = max(asked)
    asked.clear()
    assert np.isfinite(problem.error())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert estimate / 3 < peak < estimate + max(asked)
