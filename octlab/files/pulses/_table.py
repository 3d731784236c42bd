"""From lines of text to rows of cells, and the lines above them."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from octlab._checks import shown
from octlab.files.pulses._numbers import Cell, is_number
from octlab.files.pulses._text import Unreadable

# Spaces come before commas, so that "0,5 1,5" is two numbers.
DELIMITERS = (";", "\t", "|", " ", ",")
# Stands for the delimiter of a single column. It gives no hint of the decimal mark.
_NO_DELIMITER = "|"
_SAMPLED_ROWS = 50
_TALLEST_CELL = 10

# A spreadsheet's #N/A, #DIV/0! or ##### stands for a cell, and starts no comment.
_COMMENT = re.compile(r'\s*"?(?!#N/?[AV]\b|#[A-Z/0]+[!?]|###+[,;\t]-?\d)(?:#+|%+|!|//)')
_END_COMMENT = re.compile(r"\s(?:#|%|//)\s.*|\s#[a-z].*")
_NO_CONTENT = re.compile(r"""[\s,;|"]*|[\s,;|:+]*[-=_*]{3}[-=_*\s,;|:+]*""")
_COMMA_NUMBER = re.compile(r"\s*[-+−–]?[0-9]+(,[0-9]+)?([eEdD][-+−–]?[0-9]+)?\s*")
_ONE_CELL = re.compile(r"\s*[-+.0-9eE]*")
_OPEN_CELL = re.compile(r'(?:^|[,;\t])"(?:[^"]|"")*$')
_CLOSED_CELL = re.compile(r'(?:[^"]|"")*"(?:[,;\t]|$)')
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|summe|mean|average):?", re.IGNORECASE)
_DECLARATION = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)


class Line(NamedTuple):
    number: int
    text: str  # without the comment sign
    is_comment: bool


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    above: list[Line]
    rows: list[Row]
    delimiter: str
    ends_abruptly: bool  # no line break follows the last row

    def column(self, index: int) -> list[Cell]:
        return [(line, cells[index] if index < len(cells) else "") for line, cells in self.rows]

    def check_width(self, width: int, needed: int) -> None:
        """Every row has at least `needed` cells, and nothing beyond `width`."""
        for line, cells in self.rows:
            if len(cells) < needed or any(cells[width:]):
                raise Unreadable(
                    f"expected {width} cells, but found {len(trimmed(cells))}: "
                    f"{shown(self.delimiter.join(cells))}. Mend the row, or start it with # "
                    "if it is a comment.",
                    line,
                )


def parse_table(texts: list[str], *, whole_lines: bool = False) -> Table:
    """With `whole_lines`, a line such as 0,5 is one number and not two."""
    lines, candidates = _content(texts)
    plain = [line for line in lines if not line.is_comment]
    start = None if whole_lines else _first_pair(lines, candidates)
    start = start or _first_usual_row(plain, candidates, whole_lines)
    if not start:
        raise Unreadable(
            "found no row of numbers"
            + (f" down to the last line, {shown(plain[-1].text)}" if plain else "")
            + ". A pulse needs one to three columns of real numbers.",
            plain[-1].number if plain else None,
        )
    first, delimiter = start
    above = [line for line in lines if line.number < first]
    rows = [Row(n, _cells(text, delimiter)) for n, text, _ in plain if n >= first]
    if _SUMMARY.fullmatch(rows[-1].cells[0]):
        raise Unreadable(
            f"the row {shown(rows[-1].cells[0])} seems to sum up the others. Remove it or, if it "
            "is a sample, change its note.",
            rows[-1].line,
        )
    return Table(above, rows, delimiter, ends_abruptly=rows[-1].line == len(texts))


def first_gap(table: Table, texts: list[str]) -> int | None:
    """The first line that may be an empty cell of a single column, and so a lost sample."""
    first, last = table.rows[0], table.rows[-1]
    if len(trimmed(first.cells)) > 1:
        return None
    if first.line > 1 and texts[first.line - 2].strip() == '""':
        return first.line - 1
    gaps = [n for n in range(first.line, last.line) if _NO_CONTENT.fullmatch(texts[n - 1])]
    is_double_spaced = len(gaps) >= len(table.rows) - 1 > 1
    return gaps[0] if gaps and not is_double_spaced else None


def may_be_decimal_commas(texts: list[str]) -> bool:
    """Whether the last lines could each be one number with a comma, under a header with none."""
    plain = [line.text for line in _content(texts[-_SAMPLED_ROWS:])[0] if not line.is_comment]
    rows = list(itertools.takewhile(_COMMA_NUMBER.fullmatch, reversed(plain)))
    header = plain[: len(plain) - len(rows)][-1:]
    return "," in "".join(rows) and "," not in "".join(header)


