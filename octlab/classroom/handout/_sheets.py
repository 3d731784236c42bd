"""Turns an exercise sheet in nbgrader's format into the version that students get."""

import copy

from nbformat import NotebookNode

# nbgrader's default stubs, so that a sheet reads the same whichever tool hands it out.
_CODE_STUB = ("# YOUR CODE HERE", "raise NotImplementedError()")
_TEXT_STUB = ("YOUR ANSWER HERE",)


def student_version(notebook: NotebookNode) -> NotebookNode:
    """A copy without solutions, hidden tests, mark schemes and outputs.

    As in nbgrader's release, its cells cannot be deleted, and only the answers can be edited.

    Raises:
        ValueError: If a region does not begin and end in order, since it might leak an answer.
    """
    sheet = copy.deepcopy(notebook)
    for number, cell in enumerate(sheet.cells, start=1):
        stub = _CODE_STUB if cell.cell_type == "code" else _TEXT_STUB
        lines = cell.source.split("\n")
        role = cell.metadata.get("nbgrader", {})
        if role.get("solution"):
            cell.metadata.deletable = False
        elif role.get("grade") or role.get("locked"):
            cell.metadata.deletable = cell.metadata.editable = False
        if role.get("solution") and "BEGIN SOLUTION" not in cell.source:
            lines = list(stub)
        for region, filling in (("SOLUTION", stub), ("HIDDEN TESTS", ()), ("MARK SCHEME", ())):
            lines = _replaced(lines, region, filling, number)
        cell.source = "\n".join(lines).rstrip()
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    sheet.metadata.pop("widgets", None)
    return sheet


def _replaced(lines: list[str], region: str, filling: tuple[str, ...], cell: int) -> list[str]:
    begin, end = f"BEGIN {region}", f"END {region}"
    marks = [begin if begin in line else end for line in lines if begin in line or end in line]
    if marks != [begin, end] * (len(marks) // 2):
        raise ValueError(
            f"cell {cell} of the sheet must follow each {begin} with one {end}, "
            f"but had {', '.join(marks)}."
        )
    kept, inside = [], False
    for line in lines:
        if begin in line:
            indent = line[: len(line) - len(line.lstrip())]
            kept += [indent + text for text in filling]
            inside = True
        elif end in line:
            inside = False
        elif not inside:
            kept.append(line)
    return kept
