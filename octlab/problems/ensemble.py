"""One set of pulses for several problems."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn, Self

import numpy as np

from octlab._checks import Array, frozen, normalised_weights, shown
from octlab._summary import Rows
from octlab._warnings import warn
from octlab.problems._controls import Term
from octlab.problems._gate import GateProblem
from octlab.problems._shared_controls import identity
from octlab.problems.formula import Formula
from octlab.problems.problem import Problem, title
from octlab.problems.system import Mixture, System


class Ensemble(Problem):
    """One set of pulses for several problems, such as one model with uncertain parameters.

    It goes wherever a problem does. `error` and J_T are weighted means over the members, and the
    cost grows linearly with their number. The guess is that of the first.

    Where the guesses are formulas, each member plays its own function, such as one with its own
    gain or filter, and they share the parameters. `opt.pulses` then has the samples of the first
    member, and remembers the parameters, so any member that is given it plays its own function.

    Args:
        problems: Gates on equally many logical states, or state problems. They share `tlist`,
            and the names, kinds, shapes, bounds and bandwidths of their controls. Anything else
            may differ, even the number of levels.
        weights: One for each problem; they are scaled to sum to 1. By default they are equal.
        name: A title for summaries.

    Examples:
        >>> import numpy as np, qutip, octlab
        >>> X = qutip.sigmax()
        >>> def flip(gain):
        ...     return octlab.GateProblem(0, [octlab.Control(gain * X / 2, np.pi)], [0, 1], X)
        >>> octlab.Ensemble([flip(0.9), flip(1), flip(1.2)]).errors().round(4).tolist()
        [0.0163, 0.0, 0.0637]
    """

    def __init__(self, problems: Any, weights: Any = None, *, name: str | None = None) -> None:
        listed = _listed(problems)
        shares = normalised_weights(weights, len(listed), "problem")
        if weights is not None and abs(np.sum(given := np.array(weights, float)) - 1) < 1e-14:
            shares = given  # Those of a saved run or of a copy keep their last bits.
        members: list[Problem] = []
        parts: list[float] = []
        for index, (problem, share) in enumerate(zip(listed, shares, strict=True)):
            for member in members_of(problem):
                members.append(_like(members[0] if members else member, member, index))
            parts += list(share * problem.system.shares)
        self._problems = tuple(members)
        system = Mixture([member.system.only("") for member in members], frozen(parts))
        super().__init__(system, name, members[0].time_unit)

    @property
    def problems(self) -> tuple[Problem, ...]:
        """The members. Those of an ensemble within the ensemble are listed one by one."""
        return self._problems

    @property
    def weights(self) -> Array:
        """The weight of each member. They sum to 1."""
        return self.system.shares.copy()

    def errors(self, pulses: Any = None) -> Array:
        """The error of each member."""
        columns = self.system.controls.to_columns(pulses)
        return np.array(self.system.each(System.error, columns))

    def replace(self, *, guess: Any = None, c_ops: Any = None, **changes: Any) -> Self:
        """A copy with other `problems`, `weights` or `name`. Other changes go to every member."""
        weights = changes.pop("weights", None if "problems" in changes else self.weights)
        problems, name = changes.pop("problems", self._problems), changes.pop("name", self.name)
        members = [p.replace(guess=guess, c_ops=c_ops, **changes) for p in _listed(problems)]
        if guess is not None:
            controls = self.system.controls
            names = guess if isinstance(guess, Mapping) else controls.names
            controls.warn_if_formulas_are_replaced("guess", names)
        return type(self)(members, weights, name=name)

    def __getattr__(self, name: str) -> NoReturn:
        is_members = not name.startswith("_") and hasattr(type(self._problems[0]), name)
        cure = f" Each member has its own, as in ensemble.problems[0].{name}." * is_members
        raise AttributeError(f"An Ensemble has no attribute {name!r}.{cure}")

    def _system_rows(self) -> Rows:
        kinds = dict.fromkeys(f"{title(p)} on {p.dimension} levels" for p in self._problems)
        rows = [("members", f"{len(self._problems)}: {kinds.popitem()[0]}")]
        if kinds:
            rows = [("members", f"{len(self._problems)}, the first a {title(self._problems[0])}")]
        if np.ptp(self.weights):
            rows.append(("weights", f"{self.weights.min():.3g} to {self.weights.max():.3g}"))
        system = self.system
        if names := system.controls.differing:
            rows.append(("note", f"Each member plays its own formula for {', '.join(names)}."))
        guess = system.controls.guess
        if not all(system.each(lambda m, own: np.allclose(m.controls.guess, own, atol=0), guess)):
            rows.append(("note", "The members' guesses differ, and that of the first is used."))
        return rows


def members_of(problem: Problem) -> Sequence[Problem]:
    return problem.problems if isinstance(problem, Ensemble) else [problem]


def with_formulas(
    problem: Problem, change: Callable[[Formula], Formula], guess: Any = (), **changes: Any
) -> Problem:
    """`problem.replace`, where each `Formula` that `guess` leaves out goes through `change`."""
    changed: dict[tuple[object, ...], Formula] = {}
    members, first = [], problem.system.controls.terms
    for member in members_of(problem):
        guesses = dict(guess)
        for model, term in zip(first, member.system.controls.terms, strict=True):
            if term.name not in guesses and all(
                isinstance(t.guess, Formula) for t in (model, term)
            ):
                # Members that shared a function still do, which keeps it to one evaluation.
                guesses[term.name] = changed.setdefault(identity(term), change(term.guess))
        members.append(member.replace(guess=guesses, **changes))
    if isinstance(problem, Ensemble):
        return type(problem)(members, problem.weights, name=problem.name)
    return members[0]


def _listed(problems: Any) -> list[Problem]:
    is_list = hasattr(problems, "__iter__") and not isinstance(problems, str | dict)
    if not (listed := list(problems) if is_list else []):
        raise (ValueError if is_list else TypeError)(
            f"problems must be a list of at least one problem, but was {shown(problems)}."
        )
    for index, problem in enumerate(listed):
        if not isinstance(problem, Problem):
            raise TypeError(f"problems[{index}] must be a problem, but was {shown(problem)}.")
    return listed


def _like(first: Problem, member: Problem, index: int) -> Problem:
    """The member, with its controls in the order of the first."""

    def require(is_same: bool, what: str, expected: Any, found: Any) -> None:
        if not is_same:
            raise ValueError(
                f"problems[{index}] must have {what} of problems[0], {expected}, but had {found}."
            )

    require(_kind(first) == _kind(member), "the kind of target", _kind(first), _kind(member))
    grids = [
        f"{len(t)} points from {t[0]:g} to {t[-1]:g} {p.time_unit or ''}".rstrip()
        for p, t in ((first, first.tlist), (member, member.tlist))
    ]
    tolerance = 1e-9 * np.diff(first.tlist).min()
    is_same = grids[0] == grids[1] and abs(first.tlist - member.tlist).max() <= tolerance
    require(is_same, "the tlist", grids[0], "others" if grids[0] == grids[1] else grids[1])
    names, own = first.system.controls.names, member.system.controls.names
    require(set(names) == set(own), "the controls", names, own)
    terms = dict(zip(own, member.system.controls.terms, strict=True))
    for model in first.system.controls.terms:
        term = terms[str(model.name)]
        for what, (expected, found) in _differences(model, term).items():
            require(False, f"for its control {model.name!r} the {what}", expected, found)
        if isinstance(term.guess, Formula) and not isinstance(model.guess, Formula):
            warn(
                f"The Formula of {model.name!r} in problems[{index}] is not used, because "
                "problems[0] has none. All members play the same free samples."
            )
    held = first.system.controls.shapes == 0
    if names != own:
        member = member.replace(controls=[terms[name] for name in names])
    fixed = [p.system.controls.guess[held] for p in (first, member)]
    is_same = np.allclose(fixed[0], fixed[1], atol=0)
    require(is_same, "the guess", "wherever the controls' shape is zero", "another")
    return member


def _kind(problem: Problem) -> str:
    return f"a gate on {problem.d} states" if isinstance(problem, GateProblem) else "a state"


def _differences(model: Term, term: Term) -> dict[str, tuple[Any, Any]]:
    pairs = {
        "kind": (type(model).__name__, type(term).__name__),
        "bound": (model.bound, term.bound),
        "bandwidth": (model.bandwidth, term.bandwidth),
    }
    if not np.allclose(model.shape, term.shape):
        pairs["shape"] = "sample by sample", "another"
    return {what: pair for what, pair in pairs.items() if pair[0] != pair[1]}
