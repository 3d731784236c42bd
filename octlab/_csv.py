"""Tables as CSV files that a spreadsheet opens safely."""

import csv
import io
import math
import numbers
import os
from collections.abc import Iterable, Sequence
from typing import Any

from octlab._atomic import atomic_write

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def write_table(
    path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """Write atomically, in UTF-8 with the byte-order mark that Excel needs to recognise it.

    Real numbers keep every digit, None and NaN leave the cell empty, and all else is quoted text.
    Text that a spreadsheet would run as a formula gets an apostrophe in front.
    """
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_cell(value) for value in row] for row in (header, *rows))
    with atomic_write(path) as stream:
        stream.write(text.getvalue().encode("utf-8-sig", errors="backslashreplace"))


def _cell(value: Any) -> int | float | str:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return "" if math.isnan(value) else float(value)
    text = "" if value is None else str(value)
    is_formula = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r", "\n"))
    return "'" + text if is_formula else text
