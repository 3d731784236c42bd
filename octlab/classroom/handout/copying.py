"""Copies the course into a folder, and never over a file that someone has changed."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from octlab._atomic import atomic_write
from octlab.classroom.handout._sheets import student_version

FIRST_LESSON = "00_start_here.ipynb"

# Remembers what was handed out, which tells an edited file from one of an older release.
_RECEIPT = ".octlab-handout.json"


class Handout(NamedTuple):
    added: list[str]
    updated: list[str]
    kept: list[str]


def course_folder() -> Path:
    """The notebooks of a checkout, or their copy inside an installed package."""
    package = Path(__file__).resolve().parents[2]
    return package / "course" if (package / "course").is_dir() else package.parent / "notebooks"


def hand_out(folder: Path, solutions: bool | None) -> Handout:
    """With `solutions=None`, the folder stays the kind it was, and a new one is a student's."""
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"DIR must be a folder, but {str(folder)!r} was a file.")
    if folder.resolve() == course_folder():
        raise ValueError(f"DIR must be a folder for a copy, but {str(folder)!r} was the original.")
    receipt = _read_receipt(folder / _RECEIPT)
    if solutions is None:
        solutions = receipt.get("solutions") is True
    digests, result = receipt.get("files", {}), Handout([], [], [])
    for name, content in _course_files(solutions):
        path = folder / name
        present = _digest(path.read_bytes()) if path.is_file() else None
        if present != _digest(content):
            if path.is_symlink() or (
                path.exists() and (not present or present != digests.get(name))
            ):
                result.kept.append(name)
                continue
            path.parent.mkdir(parents=True, exist_ok=True)
            with atomic_write(path) as file:
                file.write(content)
            (result.updated if present else result.added).append(name)
        digests[name] = _digest(content)
    with atomic_write(folder / _RECEIPT) as file:
        file.write(json.dumps({"solutions": solutions, "files": digests}, indent=1).encode())
    return result


def _course_files(solutions: bool) -> Iterator[tuple[str, bytes]]:
    course = course_folder()
    for path in [*sorted(course.glob("*.ipynb")), *sorted(course.glob("exercises/*.ipynb"))]:
        notebook = nbformat.read(path, as_version=4)
        if path.parent == course:
            _drop_widget_pictures(notebook)
        elif not solutions:
            notebook = student_version(notebook)
        yield path.relative_to(course).as_posix(), (nbformat.writes(notebook) + "\n").encode()


def _drop_widget_pictures(notebook: nbformat.NotebookNode) -> None:
    """In JupyterLab, the picture of a widget would look like a widget that ignores the mouse."""
    for cell in notebook.cells:
        if any("widget_picture" in out.get("metadata", {}) for out in cell.get("outputs", [])):
            cell.outputs, cell.execution_count = [], None


def _read_receipt(path: Path) -> dict[str, Any]:
    """Without a readable receipt, every file that differs counts as edited."""
    try:
        receipt = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return receipt if isinstance(receipt, dict) and isinstance(receipt.get("files"), dict) else {}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
