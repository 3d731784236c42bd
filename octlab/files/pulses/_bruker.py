"""Bruker's shape files: JCAMP-DX records, then amplitudes in per cent and phases in degrees."""

import re
from typing import NamedTuple

from octlab._checks import shown
from octlab._warnings import warn
from octlab.files.pulses._columns import STEP_HINT
from octlab.files.pulses._header import Header
from octlab.files.pulses._labels import parse_label
from octlab.files.pulses._numbers import parse_columns
from octlab.files.pulses._table import Row, Table
from octlab.files.pulses._text import Unreadable

_RECORD = re.compile(r"\s*##([^=]*)=(.*)")
_LABELS = ("amplitude [%]", "phase [deg]")


class _Record(NamedTuple):
    line: int
    value: str


def is_shape(lines: list[str]) -> bool:
    records = _records(lines)
    if "DATATYPE" in records:
        return "shape" in records["DATATYPE"].value.casefold()
    return "XYPOINTS" in records and "XUNITS" not in records


def parse_shape(
    lines: list[str], has_step: bool, amplitude_unit: str | None
) -> tuple[Table, Header]:
    """The points as a table, with the header that the format implies."""
    records = _records(lines)
    data = records.get("XYPOINTS") or records.get("XYDATA")
    if not data:
        raise Unreadable("this Bruker shape has no ##XYPOINTS= line, and so no points.")
    # A gradient's shape is a single column with no phase, whose numbers stand as they are.
    start, labels = data.line, ("amplitude",) if "Y..Y" in data.value else _LABELS
    if not has_step:
        raise Unreadable(
            f"this is a Bruker shape, which has no time column. {STEP_HINT}, which is the pulse's "
            "length over its number of points.",
            start,
        )
    if amplitude_unit is not None:
        raise Unreadable(
            "a Bruker shape is relative to the peak amplitude, so amplitude_unit must be left out, "
            f"but was {amplitude_unit!r}. Multiply the values by that peak.",
            start,
        )
    rows, is_closed = _points(lines, start, len(labels))
    _check_count(records.get("NPOINTS"), len(rows), is_closed, start)
    table = Table([], rows, ",", ends_abruptly=not is_closed and rows[-1].line == len(lines))
    if (peak := abs(parse_columns([table.column(0)], ",", ".")[0]).max()) > 100.1:
        warn(
            f"This Bruker shape reaches {peak:g} %, where the format allows 100 %. Check that its "
            "first column is the amplitude in per cent."
        )
    return table, Header(start, [parse_label(label) for label in labels], [])


def _without_comment(text: str) -> str:
    return text.partition("$$")[0].strip()


def _records(lines: list[str]) -> dict[str, _Record]:
    """By label, in which JCAMP-DX ignores case, spaces, dashes, slashes and underscores."""
    records: dict[str, _Record] = {}
    for number, text in enumerate(lines, start=1):
        if match := _RECORD.match(text):
            label = re.sub(r"[-\s/_]", "", match[1]).upper()
            records.setdefault(label, _Record(number, _without_comment(match[2])))
    return records


def _points(lines: list[str], start: int, width: int) -> tuple[list[Row], bool]:
    """The rows below line `start`, and whether another record ends them."""
    rows: list[Row] = []
    is_closed = False
    for number, line in enumerate(lines[start:], start=start + 1):
        text = _without_comment(line)
        is_closed = is_closed or text.startswith("##")
        cells = re.findall(r"[^\s,;]+", text)
        if is_closed:
            if _records([text]).keys() & {"XYPOINTS", "XYDATA"}:
                raise Unreadable("a second shape starts here. Give each its own file.", number)
        elif len(cells) % width or (width == 1 and len(cells) > 1):
            point = "an amplitude and a phase" if width == 2 else "one number on its own line"
            raise Unreadable(f"each point must be {point}, but this is {shown(text)}.", number)
        else:
            rows += [Row(number, cells[k : k + width]) for k in range(0, len(cells), width)]
    return rows, is_closed


def _check_count(stated: _Record | None, count: int, is_closed: bool, start: int) -> None:
    if stated and not (re.fullmatch(r"[0-9]{1,12}", stated.value) and int(stated.value) == count):
        raise Unreadable(
            f"NPOINTS is {shown(stated.value)}, but the shape has {count} points. The file is cut "
            "off, or was edited.",
            stated.line,
        )
    if not count:
        raise Unreadable("no points follow this line.", start)
    if not stated and not is_closed:
        raise Unreadable("the shape has neither ##NPOINTS= nor ##END=, so it may be cut off.")
