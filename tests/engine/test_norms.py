import tracemalloc

import numpy as np
import pytest
from scipy import sparse

from octlab.engine.norms import block_ranges, lowest_eigenvalue, spectral_norm


def lowering(n):
    return sparse.diags_array(np.sqrt(np.arange(1, n)), offsets=1).tocsr()


def scattered(n, per_row=4):
    rng = np.random.default_rng(n)
    values = rng.normal(size=(per_row * n, 2)) @ [1, 1j]
    return sparse.csr_array((values, rng.integers(n, size=(2, per_row * n))), shape=(n, n))


MATRICES = {
    "zero": lambda n: sparse.csr_array((n, n), dtype=complex),
    "diagonal": lambda n: sparse.diags_array(np.linspace(-3, 2, n)).tocsr(),
    "chain": lowering,
    "imaginary chain": lambda n: 1j * lowering(n),
    "chain with an offset": lambda n: lowering(n) + 1e6 * sparse.eye_array(n),
    "scattered": scattered,
    "huge": lambda n: 1e200 * scattered(n),
    "tiny": lambda n: 1e-200 * scattered(n),
    "full": lambda n: scattered(n, n),
    "rank one": lambda n: sparse.csr_array(np.ones((n, n))),
    "star": lambda n: sparse.csr_array(np.outer(np.eye(n)[0], np.ones(n))),
}


@pytest.mark.parametrize("kind", MATRICES)
@pytest.mark.parametrize(("n", "slack"), [(1, 1e-12), (7, 1e-12), (128, 1e-12), (300, 0.011)])
def test_norms_and_ranges_are_exact_or_a_little_wide(kind, n, slack):
    A = MATRICES[kind](n)
    H = sparse.csr_array(A + A.conj().T)
    for matrix in (A, H):
        exact = np.linalg.norm(matrix.toarray(), 2)
        assert exact * (1 - 1e-12) <= spectral_norm(matrix) <= exact * (1 + slack)
    energies = np.linalg.eigvalsh(H.toarray())
    low, high = block_ranges(H, sparse.csr_array(np.ones((n, n), dtype=bool)))
    rounding = 1e-12 * abs(energies).max()
    for excess in (energies[0] - low, high - energies[-1]):
        assert -rounding <= excess.min() <= excess.max() <= slack * np.ptp(energies) + rounding
    assert abs(lowest_eigenvalue(H) - energies[0]) <= rounding


def test_each_level_gets_the_range_of_its_own_block():
    sizes = [1, 3, 200, 1, 3, 2, 150]
    blocks = [(scattered(n) + scattered(n).conj().T).toarray() + k for k, n in enumerate(sizes)]
    ends = np.repeat([np.linalg.eigvalsh(block)[[0, -1]] for block in blocks], sizes, axis=0)
    order = np.random.default_rng(0).permutation(sum(sizes))
    drift, coupled = (
        sparse.csr_array(sparse.block_diag(each))[order][:, order]
        for each in (blocks, [1j * np.eye(n, k=1) for n in sizes])
    )
    found = np.stack(block_ranges(drift, coupled), axis=1)
    slack = np.where(np.repeat(sizes, sizes) > 3, 0.006 * np.ptp(ends, axis=1), 1e-12)
    assert (abs(found - ends[order]).max(axis=1) <= slack[order]).all()


def test_a_long_chain_is_cheap_and_always_gives_the_same():
    n = 20_000
    chain = sparse.diags_array([np.ones(n - 1)] * 2, offsets=[1, -1]).tocsr()
    tracemalloc.start()
    norm = spectral_norm(chain)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * n
    assert 2 * np.cos(np.pi / (n + 1)) <= norm <= 2.02
    assert spectral_norm(scattered(500)) == spectral_norm(scattered(500))
