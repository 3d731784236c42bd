"""Saving a run, and going on with it later. `docs/files.md` describes the format."""

import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from octlab._checks import Array, frozen, shown
from octlab._csv import write_table
from octlab._version import __version__
from octlab._warnings import warn
from octlab.files.runs._archive import read_archive, write_archive
from octlab.files.runs._migrations import upgrade
from octlab.files.runs._stored_data import Pool, decode, encode, joined, split
from octlab.files.runs._stored_problem import (
    WrongFunction,
    decode_problem,
    encode_problem,
    formula_keywords,
)
from octlab.files.runs._stored_states import decode_states, encode_states
from octlab.optimizers import Grape, History, Krotov, Optimizer
from octlab.optimizers.history import Record
from octlab.optimizers.own_method import plain_copy
from octlab.optimizers.runner import Kept
from octlab.optimizers.snapshot import Snapshot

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
    method = _encode_method(opt, data)
    problem_header, problem_arrays = encode_problem(opt.problem, data)
    header, arrays = encode_states(kept.snapshots, data)
    header["data"], arrays["data"] = joined(data)
    header |= method | {
        "written_by": f"octlab {__version__}",
        "problem": problem_header,
        "changes": list(kept.changes.items()),
    }
    write_archive(path, header, problem_arrays | arrays | _encode_history(kept))


def load(
    path: str | os.PathLike[str], *, method: type[Optimizer] | None = None, **functions: Any
) -> Optimizer:
    """Open a saved run as the optimiser that it was. It goes on with the same numbers.

    No code in the file is run. A file that unpacks to more than 1 GiB is refused.

    Args:
        path: What `save` wrote.
        method: For a run of your own method, its class.
        functions: What a file cannot hold: your `functional`, the function of each `Formula`
            under its control's name, and any function among your method's attributes.
    """
    header, arrays = read_archive(path)
    with _damage_reported(path):
        upgrade(header, arrays)
        name, asked_for = str(header["method"]), list(map(str, header["asked_for"]))
        built_in = None if header["is_own"] else _METHODS[name]
        needed = formula_keywords(header["problem"]) + ["functional"] * header["functional"]
    opt = object.__new__(_checked_method(method, name, built_in))
    if set(functions) != {*needed, *asked_for}:
        raise TypeError(
            "The other keywords must give back what the file could not hold, which is "
            f"{', '.join(needed + asked_for) or 'nothing'}, but were "
            f"{', '.join(functions) or 'missing'}."
        )
    with _damage_reported(path):
        data = split(header["data"], arrays["data"])
        saved = {
            k: plain_copy(k, decode(v, data), np.array) for k, v in header["attributes"].items()
        }
        kept = _decode_run(header, arrays, data, functions)
    _check_functions(kept.snapshots[-1])
    with _damage_reported(path):
        opt.__setstate__((kept, saved | {name: functions[name] for name in asked_for}))
    return opt


def keywords_to_load(opt: Optimizer) -> dict[str, str]:
    """Those that `load` needs for this run, each with a reminder of its value."""
    method, problem = _encode_method(opt, Pool()), encode_problem(opt.problem, Pool())[0]
    functions = formula_keywords(problem) + method["asked_for"]
    functions += ["functional"] * bool(opt.runner.present.objective.functional)
    own = {"method": method["method"]} if method["is_own"] else {}
    return own | dict.fromkeys(functions, "...")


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


def _encode_method(opt: Optimizer, data: Pool) -> dict[str, Any]:
    is_own, attributes, asked_for = type(opt) not in _METHODS.values(), {}, []
    for name, value in opt.__getstate__()[1].items() if is_own else ():
        try:
            attributes[name] = encode(plain_copy(name, value), data)
        except TypeError:
            asked_for.append(name)
    name = type(opt).__name__
    return {"method": name, "is_own": is_own, "attributes": attributes, "asked_for": asked_for}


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


def _check_functions(last: Snapshot) -> None:
    """A user's functions must give the last iteration again."""
    objective, curves = last.objective, last.objective.system.controls.curves
    # The formulas' parameters come last.
    for curve, columns in curves[-1:]:
        pulses = curve.pulses(last.parameters[-len(curve.start) :])
        if abs(pulses - last.pulses[:, columns]).max() > 1e-9 * abs(pulses).max():
            raise WrongFunction(
                f"{' and '.join(curve.names)} must be the function of the Formula that this run "
                f"was made with, but gave other pulses for iteration {last.iteration}."
            )
    if objective.functional:
        found = objective.swept(last.pulses, last.splits).J_T
        if not math.isclose(found, last.J_T, rel_tol=1e-7, abs_tol=1e-10):
            raise WrongFunction(
                "functional must be the function that this run was made with, which gave "
                f"{last.J_T:.6g} for iteration {last.iteration}, but gave {found:.6g}."
            )


@contextmanager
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
) -> Kept:
    problem = decode_problem(header["problem"], arrays, data, functions)
    functional = functions["functional"] if header["functional"] else None
    if header["functional"] and not callable(functional):
        raise WrongFunction(f"functional must be a function, but was {shown(functional)}.")
    states = decode_states(problem, header, arrays, data, functional)
    records = _decode_history(arrays)
    if states[0].iteration != 0 or states[-1].iteration != len(records) - 1:
        raise ValueError("its states do not match its history")
    return Kept(problem, states, records, {int(n): str(text) for n, text in header["changes"]})
