"""Saving from a widget, which never replaces a file."""

import itertools
import keyword
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import ipywidgets as ipw

from octlab._checks import Array, shown
from octlab.files.pulses.read_write import write_pulse
from octlab.files.runs.save_load import keywords_to_load, save
from octlab.optimizers import Optimizer
from octlab.problems import Problem
from octlab.widgets.parts import controls

Name = str | os.PathLike[str]


class Tools:
    """The controls. Download appears once there are `files`."""

    def __init__(self) -> None:
        self.name = controls.text_box("File name", "No file is ever replaced", "run")
        self.save = controls.button("Save run", "Write the whole run to a file", icon="save")
        self.export = controls.button(
            "Export pulse",
            "Write the pulses on show as CSV, a file a control, in the problem's units. A drive's "
            "Re and Im are I and Q in H = I(A + A†) + Q·i(A − A†). For A = a/2 that is "
            "(Iσx − Qσy)/2, and the laboratory signal is I cos ωt − Q sin ωt",
            icon="table",
        )
        self.download = controls.button(
            "Download", "Copy the files to your computer", icon="download"
        )
        self.download.layout.display = "none"
        self.box = ipw.HBox([self.name, self.save, self.export, self.download])
        self.box.add_class("octlab-files")
        self.files: list[Path] = []

    def offer(self, paths: list[Path]) -> None:
        self.files = [path.absolute() for path in paths]
        self.download.tooltip = f"Copy {', '.join(p.name for p in paths)} to your own computer"
        self.download.layout.display = None


def save_run(opt: Optimizer, name: Name) -> Path:
    return _write_new(name, {".npz": partial(save, opt)})[0]


def call_to_load(opt: Optimizer, path: Path) -> str:
    arguments = [repr(str(path))]
    for name, value in keywords_to_load(opt).items():
        is_plain = name.isidentifier() and not keyword.iskeyword(name)
        arguments.append(f"{name}={value}" if is_plain else f"**{{{name!r}: {value}}}")
    return f"octlab.load({', '.join(arguments)})"


def export_pulses(problem: Problem, pulses: dict[str, Array], name: Name) -> list[Path]:
    """One CSV file a control, in the problem's units."""
    writers: dict[str, Callable[[Path], None]] = {}
    for number, (control, values) in enumerate(pulses.items(), start=1):
        word = re.sub(r"\W+", "_", control).strip("_").lower()[:40] or "pulse"
        while f"-{word}.csv" in writers:
            word += f"_{number}"
        writers[f"-{word}.csv"] = partial(write_pulse, times=problem, values=values)
    return _write_new(name, writers)


def _write_new(name: Name, writers: dict[str, Callable[[Path], None]]) -> list[Path]:
    """Write `name` with each ending, or else `name-2`, `name-3` and so on."""
    if not isinstance(name, str | os.PathLike):
        raise TypeError(f"name must be a str or a Path, but was {shown(name)}.")
    stem = re.sub(r"\.(npz|csv)$", "", os.path.expanduser(os.fspath(name).strip()))
    if not os.path.basename(stem):
        raise ValueError(f"name must be a file name such as 'run', but was {shown(name)}.")
    for copy in itertools.count(1):
        paths = [Path(stem + (f"-{copy}" if copy > 1 else "") + ending) for ending in writers]
        if not any(map(os.path.lexists, paths)):
            break
    for path, write in zip(paths, writers.values(), strict=True):
        write(path)
    return paths
