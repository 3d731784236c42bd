"""Finding the header of a table, whether or not it has a time column.

`find_header` tells a header from a title or a comment by the time that it names. Here each line
in turn is put to it as the only candidate, and is kept if it names a whole pulse.
"""

import contextlib
import dataclasses
import re
from collections.abc import Iterator

from octlab._checks import shown
from octlab.files.pulses._columns import QUANTITY, is_pulse
from octlab.files.pulses._header import Header, find_header
from octlab.files.pulses._labels import is_unit
from octlab.files.pulses._table import Line, Table, trimmed
from octlab.files.pulses._text import Unreadable

_MOST_CANDIDATES = 50
_BRACKETS_AND_TWO_PI = re.compile(r"\[[^\[\]]*\]|\([^()]*\)|2\s*\*?\s*(?:pi|π)", re.IGNORECASE)


def find_any_header(table: Table, has_step: bool, lists_time: bool) -> Header:
    """`has_step` and `lists_time` are the user's word that times are absent, or present."""
    lines = [line for line in table.above if not _is_title(table, line)]
    if lists_time:
        return _among(table, lines)
    has_time = False
    with contextlib.suppress(Unreadable):
        usual = _among(table, lines)
        has_time = "time" in _roles(usual)
        if has_time and len(_roles(usual)) > 1:
            return usual
    width = len(trimmed(table.rows[0].cells))
    if width == 1:
        # Any line fits one column, but "pulse at 5 GHz" gives no unit of the samples.
        lines = [line for line in lines if not _states_number(line.text)]
    is_untimed = has_step or width == 1
    headers = [
        header
        for header in _pulse_headers(table, lines[-_MOST_CANDIDATES:], width)
        # Above two columns, "# sample values" may as well be the title of times and amplitudes.
        if (is_untimed or len(_roles(header)) > 1) and not (has_time and "time" in _roles(header))
    ]
    if headers:
        header = max(headers, key=lambda each: (_has_unit(each), each.line))
    else:
        header = _among(table, _rows(lines) if is_untimed else lines)
    if width == 1:
        _check_first_sample(table, header)
    return header


def _is_title(table: Table, line: Line) -> bool:
    """Whether a line such as "duration 40 ns" would pass for a header with the times second."""
    with contextlib.suppress(Unreadable):
        if line.number >= table.above[-_MOST_CANDIDATES:][0].number:
            labels = find_header(dataclasses.replace(table, above=[line])).labels
            return any(label.role == "time" and label.text[:1].isdigit() for label in labels[1:])
    return False


def _pulse_headers(table: Table, lines: list[Line], width: int) -> Iterator[Header]:
    for index, line in enumerate(lines):
        with contextlib.suppress(Unreadable):
            header = _among(table, [line._replace(is_comment=False), *_rows(lines[index + 1 :])])
            names = [label for label in header.labels if label.text and label.role != "note"]
            if is_pulse(_roles(header)) and len(names) <= width:
                yield header


def _has_unit(header: Header) -> bool:
    return any(label.unit for label in header.labels)


def _roles(header: Header) -> list[str | None]:
    return [label.role for label in header.labels if label.role in QUANTITY]


def _rows(lines: list[Line]) -> list[Line]:
    """Without the comments, except one that holds only units."""
    return [
        line
        for line in lines
        if not line.is_comment or all(map(is_unit, re.findall(r"[^\s,;|]+", line.text)))
    ]


def _among(table: Table, lines: list[Line]) -> Header:
    """The header among `lines`. All other lines above the table stay its remarks."""
    header = find_header(dataclasses.replace(table, above=lines))
    offered = {line.number for line in lines}
    others = [line for line in table.above if line.number not in offered]
    return header._replace(remarks=sorted(header.remarks + others))


def _states_number(text: str) -> bool:
    has_digits = re.search(r"(?<![\w/^])\d", _BRACKETS_AND_TWO_PI.sub("", text))
    return has_digits is not None and not is_unit(text.strip())


def _check_first_sample(table: Table, header: Header) -> None:
    """A damaged first sample must not pass for a title."""
    for line in [line for line in table.above if not line.is_comment][-1:]:
        text = line.text.strip()
        is_below_header = _has_unit(header) and line.number > header.line
        if (is_below_header or re.match(r'"?[-+−–]?\.?\d', text)) and not is_unit(text):
            raise Unreadable(
                f"{shown(text)} is neither a sample like those below nor a header. Mend it, or "
                "start it with # if it is a comment.",
                line.number,
            )
