"""Whether J_T can vanish for a wrong gate, because its states tell too little."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from octlab._checks import Array
from octlab.problems.operators import Sparse

# A coupling or an overlap below this part of the largest is rounding.
_NONE = 1e-7


def tell_gates_apart(states: Array) -> bool:
    """Whether only multiples of the identity commute with all these matrices."""
    rng, d = np.random.default_rng(0), states.shape[-1]
    mixtures = np.tensordot(rng.normal(size=(3, len(states), 2)) @ [1, 1j], states, 1)
    # Whatever commutes with the states is diagonal where a generic product of them is.
    product = np.linalg.multi_dot([np.eye(d) + m / np.linalg.norm(m, 2) for m in mixtures])
    values, kets = np.linalg.eigh(product + product.conj().T)
    if d > 1 and np.diff(values).min() < 1e-11:
        return False
    links = abs(kets.conj().T @ states @ kets).max(axis=0) > _NONE
    return bool(connected_components(links, directed=False)[0] == 1)


def connected_kets(generators: list[Sparse], kets: Array) -> tuple[int, int] | None:
    """Two of the columns of `kets`, if products of the `generators` lead from one to the other."""
    generators = [A / abs(A).max() for A in generators if A.nnz]
    for start, ket in enumerate(kets.T):
        reached, index = ket[np.newaxis], 0
        while index < len(reached):
            for new in [A @ reached[index] for A in generators]:
                for _ in range(2):
                    new = new - (reached.conj() @ new) @ reached
                if (size := np.linalg.norm(new)) <= _NONE:
                    continue
                overlaps = abs(new.conj() @ kets)
                if overlaps.max() > _NONE:
                    return start, int(overlaps.argmax())
                reached = np.vstack([reached, new / size])
            index += 1
    return None
