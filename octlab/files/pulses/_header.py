"""Finding the header among the titles and comments above a table."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from octlab._checks import shown
from octlab.files.pulses._labels import Label, is_unit, parse_label
from octlab.files.pulses._numbers import is_number
from octlab.files.pulses._table import DELIMITERS, Line, Table, split, trimmed
from octlab.files.pulses._text import Unreadable

_LONGEST_HEADER = 10_000
_MISSING = re.compile(r"[-+]?(nan|inf|infinity)|n/?a|null|#\S+|\*+", re.IGNORECASE)
_WORD = re.compile(r"(?:\[[^\[\]]*\]|\([^()]*\)|\S)+")


class Header(NamedTuple):
    line: int
    labels: list[Label]
    remarks: list[Line]  # the other lines above the table


def find_header(table: Table) -> Header:
    """The labels of the columns; empty ones if the table has no header."""
    lines = [line for line in table.above if len(line.text) <= _LONGEST_HEADER]
    units_line, units = _units_row(lines, table)
    lines = [line for line in lines if line is not units_line]
    line, names = _names_row(lines, table)
    if units and len(names) != len(units):
        width = max(len(names), len(units))
        names, units = (cells + [""] * (width - len(cells)) for cells in (names, units))
    labels = [parse_label(name) for name in names]
    if units_line:
        labels = [_with_unit(*pair, units_line) for pair in zip(labels, units, strict=True)]
    source = line or units_line
    number = source.number if source else table.rows[0].line
    return Header(number, labels, [other for other in lines if other is not line])


def _units_row(lines: list[Line], table: Table) -> tuple[Line | None, list[str]]:
    plain = [line for line in lines if not line.is_comment]
    for line in plain[-1:] + lines[-1:]:
        for cells in (split(line.text, table.delimiter), _WORD.findall(line.text)):
            filled = [cell for cell in cells if cell]
            if filled and _could_be_labels(cells, table) and all(map(is_unit, filled)):
                return line, trimmed(cells)
    return None, []


def _with_unit(label: Label, unit: str, line: Line) -> Label:
    if not unit or (unit == "-" and label.unit):
        return label
    below = parse_label(f"[{unit.strip('[]()')}]")
    if label.unit and label.unit != below.unit:
        raise Unreadable(
            f"the unit {shown(unit)} contradicts the header {shown(label.text)}.", line.number
        )
    text = f"{label.text} {unit}".strip()
    return label._replace(text=text, role=label.role or below.role, unit=below.unit)


def _names_row(lines: list[Line], table: Table) -> tuple[Line | None, list[str]]:
    """The last plain line above the numbers or, failing that, the most telling comment."""
    plain = [line for line in lines if not line.is_comment]
    line, names = None, [""] * len(trimmed(table.rows[0].cells))
    best = (False, False, -1)
    for candidate in plain[-2:][::-1] + [other for other in lines[::-1] if other.is_comment][:50]:
        is_last_plain = candidate in plain[-1:]
        for cells in _splits(candidate.text, table.delimiter):
            if _could_be_labels(cells, table):
                has_time, count = _evidence(cells)
                rank = (has_time, is_last_plain, count)
                # Any other line must say more than a title such as "Time series" does.
                convinces = has_time and (candidate.is_comment or count > 1)
                if (is_last_plain or convinces) and rank > best:
                    best, line, names = rank, candidate, cells
    if plain and plain[-1] is not line:
        _check_title(plain, line, table)
    return line, trimmed(names) or names


def _check_title(plain: list[Line], header: Line | None, table: Table) -> None:
    """A line passed over as a title must be neither a damaged row nor a damaged header."""
    last = plain[-1]
    if header and header.number > last.number:
        return
    cells = [cell for cells in _splits(last.text, table.delimiter) for cell in cells]
    if header or any(_is_value(cell) or parse_label(cell).role == "time" for cell in cells):
        first = table.rows[0]
        raise Unreadable(
            f"{shown(last.text)} is neither a row of finite numbers nor a header for the "
            f"{len(trimmed(first.cells))} cells of line {first.line}. Mend it, or start it with # "
            "if it is a comment.",
            last.number,
        )


def _evidence(cells: list[str]) -> tuple[bool, int]:
    """Whether the cells name a time, and how many roles and units they name."""
    labels = [parse_label(cell) for cell in cells]
    count = sum(bool(label.role) + bool(label.unit) for label in labels)
    return any(label.role == "time" for label in labels), count


def _could_be_labels(cells: list[str], table: Table) -> bool:
    first = table.rows[0].cells
    fits = len(cells) >= len(trimmed(first)) and len(trimmed(cells)) <= len(first)
    return fits and not any(map(_is_value, cells))


def _is_value(cell: str) -> bool:
    return is_number(cell) or _MISSING.fullmatch(cell) is not None


def _splits(text: str, delimiter: str) -> Iterator[list[str]]:
    """Ways to cut a line into labels. A comment need not use the delimiter of the rows."""
    text = re.sub(r"^\s*columns?\s*[:=]", "", text, flags=re.IGNORECASE)
    if delimiter != " ":
        yield split(text, delimiter)
        if delimiter in text and delimiter != "\t":
            return
    for other in DELIMITERS:
        if other != " " and other in text:
            yield [cell for cell in split(text, other) if cell]
    if '"' in text:
        yield split(text, " ")
    yield re.split(r"\s{2,}", text.strip())
    yield re.split(r"(?<=\])\s+", text.strip())
    yield _labels_between_spaces(text)


def _labels_between_spaces(text: str) -> list[str]:
    labels: list[str] = []
    for word in _WORD.findall(text):
        continues = is_unit(word) or word.casefold() in ("in", "/", "part")
        if labels and (continues or labels[-1].endswith(" /")):
            labels[-1] += f" {word}"
        else:
            labels.append(word)
    return labels
