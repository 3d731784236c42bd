"""What a file cannot hold: the keywords by which `load` gets it back, and the checks on it."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

from octlab._checks import Array
from octlab.optimizers.snapshot import Snapshot
from octlab.problems.formula import Formula, sample

# The arguments of `load` itself.
RESERVED = ("path", "method")

_OLD_VALUES = "Any other variable that it uses must have the value that it had for the run."


class WrongFunction(TypeError):
    """What was given back to `load` is not what the run was made with."""


def free_keyword(name: str, suffix: str, taken: Collection[str]) -> str:
    while name in taken:
        name += suffix
    return name


def formula_keywords(problem: Mapping[str, Any]) -> dict[str, str]:
    """From the header of a problem: the keyword for each control that has a formula."""
    members = problem.get("members", [problem])
    names = [str(e["name"]) for each in members for e in each["controls"] if e["formula"]]
    reserved = (*RESERVED, "functional")
    return {
        name: free_keyword(name, "_formula", (*reserved, *names)) if name in reserved else name
        for name in names
    }


class GivenFormulas:
    """Makes each formula from what `load` was given: a function, or a list with one a member."""

    def __init__(self, problem: Mapping[str, Any], functions: Mapping[str, Any]) -> None:
        self._keywords, self._functions = formula_keywords(problem), functions
        self._members = len(problem.get("members", [problem]))
        self._known: dict[tuple[str, int], Callable[..., Any]] = {}

    def formula(
        self, member: int, entry: Mapping[str, Any], parameters: Any, tlist: Array, guess: Array
    ) -> Formula:
        keyword = label = self._keywords[entry["name"]]
        given, cure = self._functions[keyword], _OLD_VALUES
        if isinstance(given, list | tuple):
            if len(given) != self._members:
                raise WrongFunction(
                    f"{keyword} must be one function, or a list of {self._members} with that of "
                    f"each member, but was a list of {len(given)}."
                )
            given, label = given[member], f"{keyword}[{member}]"
        elif self._members > 1:
            cure = f"If the members have different functions, give a list of all {self._members}."
        rule = f"{label} must be the function of the Formula that this run was made with, but"
        try:
            formula = Formula(given.function if isinstance(given, Formula) else given, **parameters)
            found, again = (sample(label, formula, tlist).values for _ in range(2))
        except (TypeError, ValueError) as error:
            raise WrongFunction(f"{rule} was not. {error}") from error
        # A function with noise of its own cannot be checked.
        if (found == again).all() and abs(found - guess).max() > 1e-9 * abs(guess).max():
            raise WrongFunction(f"{rule} gave another guess. {cure}")
        return Formula(self._as_shared(keyword, entry["function"], formula.function), **parameters)

    def _as_shared(self, keyword: str, number: int | None, function: Any) -> Callable[..., Any]:
        """Members share one object exactly where they did before, so the columns are the same."""
        if number is None:
            return function
        if (keyword, number) not in self._known:
            is_taken = any(k == keyword and f is function for (k, _), f in self._known.items())
            self._known[keyword, number] = partial(function) if is_taken else function
        return self._known[keyword, number]


def check_last_iteration(last: Snapshot, members: int | None = None) -> None:
    """A user's functions must give it again, for all members or for so many."""
    controls = last.objective.system.controls
    if (formulas := controls.formulas) and not formulas.is_noisy:
        pulses = controls.with_formulas_at(last.pulses, last.parameters)
        gaps = abs(pulses - last.pulses)[:, controls.places[:members]]
        if gaps.max() > 1e-9 * abs(pulses[:, controls.curves[-1][1]]).max():
            raise WrongFunction(
                f"{' and '.join(formulas.names)} must be the function of the Formula that this run "
                f"was made with, but gave other pulses for iteration {last.iteration}. "
                + _OLD_VALUES
            )
    if (found := last.changed_functional()) is not None:
        raise WrongFunction(
            "functional must be the function that this run was made with, which gave "
            f"{last.J_T:.6g} for iteration {last.iteration}, but gave {found:.6g}."
        )
