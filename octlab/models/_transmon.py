"""The paper's example II: a √iSWAP gate between two transmons."""

from typing import Any

import numpy as np
import qutip

from octlab import shapes
from octlab._checks import finite_number, non_negative_number, whole_number
from octlab.engine import memory
from octlab.models._parameters import grid, rate, variant_values
from octlab.problems import Drive, GateProblem, operators
from octlab.units import MHz, us

_TABLE_TIMES = {"T1_1": 38 * us, "T1_2": 32 * us, "T2_1": 29.5 * us, "T2_2": 16 * us}

# The "figures" values are those of the authors' run configuration.
_VARIANTS: dict[str, dict[str, Any]] = {
    "printed": {
        "omega_2": 4613.7 * MHz,
        "omega_d": 4498.5 * MHz,
        "delta_2": -242.8 * MHz,
        "J": -2.3 * MHz,
        "kappa": 1.0,
        **_TABLE_TIMES,
    },
    "figures": {
        "omega_2": 4613.68 * MHz,
        "omega_d": 4498.48 * MHz,
        "delta_2": -242.78 * MHz,
        "J": -2.99394 * MHz,
        "kappa": 1.0326725681,
        **{name: 3 * time for name, time in _TABLE_TIMES.items()},
    },
}

_ROOT = np.sqrt(0.5)
_SQRT_ISWAP = [[1, 0, 0, 0], [0, _ROOT, 1j * _ROOT, 0], [0, 1j * _ROOT, _ROOT, 0], [0, 0, 0, 1]]


def transmon(
    *,
    variant: str = "printed",
    levels: int = 5,
    dissipation: float = 1.0,
    duration: float = 400,
    omega_1: float = 4379.6 * MHz,
    omega_2: float | None = None,
    omega_d: float | None = None,
    delta_1: float = -239.3 * MHz,
    delta_2: float | None = None,
    J: float | None = None,
    kappa: float | None = None,
    T1_1: float | None = None,
    T1_2: float | None = None,
    T2_1: float | None = None,
    T2_2: float | None = None,
    amplitude: float = 35 * MHz,
    rise: float = 20,
    target: Any = None,
    points: int = 2000,
    bound: float | None = None,
) -> GateProblem:
    """A √iSWAP gate between two transmons, in the frame that rotates with the drive.

    The drive, named `"drive"`, is Ω/2 (b₁ + κb₂) + h.c., and qubit 1 is the left factor. Level i
    decays at the rate i/T₁ and dephases at √i/T₂*, each through a jump operator of its own.
    The `groups` are the levels in which the more excited transmon is in 2, and above 2.

    Args:
        variant: `"printed"` or `"figures"`.
        levels: The levels kept of each transmon. Fewer than 5 give a false answer.
        dissipation: A factor on all rates.
        duration: The gate time T.
        omega_1: The frequency of qubit 1.
        omega_2: The frequency of qubit 2: 4613.7 MHz as printed, or 4613.68 MHz.
        omega_d: The frequency of the drive: 4498.5 MHz as printed, or 4498.48 MHz.
        delta_1: The anharmonicity of qubit 1.
        delta_2: The anharmonicity of qubit 2: −242.8 MHz as printed, or −242.78 MHz.
        J: The coupling: −2.3 MHz as printed, or −2.99394 MHz.
        kappa: How strongly qubit 2 feels the drive: 1 as printed, or 1.0326725681.
        T1_1: T₁ of qubit 1: 38 µs as printed. `"figures"` triples all four times.
        T1_2: T₁ of qubit 2: 32 µs as printed.
        T2_1: T₂* of qubit 1: 29.5 µs as printed.
        T2_2: T₂* of qubit 2: 16 µs as printed.
        amplitude: The plateau of the guess.
        rise: The length of the sin² edges of the guess and of the update shape.
        target: The gate O in the lab frame; by default √iSWAP. The problem's own target is
            exp(iω_d T n̂)·O, with n̂ the number of excitations.
        points: The number of grid points.
        bound: The largest |Ω|.
    """
    given = {"omega_2": omega_2, "omega_d": omega_d, "delta_2": delta_2, "J": J, "kappa": kappa}
    p = variant_values(variant, _VARIANTS, **given, T1_1=T1_1, T1_2=T1_2, T2_1=T2_1, T2_2=T2_2)
    p |= {
        "omega_1": finite_number("omega_1", omega_1),
        "delta_1": finite_number("delta_1", delta_1),
    }
    levels = whole_number("levels", levels, least=2)
    strength = non_negative_number("dissipation", dissipation)
    memory.require_for_system(levels**2, 5 * levels**2, 4 * (levels - 1) if strength else 0)
    tlist = grid(duration, points)

    def on(qubit: int, operator: qutip.Qobj) -> qutip.Qobj:
        return qutip.expand_operator(operator, [levels, levels], qubit - 1)

    b_1, b_2 = (on(qubit, qutip.destroy(levels)) for qubit in (1, 2))
    drift = p["J"] * (b_1.dag() * b_2 + b_1 * b_2.dag())
    jumps = []
    for q in (1, 2):
        n, delta = on(q, qutip.num(levels)), p[f"delta_{q}"]
        drift += (p[f"omega_{q}"] - p["omega_d"] - delta / 2) * n + delta / 2 * n * n
        decay, dephasing = (strength * rate(name, p[name]) for name in (f"T1_{q}", f"T2_{q}"))
        for i in range(1, levels) if strength else ():
            jumps.append(np.sqrt(i * decay) * on(q, qutip.projection(levels, i - 1, i)))
            jumps.append(np.sqrt(np.sqrt(i) * dephasing) * on(q, qutip.projection(levels, i, i)))

    gate = operators.unitary("target", _SQRT_ISWAP if target is None else target, 4, "")
    frame = np.diag(np.exp(1j * p["omega_d"] * duration * np.array([0, 1, 1, 2])))
    guess = shapes.flattop(0, duration, rise, amplitude=amplitude)
    shape = shapes.flattop(0, duration, rise)
    highest = np.indices((levels, levels)).max(axis=0).ravel()
    groups = {"|2⟩": highest == 2, "above |2⟩": highest > 2}
    return GateProblem(
        drift,
        [Drive((b_1 + p["kappa"] * b_2) / 2, guess, name="drive", shape=shape, bound=bound)],
        tlist,
        qutip.Qobj(frame @ gate, dims=[[2, 2]] * 2),
        c_ops=jumps,
        basis=[qutip.basis([levels, levels], [i, j]) for i in (0, 1) for j in (0, 1)],
        name=f"transmon {'√iSWAP' if target is None else 'gate'} ({variant})",
        groups={name: np.flatnonzero(has) for name, has in groups.items() if has.any()},
        time_unit="ns",
    )
