"""A coefficient in one of QuTiP's nested lists, read as `mesolve` reads it."""

import contextlib
import inspect
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import qutip
from scipy.interpolate import BSpline, PPoly, make_interp_spline

from octlab._checks import Array
from octlab.problems import samples


def read(label: str, coefficient: Any, tlist: Array, args: Mapping[str, Any]) -> samples.Sampled:
    if isinstance(coefficient, str):
        return _formula(label, coefficient, tlist, args)
    if callable(coefficient):
        return read_function(label, coefficient, tlist, args)
    sampled, knots = samples.sample(label, coefficient, tlist), samples.numbers(coefficient)
    if knots is None or knots.shape != tlist.shape:
        return sampled
    # QuTiP's own spline takes any grid in seconds for an even one.
    spline = make_interp_spline(tlist, knots, k=min(3, len(tlist) - 1))
    return replace(sampled, values=spline(samples.midpoints(tlist)), function=spline, knots=knots)


def read_function(
    label: str, function: Callable[..., Any], tlist: Array, args: Mapping[str, Any]
) -> samples.Sampled:
    if isinstance(function, qutip.Coefficient | PPoly | BSpline):
        with contextlib.suppress(Exception):
            function = qutip.coefficient(function).replace_arguments(dict(args))
            return samples.sample(label, lambda t: function(t), tlist)
    with contextlib.suppress(TypeError, ValueError):
        return samples.sample(label, _as_qutip_calls(function, dict(args)), tlist)
    # Some functions that QuTiP cannot call have a plain meaning, such as f(t, parameters).
    return samples.sample(label, function, tlist, args)


def _as_qutip_calls(function: Callable[..., Any], args: dict[str, Any]) -> samples.Function:
    parameters = inspect.signature(function).parameters
    takes_all = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    style = "auto"
    with contextlib.suppress(KeyError):  # The setting may go when QuTiP drops f(t, args).
        style = qutip.settings.core["function_coefficient_style"]
    if style == "dict" or (style == "auto" and list(parameters) == ["t", "args"] and not takes_all):
        return lambda t: function(t, args)
    named = args if takes_all else {k: args[k] for k in list(parameters)[1:] if k in args}
    return lambda t: function(t, **named)


def _formula(label: str, text: str, tlist: Array, args: Mapping[str, Any]) -> samples.Sampled:
    try:
        with warnings.catch_warnings():
            # QuTiP warns when it cannot compile a formula, which sampling does not need.
            warnings.simplefilter("ignore")
            options = qutip.CompilationOptions(use_cython=False)
            formula = qutip.coefficient(text, args=dict(args), compile_opt=options)
            return samples.sample(label, formula, tlist)
    except Exception as error:
        raise ValueError(
            f"{label} must be a formula in t and args, but {text!r} gave: {error}"
        ) from error
