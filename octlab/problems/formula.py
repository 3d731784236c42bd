"""A pulse as a function of time and a few numbers."""

import copy
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from octlab._checks import Array, described, frozen, shown
from octlab.problems import samples


class UndefinedPulse(ValueError):
    """A formula has no finite value for these parameters. A line search then steps back."""


class Formula:
    """A guess that is `function(t, **parameters)`, where the parameters are what is optimised.

    One name in two formulas of a problem is one parameter. `opt.parameters` has their values.

    Args:
        function: Gets the array of midpoints as `t`, and returns the pulse at each. It must be
            smooth in its parameters, since it is differentiated numerically. The other variables
            that it uses must keep their values.
        **parameters: The values to start from: real numbers or arrays, in any units.

    Examples:
        >>> import numpy as np, qutip, octlab
        >>> bump = octlab.Formula(lambda t, peak: peak * np.sin(np.pi * t) ** 2, peak=1)
        >>> x = octlab.Control(qutip.sigmax(), bump)
        >>> opt = octlab.Grape(octlab.GateProblem(0, [x], np.linspace(0, 1, 51), qutip.sigmax()))
        >>> _ = opt.run(20, progress=False)
        >>> round(opt.parameters["peak"], 4)
        3.1416
    """

    def __init__(self, function: Callable[..., Any], /, **parameters: Any) -> None:
        if not callable(function):
            raise TypeError(
                f"function must be a function f(t, **parameters), but was {shown(function)}."
            )
        if not parameters:
            raise TypeError(
                "parameters must give at least one value to start from, as in "
                "Formula(function, amplitude=1.0), but were missing."
            )
        self._function = function
        self._parameters = {name: _real(name, value) for name, value in parameters.items()}

    @property
    def function(self) -> Callable[..., Any]:
        """The function, as it was given."""
        return self._function

    @property
    def parameters(self) -> dict[str, Any]:
        """The values to start from."""
        return copy.deepcopy(self._parameters)

    def __repr__(self) -> str:
        values = (f", {name}={shown(value)}" for name, value in self._parameters.items())
        return f"Formula({getattr(self._function, '__name__', 'function')}{''.join(values)})"


class FormulaPulses(dict[str, Array]):
    """Pulses by name that also remember the parameters from which formulas made them.

    They are handed out where problems have different functions for the same parameters. A problem
    that is given them plays its own function, for each control whose samples were not edited.
    """

    def __init__(self, pulses: Mapping[str, Array], parameters: Mapping[str, Any]) -> None:
        super().__init__(pulses)
        self.parameters, self._original = parameters, copy.deepcopy(dict(pulses))

    def is_unedited(self, name: str) -> bool:
        return name in self._original and np.array_equal(self[name], self._original[name])


def evaluate(
    label: str, function: Callable[..., Any], times: Array, parameters: Mapping[str, Any]
) -> Array:
    """One finite value for each time."""
    try:
        with np.errstate(all="ignore"):
            result = function(times.copy(), **parameters)
    except Exception as error:
        raise (UndefinedPulse if isinstance(error, ArithmeticError | ValueError) else TypeError)(
            f"{label} must be a formula that takes an array of times and {_listed(parameters)}, "
            f"but it raised {described(error)}"
        ) from error
    values = samples.numbers(result)
    if values is None or values.shape not in ((), times.shape):
        raise (TypeError if values is None else ValueError)(
            f"{label} must be a formula that returns {len(times)} numbers, of shape {times.shape} "
            f"like t, but it returned {shown(result)}."
        )
    values = np.broadcast_to(values, times.shape)
    if not (finite := np.isfinite(values)).all():
        raise UndefinedPulse(
            f"{label} must be finite, but was {values[finite.argmin()]} at "
            f"t = {times[finite.argmin()]:g}, with {_listed(parameters)}."
        )
    return values


def sample(label: str, pulse: Any, tlist: Array) -> samples.Sampled:
    """`samples.sample`, for a formula too."""
    if not isinstance(pulse, Formula):
        return samples.sample(label, pulse, tlist)

    def at(times: Array) -> Array:
        return evaluate(label, pulse.function, times, pulse.parameters)

    return samples.Sampled(frozen(at(samples.midpoints(tlist))), formula=at)


def _listed(parameters: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={shown(value)}" for name, value in parameters.items())


def _real(name: str, value: Any) -> float | Array:
    array = samples.numbers(value)
    if array is None or array.dtype == complex or not array.size:
        raise TypeError(
            f"{name} must be a real number or an array of them, but was {shown(value)}. Give a "
            "complex value as two parameters, and keep constants inside the function."
        )
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but was {shown(array.tolist())}.")
    return array if array.ndim else float(array)
