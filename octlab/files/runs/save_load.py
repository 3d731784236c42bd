"""Saving a run, and going on with it later. `docs/files.md` describes the format."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from octlab._checks import Array, frozen, shown
from octlab._csv import write_table
from octlab._version import __version__
from octlab._warnings import warn
from octlab.files.runs._archive import read_archive, write_archive
from octlab.files.runs._given import (
    RESERVED,
    GivenFormulas,
    WrongFunction,
    check_last_iteration,
    formula_keywords,
    free_keyword,
)
from octlab.files.runs._migrations import older_ensemble, upgrade, widened, with_own_formulas
from octlab.files.runs._stored_data import Pool, decode, encode, joined, split
from octlab.files.runs._stored_problem import decode_problem, encode_problem
from octlab.files.runs._stored_states import decode_states, encode_states
from octlab.optimizers import Grape, History, Krotov, Optimizer
from octlab.optimizers.history import Record
from octlab.optimizers.own_method import plain_copy
from octlab.optimizers.runner import Kept
from octlab.optimizers.stops import describe_changed_functional
from octlab.problems import Ensemble

_METHODS: dict[str, type[Optimizer]] = {"Krotov": Krotov, "Grape": Grape}

# Of the earlier states, as many as fit in this go into the file. Rewinding recomputes the rest.
_CHECKPOINT_BYTES = 8 * 2**20

_SCALARS = ("J_T", "penalty", "running_cost", "propagations", "seconds", "slope", "rose", "error")


def save(opt: Optimizer, path: str | os.PathLike[str]) -> None:
    """Write a run, with its problem and its history, to one `.npz` file.

    The file is replaced in one step, so a crash leaves either the old run or the new one.
    """
    if not isinstance(opt, Optimizer):
        raise TypeError(f"opt must be an optimiser, such as Krotov, but was {shown(opt)}.")
    kept, data = opt.runner.kept(_CHECKPOINT_BYTES), Pool()
    problem_header, problem_arrays = encode_problem(opt.problem, data)
    method = _encode_method(opt, problem_header, data)
    header, arrays = encode_states(kept.snapshots, data)
    header["data"], arrays["data"] = joined(data)
    header |= method | {
        "written_by": f"octlab {__version__}",
        "problem": problem_header,
        "changes": list(kept.changes.items()),
        "inherited": kept.inherited,
    }
    write_archive(path, header, problem_arrays | arrays | _encode_history(kept))
    change = opt.problem.system.controls.changed_formula()
    with contextlib.suppress(Exception):  # The run is saved, whatever a functional does now.
        change = change or describe_changed_functional(kept.snapshots[-1])
    if change:
        warn(f"{change} The run was saved, and load will need the function as it was at first.")


def load(
    path: str | os.PathLike[str], *, method: type[Optimizer] | None = None, **functions: Any
) -> Optimizer:
    """Open a saved run as the optimiser that it was. It goes on with the same numbers.

    No code in the file is run. A file that unpacks to more than 1 GiB is refused.

    Args:
        path: What `save` wrote.
        method: For a run of your own method, its class.
        functions: What a file cannot hold: your `functional`, the function of each `Formula`
            under its control's name, and any function among your method's attributes. If the
            members of an `Ensemble` have different functions, give a list with one for each.
    """
    header, arrays = read_archive(path)
    is_older = header["version"] < 3
    with _damage_reported(path):
        upgrade(header, arrays)
        name, asked_for = str(header["method"]), dict(header["asked_for"].items())
        built_in = None if header["is_own"] else _METHODS[name]
        needed, paths = _keywords(header), {k: Path(v) for k, v in header["paths"].items()}
    opt = object.__new__(_checked_method(method, name, built_in))
    if not set(needed) <= set(functions) <= {*needed, *paths}:
        raise TypeError(
            "The other keywords must give back what the file could not hold, which is "
            f"{', '.join(needed) or 'nothing'}, but were {', '.join(functions) or 'missing'}."
        )
    with _damage_reported(path):
        data = split(header["data"], arrays["data"])
        attributes = {
            k: plain_copy(k, decode(v, data), np.array) for k, v in header["attributes"].items()
        }
        kept = _decode_run(header, arrays, data, functions, is_older)
    attributes |= paths | {k: functions[k] for k in paths if k in functions and k not in needed}
    attributes |= {name: functions[keyword] for name, keyword in asked_for.items()}
    check_last_iteration(kept.snapshots[-1], 1 if is_older else None)
    with _damage_reported(path):
        opt.__setstate__((with_own_formulas(kept) if is_older else kept, attributes))
    if is_older:
        opt.runner.correct_present()
    return opt


def keywords_to_load(opt: Optimizer) -> dict[str, str]:
    """Those that `load` needs for this run, each with a reminder of its value."""
    problem = encode_problem(opt.problem, Pool())[0]
    header = _encode_method(opt, problem, Pool()) | {"problem": problem}
    header["functional"] = opt.runner.present.objective.functional is not None
    lists = [formula_keywords(problem)[name] for name in opt.problem.system.controls.differing]
    own = {"method": type(opt).__name__} if header["is_own"] else {}
    return own | {keyword: "[...]" if keyword in lists else "..." for keyword in _keywords(header)}


def write_history(path: str | os.PathLike[str], history: History | Optimizer) -> None:
    """Write a history as CSV, a row an iteration. A value that was not evaluated stays empty."""
    if isinstance(history, Optimizer):
        history = history.history
    if not isinstance(history, History):
        raise TypeError(f"history must be a History or an optimiser, but was {shown(history)}.")
    names = ("iteration", "J_T", "error", "running_cost", "propagations", "seconds")
    columns = {name: getattr(history, name) for name in names}
    if (history.total != history.J_T).any():
        columns["total"] = history.total
    columns |= {f"term_{index + 1}": term for index, term in enumerate(history.terms.T)}
    columns |= {f"lambda_a {name}": values for name, values in history.lambda_a.items()}
    changes = history.changes
    rows = [
        [*numbers, changes.get(n)]
        for n, numbers in enumerate(zip(*(c.tolist() for c in columns.values()), strict=True))
    ]
    write_table(path, [*columns, "changed to"], rows)


def _keywords(header: Mapping[str, Any]) -> list[str]:
    keywords = [*formula_keywords(header["problem"]).values()]
    keywords += ["functional"] * header["functional"] + list(map(str, header["asked_for"].values()))
    return list(dict.fromkeys(keywords))


def _encode_method(opt: Optimizer, problem: Mapping[str, Any], data: Pool) -> dict[str, Any]:
    is_own = type(opt) not in _METHODS.values()
    attributes, paths, unsaved = {}, {}, {}
    for name, value in opt.__getstate__()[1].items() if is_own else ():
        try:
            attributes[name] = encode(plain_copy(name, value), data)
        except (TypeError, RecursionError):
            if isinstance(value, Path):
                paths[name] = value.as_posix()
            else:
                unsaved[name] = value
    return {
        "method": type(opt).__name__,
        "is_own": is_own,
        "attributes": attributes,
        "paths": paths,
        "asked_for": _attribute_keywords(opt, problem, unsaved),
    }


def _attribute_keywords(
    opt: Optimizer, problem: Mapping[str, Any], attributes: Mapping[str, Any]
) -> dict[str, str]:
    """An attribute's keyword is its name, unless that stands for something else."""
    meanings: dict[str, Any] = dict.fromkeys(RESERVED)
    if functional := opt.runner.present.objective.functional:
        meanings["functional"] = functional
    controls = opt.problem.system.controls
    for name, keyword in formula_keywords(problem).items():
        guess = controls.terms[controls.names.index(name)].guess
        meanings[keyword] = None if name in controls.differing else getattr(guess, "function", None)
    return {
        name: name
        if meanings.get(name, value) is value
        else free_keyword(name, "_attribute", (*meanings, *attributes))
        for name, value in attributes.items()
    }