def split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = re.sub(r"[ \t\u00a0]+", " ", text.strip())
    cells = text.split(delimiter)
    if '"' in text:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return [text]
    return [cell.strip() for cell in cells]


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def _content(texts: list[str]) -> tuple[list[Line], tuple[str, ...]]:
    """The lines that say something, and the delimiters that the file allows."""
    lines: list[Line] = []
    candidates: tuple[str, ...] = DELIMITERS
    for number, text in _joined(texts):
        if _NO_CONTENT.fullmatch(text):
            continue
        if comment := _COMMENT.match(text):
            quote = '"' if '"' in comment[0] else ""
            lines.append(Line(number, quote + text[comment.end() :], True))
        elif declared := _DECLARATION.fullmatch(text):
            candidates = (declared[1],)
        else:
            lines.append(Line(number, text, False))
    return lines, candidates


def _joined(texts: list[str]) -> Iterator[tuple[int, str]]:
    """The numbered lines. A line break inside a quoted cell becomes a space."""
    index = 0
    while index < len(texts):
        end, text = index + 1, texts[index]
        if text.count('"') % 2 and _OPEN_CELL.search(text) and not _COMMENT.match(text):
            below = range(end, min(end + _TALLEST_CELL, len(texts)))
            closing = next((k for k in below if '"' in texts[k].replace('""', "")), None)
            if closing and _CLOSED_CELL.match(texts[closing]):
                end = closing + 1
                text = " ".join(texts[index:end])
        yield index + 1, text
        index = end


def _cells(text: str, delimiter: str) -> list[str]:
    content = _END_COMMENT.sub("", text)
    cells = split(content, delimiter)
    if content != text and delimiter != " " and not any(map(is_number, cells)):
        return split(text, delimiter)  # the sign belongs to a note, as in "at 50 % power"
    return cells


def _numbered(text: str, delimiter: str) -> frozenset[int]:
    """Which cells of a line are numbers."""
    return frozenset(k for k, cell in enumerate(_cells(text, delimiter)) if is_number(cell))


def _first_pair(lines: list[Line], candidates: tuple[str, ...]) -> tuple[int, str] | None:
    """The line where a table starts, and its delimiter, from a row that leads with numbers."""
    for index, line in enumerate(lines):
        content = "" if line.is_comment else _END_COMMENT.sub("", line.text)
        if delimiter := _delimiter_of_numbers(content, candidates):
            return _first_noted_row(lines[:index], line, delimiter).number, delimiter
    return None


def _first_noted_row(above: list[Line], row: Line, delimiter: str) -> Line:
    """Go up from `row` through those that differ from it only by a leading note."""
    numbers = _numbered(row.text, delimiter) - {0}
    for line in reversed(above if len(numbers) > 1 else []):
        if not line.is_comment and numbers <= _numbered(line.text, delimiter):
            row = line
        elif not line.is_comment or len(re.findall(r"[^\s,;|]+", line.text)) >= len(numbers):
            break  # that comment may be the header
    return row


def _first_usual_row(
    plain: list[Line], candidates: tuple[str, ...], whole_lines: bool
) -> tuple[int, str] | None:
    """The same for a single column, or for rows that all lead with words.

    A title may hold numbers too, so the rows are known by having them where most lines do.
    """
    votes: Counter[tuple[str, frozenset[int]]] = Counter()
    for delimiter in dict.fromkeys((_NO_DELIMITER, *candidates)):
        for line in plain[-_SAMPLED_ROWS:]:
            is_cut = whole_lines and is_number(line.text.strip())
            may_vote = delimiter == _NO_DELIMITER or (delimiter in line.text and not is_cut)
            if may_vote and (numbers := _numbered(line.text, delimiter)):
                votes[delimiter, numbers] += len(numbers)
    if not votes:
        return None
    delimiter, numbers = max(votes, key=votes.__getitem__)
    first = next(line for line in plain if numbers <= _numbered(line.text, delimiter))
    return first.number, delimiter


def _delimiter_of_numbers(text: str, candidates: tuple[str, ...]) -> str | None:
    if _ONE_CELL.fullmatch(text):  # spares a long single column a trial of each delimiter
        return None
    for delimiter in candidates:
        cells = trimmed(split(text, delimiter))
        filled = [cell for cell in cells if cell]
        if sum(map(is_number, filled)) >= 2 and is_number(filled[0]):
            aligned_with_tabs = delimiter == "\t" and "" in cells[cells.index(filled[0]) :]
            return " " if aligned_with_tabs else delimiter
    return None
