"""The paper's formulas in plain NumPy, to be read beside it.

Every function takes arrays or QuTiP objects, and returns arrays or numbers. A channel is a
function of a density matrix.
"""

from octlab.theory._backward import (
    BACKWARD_EQUATIONS,
    BackwardCheck,
    backward_matrix,
    check_backward,
)
from octlab.theory._channels import (
    amplitude_damping,
    choi_matrix,
    dephasing,
    faulty_gate,
    kraus_channel,
    leakage,
    unitary_channel,
)
from octlab.theory._functionals import (
    J_T,
    F_avg,
    J_dist,
    J_dist_terms,
    J_T_terms,
    costates,
    overlap,
)
from octlab.theory._krotov import krotov_iteration
from octlab.theory._lindblad import (
    adjoint_liouvillian,
    adjoint_liouvillian_matrix,
    liouvillian,
    liouvillian_matrix,
    unvec,
    vec,
)
from octlab.theory._states import STATE_SETS, state_set, unbiased_basis
from octlab.theory._theorem import (
    is_complete,
    is_totally_rotating,
    is_unital,
    is_unitary,
    preserves_spectra,
    spectrum,
)

__all__ = [
    "BACKWARD_EQUATIONS",
    "J_T",
    "STATE_SETS",
    "BackwardCheck",
    "F_avg",
    "J_T_terms",
    "J_dist",
    "J_dist_terms",
    "adjoint_liouvillian",
    "adjoint_liouvillian_matrix",
    "amplitude_damping",
    "backward_matrix",
    "check_backward",
    "choi_matrix",
    "costates",
    "dephasing",
    "faulty_gate",
    "is_complete",
    "is_totally_rotating",
    "is_unital",
    "is_unitary",
    "kraus_channel",
    "krotov_iteration",
    "leakage",
    "liouvillian",
    "liouvillian_matrix",
    "overlap",
    "preserves_spectra",
    "spectrum",
    "state_set",
    "unbiased_basis",
    "unitary_channel",
    "unvec",
    "vec",
]
