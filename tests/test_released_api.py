"""A program written for a release keeps working. Names and optional arguments may be added.

At a release, `python tests/test_released_api.py` adds what is new to the pin.
"""

import argparse
import contextlib
import functools
import inspect
import json
from inspect import Parameter
from pathlib import Path
from unittest import mock

import pytest

import octlab
from octlab import analysis, classroom, cli, models, penalties, shapes, theory, units, widgets

PIN = Path(__file__).parent / "data" / "released_api.json"
MODULES = (octlab, analysis, models, penalties, shapes, theory, units, widgets)
MODULES += (classroom, classroom.figures)
POSITIONAL = "POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"


def signature(function):
    """The name and kind of each parameter, and its default if it has one."""
    return [
        [p.name, p.kind.name]
        + (
            []
            if p.default is Parameter.empty
            else [getattr(p.default, "__name__", repr(p.default))]
        )
        for p in inspect.signature(function).parameters.values()
        if p.name != "self" and not p.name.startswith("_")
    ]


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("octlab")


def class_entries(name, cls):
    bases = [base for base in cls.__mro__ if is_ours(base)]
    public = {getattr(m, n) for m in MODULES for n in m.__all__ if inspect.isclass(getattr(m, n))}
    for base in cls.__mro__[1:-1]:
        if base in public or base.__module__ == "builtins":
            yield f"{name} is a {base.__name__}", "base"
    if hasattr(cls, "_fields"):
        yield f"{name} unpacks to", " ".join(cls._fields)
    yield name, signature(cls) if name not in MADE_BY_OCTLAB else "class"
    for member in {key for base in bases for key in (*vars(base), *inspect.get_annotations(base))}:
        if not member.startswith("_") or member == "__len__":
            value = getattr(cls, member, None)
            yield (
                f"{name}.{member}",
                signature(value) if inspect.isroutine(value) and callable(value) else "attribute",
            )


# Users get these from octlab, or from a subclass, and never call the class.
MADE_BY_OCTLAB = {
    "octlab.History",
    "octlab.OptimizationWarning",
    "octlab.Problem",
    "octlab.analysis.Dynamics",
    "octlab.analysis.Plot",
    "octlab.analysis.Scan",
    "octlab.classroom.Mistake",
}


def command_entries(prog, parser):
    for position, action in enumerate(a for a in parser._actions if not a.option_strings):
        if isinstance(action.choices, dict):
            for name, command in action.choices.items():
                yield from command_entries(f"{prog} {name}", command)
        else:
            yield from argument_entries(f"{prog} argument {position + 1}", action)
    for action in parser._actions:
        for flag in action.option_strings:
            yield from argument_entries(f"{prog} {flag}", action)
    needed = [a.metavar or a.dest for a in parser._actions if a.required and a.nargs != "*"]
    yield f"{prog} requires", " ".join(needed)


def argument_entries(name, action):
    does, kind = type(action).__name__.strip("_"), getattr(action.type, "__name__", "str")
    yield name, f"{does}, {kind}, nargs {action.nargs}, default {action.default}"
    for choice in action.choices or ():
        yield f"{name} {choice}", "choice"


@functools.cache
def present_api():
    api = {}
    for module in MODULES:
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            if inspect.isclass(value):
                api.update(class_entries(name, value))
            else:
                api[name] = signature(value) if callable(value) else "attribute"
    parse = mock.patch.object(
        argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit
    )
    with parse as parsed, contextlib.suppress(SystemExit):
        cli.main([])
    return api | dict(command_entries("octlab", parsed.call_args.args[0]))


def serves(new, old):
    """Whether whatever worked with `old` works with `new`, and means the same."""
    if not (isinstance(old, list) and isinstance(new, list)):
        return new == old
    places, names = [p[0] for p in old if p[1] in POSITIONAL], {p[0]: p for p in new}
    if [p[0] for p in new if p[1] in POSITIONAL][: len(places)] != places:
        return False
    for name, kind, *default in old:
        if (now := names.pop(name, None)) is None or default not in ([], now[2:]):
            return False
        if now[1] != kind and (now[1] != "POSITIONAL_OR_KEYWORD" or kind.startswith("VAR")):
            return False
    return all(default or kind.startswith("VAR") for _, kind, *default in names.values())


def released_api():
    api = json.loads(PIN.read_text(encoding="utf-8")) if PIN.exists() else {}
    # These two defaults have another spelling now. The test of write_pulse holds their meaning.
    for parameter in api.get("octlab.write_pulse", ()):
        if parameter[2:] in (["'ns'"], ["'rad/ns'"]):
            parameter[2] = "'auto'"
    return api


def test_write_pulse_keeps_the_units_of_its_released_defaults(tmp_path):
    pulse = [0.5, 1.5], [0.1, 0.2j]
    octlab.write_pulse(tmp_path / "default.csv", *pulse)
    octlab.write_pulse(tmp_path / "named.csv", *pulse, time_unit="ns", amplitude_unit="rad/ns")
    assert (tmp_path / "default.csv").read_bytes() == (tmp_path / "named.csv").read_bytes()


def test_every_released_name_signature_and_flag_still_serves():
    released, api = released_api(), present_api()
    assert {"octlab.Krotov.run", "octlab.History.J_T", "octlab run --resume"} < set(released)
    broken = {k: (old, api.get(k)) for k, old in released.items() if not serves(api.get(k), old)}
    assert broken == {}


@pytest.mark.parametrize(
    ("new", "is_safe"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a, b=1, *, d=0, c=2, **more: 0, True),
        (lambda a=0, b=1, c=2, d=3: 0, True),
        (lambda a, b=1: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, b=1, *, c=3: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
        (lambda a, d=0, b=1, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, /, b=1, *, c=2: 0, False),
        (lambda z, b=1, *, c=2: 0, False),
    ],
)
def test_the_pin_allows_only_changes_that_break_no_caller(new, is_safe):
    assert serves(signature(new), signature(lambda a, b=1, *, c=2: 0)) == is_safe


if __name__ == "__main__":
    assert all(serves(present_api().get(name), old) for name, old in released_api().items())
    lines = (f"{json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(present_api().items()))
    PIN.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
