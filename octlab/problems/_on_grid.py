"""A control with its guess and its shape sampled on a problem's grid, and checked."""

import copy

import numpy as np
import qutip

from octlab import shapes
from octlab._checks import Array
from octlab.problems import formula, samples
from octlab.problems._bounds import Bounds
from octlab.problems._controls import Term, as_columns, as_pulse, limits

_EDGE_FRACTION = 0.05


def default_shape(tlist: Array) -> Array:
    envelope = shapes.flattop(tlist[0], tlist[-1], _EDGE_FRACTION * np.ptp(tlist))
    return envelope(samples.midpoints(tlist))


def on_grid(
    term: Term, tlist: Array, name: str, subsystems: tuple[int, ...], pulse: samples.Sampled
) -> Term:
    """A copy with a name, and with one value of the guess and the shape for each interval."""
    shape = default_shape(tlist) if term.shape is None else term.shape
    label = f"the shape of {name!r}"
    shape = samples.real(label, samples.sample(label, shape, tlist).values, "")
    if shape.min() < -1e-12 * abs(shape).max():
        raise ValueError(f"{label} must not be negative, but reached {shape.min():.3g}.")
    label, clip = f"the guess of {name!r}", Bounds(limits(term)).clip
    given = as_columns(label, term, pulse.values)
    inside = as_pulse(clip(given))
    if pulse.knots is not None:
        # A spline may overshoot a bound that its points keep to, and is then only clipped.
        given = as_columns(label, term, samples.midpoints(pulse.knots))
    if (excess := abs(as_pulse(given - clip(given)))).max() > 1e-12 * abs(given).max():
        n = excess.argmax()
        raise ValueError(
            f"{label} must lie within its bound, {term.bound}, but was {as_pulse(given)[n]:.6g} at "
            f"t = {samples.midpoints(tlist)[n]:g}. Change the guess, or widen the bound."
        )
    is_formula = isinstance(term.guess, formula.Formula)
    if (is_formula or term.bandwidth) and shape.min() <= 0:
        raise ValueError(
            f"the shape of {name!r} must not be zero anywhere, since a bandwidth or a Formula "
            f"moves all samples at once, but was on {(shape <= 0).sum()} intervals. Leave it out."
        )
    if term.bandwidth and isinstance(term.bound, tuple) and not term.bound[0] <= 0 <= term.bound[1]:
        raise ValueError(
            f"the bound of {name!r} must include 0, where a pulse with a bandwidth starts and "
            f"ends, but was {term.bound}. Move the constant part into the drift."
        )
    guess = term.guess if is_formula else inside
    operator = qutip.Qobj(term.operator.data, dims=[list(subsystems)] * 2)
    # The term has been checked, which takes longer than a small problem's whole iteration.
    placed = copy.copy(term)
    vars(placed).update(operator=operator, name=name, guess=guess, shape=np.maximum(shape, 0))
    return placed
