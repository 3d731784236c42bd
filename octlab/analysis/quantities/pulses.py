"""The amplitude, phase and spectrum of pulses."""

import math
from typing import Any, NamedTuple

import numpy as np

from octlab._checks import Array, shown
from octlab.analysis.quantities._fourier import transform
from octlab.analysis.quantities.source import Source, resolve_pulses

_OVERSAMPLING = 4


class Spectrum(NamedTuple):
    """What `spectrum` returns.

    Attributes:
        frequencies: Angular frequencies, in the units of the problem.
        magnitudes: For each control's name, the modulus of its Fourier transform there.
    """

    frequencies: Array
    magnitudes: dict[str, Array]


def amplitude(source: Source, *, pulses: Any = None) -> dict[str, Array]:
    """For each control's name, the modulus of its pulse on each interval.

    Args:
        source: An optimiser, for its present pulses, or a problem.
        pulses: The pulses to use with a problem; by default its guess.
    """
    return {name: abs(pulse) for name, pulse in _named(source, pulses).items()}


def phase(source: Source, *, pulses: Any = None, unwrap: bool = False) -> dict[str, Array]:
    """For each control's name, φ in Ω = |Ω|·exp(iφ) on each interval, and 0 where Ω is zero.

    Args:
        source: An optimiser, for its present pulses, or a problem.
        pulses: The pulses to use with a problem; by default its guess.
        unwrap: Add multiples of 2π to make φ continuous. Otherwise it lies in (−π, π].
    """
    # Adding zero turns −0.0, whose angle is ±π, into 0.0.
    angles = {name: np.angle(pulse + 0j) for name, pulse in _named(source, pulses).items()}
    return {name: np.unwrap(angle) for name, angle in angles.items()} if unwrap else angles


def spectrum(source: Source, frequencies: Any = None, *, pulses: Any = None) -> Spectrum:
    """|∫ Ω(t) exp(−iωt) dt| of each stepwise pulse, exact on any time grid.

    A component Ω ∝ exp(+iΔt) shows at ω = +Δ. If a `Drive`'s operator lowers, as b or |0⟩⟨1|
    does, that component drives the transition whose upper level lies Δ above its lower one, so
    peaks land on transitions. For an operator that raises they land on their mirror images.

    Args:
        source: An optimiser, for its present pulses, or a problem.
        frequencies: The angular frequencies ω. By default they run from −π/dt to π/dt for the
            mean interval dt, in steps of a quarter of 2π/T.
        pulses: The pulses to use with a problem; by default its guess.

    Examples:
        >>> import numpy as np, octlab
        >>> from octlab.analysis import spectrum
        >>> cosine = lambda t: np.cos(4 * np.pi * t)
        >>> omega, magnitudes = spectrum(octlab.models.qubit(), pulses=cosine)
        >>> print(abs(omega[magnitudes["x"].argmax()] / np.pi).round(2))
        4.0
    """
    problem, columns = resolve_pulses(source, pulses)
    named, tlist = problem.system.controls.to_pulses(columns), problem.tlist - problem.tlist[0]
    if frequencies is None:
        half = _OVERSAMPLING * len(columns) // 2
        omega = np.arange(-half, half + 1) * (2 * math.pi / (_OVERSAMPLING * tlist[-1]))
    else:
        omega = checked_frequencies("frequencies", frequencies)
    return Spectrum(omega, {name: abs(transform(p, tlist, omega)) for name, p in named.items()})


def checked_frequencies(name: str, value: Any) -> Array:
    try:
        omega = np.atleast_1d(value)
        is_valid = omega.dtype.kind in "iuf" and omega.ndim == 1 and np.isfinite(omega).all()
    except ValueError:
        is_valid = False
    if not is_valid:
        raise ValueError(f"{name} must be a list of finite real numbers, but was {shown(value)}.")
    return omega.astype(float)


def _named(source: Source, pulses: Any) -> dict[str, Array]:
    problem, columns = resolve_pulses(source, pulses)
    return problem.system.controls.to_pulses(columns)