def _checked_method(method: Any, name: str, built_in: type[Optimizer] | None) -> type[Optimizer]:
    if built_in and method in (None, built_in):
        return built_in
    is_optimizer = isinstance(method, type) and issubclass(method, Optimizer)
    if built_in or not is_optimizer or method in (Optimizer, *_METHODS.values()):
        rule = (
            f"left out for a run of {name}"
            if built_in
            else f"your class {name}, which made this run"
        )
        raise TypeError(f"method must be {rule}, but was {shown(method)}.")
    if method.__name__ != name:
        warn(f"This run was made by {name}, and goes on with {method.__name__}.")
    return method


@contextlib.contextmanager
def _damage_reported(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except WrongFunction:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise ValueError(
            f"path must be a run written by octlab.save, but {os.fspath(path)!r} is damaged: "
            f"{cause}."
        ) from error


def _encode_history(kept: Kept) -> dict[str, Array]:
    history = History(kept.records, {}, kept.problem.system.controls.names)
    columns = {name: np.array([getattr(r, name) for r in kept.records]) for name in _SCALARS}
    columns["terms"] = history.terms
    columns["lambda_a"] = np.stack(list(history.lambda_a.values()), axis=1)
    return {f"history_{name}": values for name, values in columns.items()}


def _decode_history(arrays: Mapping[str, Array]) -> list[Record]:
    scalars = zip(*(arrays[f"history_{name}"].tolist() for name in _SCALARS), strict=True)
    rows = zip(scalars, arrays["history_terms"], arrays["history_lambda_a"], strict=True)
    return [
        Record(
            terms=frozen(terms[~np.isnan(terms)]),
            lambda_a=tuple(lambdas[~np.isnan(lambdas)].tolist()),
            **dict(zip(_SCALARS, numbers, strict=True)),
        )
        for numbers, terms, lambdas in rows
    ]


def _decode_run(
    header: Mapping[str, Any],
    arrays: Mapping[str, Array],
    data: list[Array],
    functions: Mapping[str, Any],
    is_older: bool,
) -> Kept:
    given = GivenFormulas(header["problem"], functions)
    parameters = data[header["states"][0]["parameters"]].size
    combine = partial(older_ensemble, parameters) if is_older else Ensemble
    problem = decode_problem(header["problem"], arrays, data, given, combine)
    if is_older:
        arrays = {**arrays, "pulse_arrays": widened(arrays["pulse_arrays"], problem)}
    functional = functions["functional"] if header["functional"] else None
    if header["functional"] and not callable(functional):
        raise WrongFunction(f"functional must be a function, but was {shown(functional)}.")
    states = decode_states(problem, header, arrays, data, functional)
    records = _decode_history(arrays)
    if states[0].iteration != 0 or states[-1].iteration != len(records) - 1:
        raise ValueError("its states do not match its history")
    changes = {int(n): str(text) for n, text in header["changes"]}
    return Kept(problem, states, records, changes, int(header["inherited"]))
