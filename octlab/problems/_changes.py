"""The controls of a problem's copy, from `Problem.replace`."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from octlab._checks import Array
from octlab.problems import formula, samples
from octlab.problems._control_set import ControlSet, listed_controls, names_of
from octlab.problems._controls import Term, by_name, pulses_by_name
from octlab.problems._on_grid import default_shape

SETTINGS = ("shape", "bound", "bandwidth")


def changed_controls(old: ControlSet, guess: Any, changes: Mapping[str, Any]) -> list[Term]:
    if "controls" in changes:
        terms = listed_controls(changes["controls"])
    elif "tlist" in changes:
        tlist = samples.time_grid("tlist", changes["tlist"])
        terms = [_stretched(term, old.tlist, tlist) for term in old.terms]
    else:
        terms = old.terms
    names = names_of(terms)
    settings = {key: by_name(key, changes[key], names) for key in SETTINGS if key in changes}
    if guess is not None:
        settings["guess"] = pulses_by_name("guess", guess, names)
    return [
        dataclasses.replace(
            term, **{key: new[name] for key, new in settings.items() if name in new}
        )
        for name, term in zip(names, terms, strict=True)
    ]


def _stretched(term: Term, old: Array, new: Array) -> Term:
    """Samples keep their place as a fraction of the duration."""
    before, after = ((samples.midpoints(t) - t[0]) / np.ptp(t) for t in (old, new))
    is_formula = isinstance(term.guess, formula.Formula)
    is_default = np.array_equal(term.shape, default_shape(old))
    return dataclasses.replace(
        term,
        guess=term.guess if is_formula else np.interp(after, before, term.guess),
        shape=None if is_default else np.interp(after, before, term.shape),
    )
