"""Numbers as spreadsheets, Fortran and people spell them."""

import math
import re
from collections.abc import Sequence
from itertools import chain, zip_longest

import numpy as np

from octlab._checks import Array, shown
from octlab.files.pulses._text import Unreadable

Cell = tuple[int, str]  # line number and text

_GAPS = " \u00a0\u202f\u2009'’"
_NUMBER = re.compile(
    rf"(?P<sign>[-+−–]?)(?P<digits>[0-9]+(?:[.,][0-9]+|[{_GAPS}][0-9]{{3}})*\.?|\.[0-9]+)"
    # Fortran writes D for E, and drops the letter from an exponent of three digits.
    r"(?:[eEdD](?P<power>[-+−–]?[0-9]+)|(?<=[0-9]{3})(?P<bare>[-+][0-9]{3}))?"
)
_PLAIN = re.compile(r"[-+]?[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([^0-9])[0-9]{3}(?:\1[0-9]{3})*")
_MINUS = str.maketrans("−–", "--")
_OTHER = {".": ",", ",": "."}

# One mark before three digits: 1,234 is a little over one, or over a thousand.
TWO_READINGS = re.compile(r"[-+−–]?[1-9][0-9]{0,2}([.,])[0-9]{3}")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def parse_columns(
    columns: Sequence[Sequence[Cell]], delimiter: str, decimal: str | None
) -> list[Array]:
    """The columns as floats, all read with the same decimal mark."""
    mark = decimal or _decimal_mark(columns, delimiter)
    return [np.array([_parse(cell, mark) for cell in column]) for column in columns]


def check_last_cell(column: Sequence[Cell]) -> None:
    """Refuse a last number that is shorter than the fixed format of all those above it."""
    *above, last = (re.sub(r"\d", "0", text.lstrip("+-0123456789")) for _, text in column)
    formats = {shape.replace("-", "+") for shape in above}
    if len(above) > 1 and len(formats) == 1 and len(above[0]) > max(6, len(last)):
        line, text = column[-1]
        raise Unreadable(
            f"the file seems cut off in the middle of the number {shown(text)}. If that number "
            "is whole, end the line with a line break.",
            line,
        )


def _decimal_mark(columns: Sequence[Sequence[Cell]], delimiter: str) -> str:
    certain: dict[str, Cell] = {}
    doubtful: dict[str, Cell] = {}
    has_groups = has_integers = False
    for cell in filter(None, chain.from_iterable(zip_longest(*columns))):
        text = cell[1]
        marks = re.findall("[.,]", text)
        if not marks:
            has_integers = True
        elif TWO_READINGS.fullmatch(text):
            doubtful.setdefault(marks[0], cell)
        elif len(marks) == 1:
            if marks[0] not in certain and is_number(text):
                certain[marks[0]] = cell
        elif is_number(text):
            has_groups = True
            certain.setdefault(_OTHER[marks[0]], cell)
    if len(certain) == 2:
        (first_line, first), (line, text) = certain.values()
        raise Unreadable(
            f"{shown(text)} has another decimal mark than {shown(first)} on line {first_line}. "
            "Use one mark throughout.",
            line,
        )
    mark = next(iter(certain), ".")
    doubt = None if has_groups else doubtful.get(_OTHER[mark])
    # Spreadsheets that group digits with points separate cells with semicolons or tabs.
    if not certain and (delimiter == ";" or (delimiter == "\t" and has_integers)):
        doubt = doubt or doubtful.get(".")
    if doubt:
        raise Unreadable(
            f"{shown(doubt[1])} is ambiguous: its mark may be a decimal mark or a thousands "
            "separator. Pass decimal=',' or decimal='.'.",
            doubt[0],
        )
    return mark


def _parse(cell: Cell, mark: str) -> float:
    line, text = cell
    if not text:
        raise Unreadable("a cell is empty. Fill in the number, or remove the row.", line)
    number = float(text if mark == "." and _PLAIN.fullmatch(text) else _plain(cell, mark))
    if not math.isfinite(number):
        raise Unreadable(f"{shown(text)} is too large to be a finite number.", line)
    return number


def _plain(cell: Cell, mark: str) -> str:
    """The number as Python spells it."""
    line, text = cell
    match = _NUMBER.fullmatch(text)
    if not match:
        raise Unreadable(f"{shown(text)} is not a finite number.", line)
    whole, _, fraction = match["digits"].partition(mark)
    if re.search(r"\D", fraction) or (re.search(r"\D", whole) and not _GROUPED.fullmatch(whole)):
        raise Unreadable(f"{shown(text)} is not a number with the decimal mark {mark!r}.", line)
    whole = re.sub(r"\D", "", whole)
    power = match["power"] or match["bare"] or "0"
    return f"{match['sign']}{whole}.{fraction}e{power}".translate(_MINUS)
