"""Pulses as tables of text."""

import dataclasses
import math
import os
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from octlab._atomic import atomic_write
from octlab._checks import Array, one_of, positive_number, shown
from octlab._warnings import warn
from octlab.files.pulses import _bruker
from octlab.files.pulses._columns import (
    QUANTITY,
    STEP_HINT,
    checked_columns,
    checked_unit,
    find_columns,
    find_units,
)
from octlab.files.pulses._header import Header
from octlab.files.pulses._labels import TIME_UNITS
from octlab.files.pulses._numbers import TWO_READINGS, Cell, check_last_cell, parse_columns
from octlab.files.pulses._scale import Scale
from octlab.files.pulses._table import Table, first_gap, may_be_decimal_commas, parse_table
from octlab.files.pulses._text import MAX_BYTES, Unreadable, read_lines
from octlab.files.pulses._untimed import find_any_header
from octlab.problems import Problem

_SHORTEST_NS = 1e-3


def read_pulse(
    path: str | os.PathLike[str],
    *,
    problem: Problem | None = None,
    dt: float | None = None,
    columns: Sequence[str | None] | None = None,
    time_unit: str | None = None,
    amplitude_unit: str | None = None,
    phase_unit: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> tuple[Array, Array]:
    """Read a pulse from a table of text or a Bruker shape file, of at most 32 MiB.

    Units named in the header are converted to those of `problem`, or else to ns and rad/ns. Hz to
    THz stand for Ω/2π, and gain the 2π. Per cent becomes a fraction. Numbers with no unit, or an
    arbitrary one such as `[au]`, are returned as they stand. The keywords after `problem` are
    needed only where an error asks for one.

    Args:
        path: The file, with commas, semicolons, tabs or spaces between its columns.
        problem: The problem that the pulse is for, whose `time_unit` the result is in.
        dt: For a file with no time column, how long each sample lasts: in `time_unit` if that is
            given, and otherwise in the unit of the result. The times are then the midpoints of
            steps that start at zero, or where the grid of `problem` does.
        columns: What each column is, in order: `"time"`, `"amplitude"`, `"re"`, `"im"`,
            `"phase"`, or `None` to skip it.
        time_unit: `"fs"`, `"ps"`, `"ns"`, `"us"`, `"ms"`, `"s"`, or `"au"` for no conversion. Like
            the next two, it is the unit in the file, and must not contradict the header.
        amplitude_unit: `"Hz"` to `"THz"`, `"rad/fs"` to `"rad/s"`, or `"au"`.
        phase_unit: `"rad"`, `"deg"` or `"pi"`.
        decimal: The decimal mark, `"."` or `","`. The other may then separate thousands.
        encoding: The text encoding, such as `"cp850"`.

    Returns:
        The times and the values, one of each for every row. The values are real for one
        amplitude column, and complex for I + iQ or amplitude·exp(i·phase). `write_pulse`
        explains the sign of Q. If the last row has only a time, that is the end of the pulse, and
        each other row starts a slot. The times returned are then the midpoints of the slots.

    Raises:
        ValueError: If the file is too large, damaged or ambiguous, with the line and the cause.
    """
    if problem is not None and not isinstance(problem, Problem):
        raise TypeError(
            f"problem must be a problem, such as opt.problem, but was {shown(problem)}."
        )
    step = None if dt is None else positive_number("dt", dt)
    roles = None if columns is None else checked_columns(columns, has_step=step is not None)
    given_units = {
        "time": checked_unit("time", time_unit),
        "amplitude": checked_unit("amplitude", amplitude_unit),
        "phase": checked_unit("phase", phase_unit),
    }
    if decimal is not None:
        one_of("decimal", decimal, (".", ","))
    lines: list[str] = []
    try:
        lines = read_lines(path, encoding)
        table, header = _table(lines, roles, step is not None, decimal, given_units)
        positions = find_columns(table, header, roles, has_step=step is not None)
        cells = _cells(table, len(header.labels), positions)
        units = {"time": given_units["time"]} | find_units(header, positions, given_units)
        numbers = dict(zip(positions, parse_columns(cells, table.delimiter, decimal), strict=True))
        if table.ends_abruptly:
            check_last_cell(cells[-1])
        if step is not None:
            numbers["time"] = step * (np.arange(len(table.rows)) + 0.5)
        times, values = _pulse(table, header, numbers, units, Scale.of(problem))
    except Unreadable as error:
        place = f", line {error.line}" if error.line else ""
        message = f"{os.fspath(path)}{place}: {error}"
        if (decimal != "," or step is None) and may_be_decimal_commas(lines):
            message += " If each line is one sample with a decimal comma, pass decimal=',' and dt=."
        raise ValueError(message) from None
    if gap := first_gap(table, lines):
        warn(
            f"{os.fspath(path)}, line {gap}: an empty row was skipped. If a sample is missing "
            "there, all later ones come one step too early. Fill it in, or remove the row."
        )
    return (times + problem.tlist[0] if step and problem else times), values


def write_pulse(
    path: str | os.PathLike[str],
    times: Problem | ArrayLike,
    values: ArrayLike,
    *,
    time_unit: str | None = "auto",
    amplitude_unit: str | None = "auto",
    decimal: str = ".",
) -> None:
    """Write a pulse as CSV. The file is replaced whole or not at all.

    After `write_pulse(path, problem, pulse)`, `read_pulse(path, problem=problem)` returns the same
    numbers: exactly in the default units or with none, and to rounding in others.

    A complex pulse Ω = I + iQ takes the columns Re = I and Im = Q. A `Drive` with the operator A
    is H = I(A + A†) + Q·i(A − A†), which for A = a/2 is (Iσx − Qσy)/2. For such a lowering A, the
    laboratory signal at the carrier frequency ω is I cos ωt − Q sin ωt.

    Args:
        path: The file to write.
        times: The problem that the pulse is for, which gives the times and the units. Or else
            increasing times in ns, one for each value. A grid, which is one longer, is written as
            the midpoints of its intervals.
        values: Real or complex amplitudes in the problem's units, or else in rad/ns.
        time_unit: The unit to convert to, as in `read_pulse`. `"auto"` converts nothing, and
            names the unit if it is one of those. `None` converts nothing and names no unit.
        amplitude_unit: The same for the values.
        decimal: `","` writes decimal commas and semicolons, for spreadsheets that expect them.
    """
    problem = times if isinstance(times, Problem) else None
    scale = Scale.of(problem)
    time_unit, amplitude_unit = (
        scale.own(quantity) if unit == "auto" else checked_unit(quantity, unit)
        for quantity, unit in (("time", time_unit), ("amplitude", amplitude_unit))
    )
    delimiter = ";" if one_of("decimal", decimal, (".", ",")) == "," else ","
    amplitudes = _series("values", values, kinds="iufc")
    parts = [("time", _sample_times(times, len(amplitudes)), time_unit)]
    if problem is None and time_unit in TIME_UNITS:
        _warn_if_too_short(float(np.ptp(np.asarray(times, dtype=float))))
    if np.iscomplexobj(amplitudes):
        parts += [("re", amplitudes.real, amplitude_unit), ("im", amplitudes.imag, amplitude_unit)]
    else:
        parts += [("amplitude", amplitudes, amplitude_unit)]
    columns = [_written_column(*part, scale, decimal) for part in parts]
    data = "".join(delimiter.join(row) + "\n" for row in zip(*columns, strict=True)).encode()
    if len(data) > MAX_BYTES:
        raise ValueError(
            f"values must fit the {MAX_BYTES // 2**20} MiB limit for a pulse file, but its "
            f"{len(amplitudes)} numbers take {len(data)} bytes."
        )
    with atomic_write(path) as stream:
        stream.write(data)


def _warn_if_too_short(duration: float) -> None:
    if 0 < duration < _SHORTEST_NS:
        warn(
            f"write_pulse takes times in ns, so the file says that this pulse lasts "
            f"{duration:.3g} ns. If the times are in another unit, give the problem in their "
            "place: write_pulse(path, problem, pulse). The file then gets its time_unit."
        )


def _table(
    lines: list[str],
    roles: list[str | None] | None,
    has_step: bool,
    decimal: str | None,
    units: dict[str, str | None],
) -> tuple[Table, Header]:
    lists_time = roles is not None and "time" in roles
    if not lists_time and _bruker.is_shape(lines):
        return _bruker.parse_shape(lines, has_step, units["amplitude"])
    is_one_column = len(roles) == 1 if roles else has_step and decimal == ","
    table = parse_table(lines, whole_lines=is_one_column)
    return table, find_any_header(table, has_step, lists_time)


def _cells(table: Table, width: int, positions: dict[str, int]) -> list[list[Cell]]:
    """Those of each column that is used. If the last row has only a time, that column is longer."""
    columns, last = {role: table.column(k) for role, k in positions.items()}, table.rows[-1]
    filled = [role for role, column in columns.items() if column[-1][1]]
    may_be_cut_off = table.ends_abruptly and len(last.cells) < width
    if (
        filled == ["time"]
        and len(table.rows) > 1
        and not (may_be_cut_off or any(last.cells[width:]))
    ):
        table = dataclasses.replace(table, rows=table.rows[:-1])
        columns = {role: cells if role == "time" else cells[:-1] for role, cells in columns.items()}
    table.check_width(width, needed=max(positions.values()) + 1)
    return list(columns.values())


def _pulse(
    table: Table,
    header: Header,
    numbers: dict[str, Array],
    units: dict[str, str | None],
    scale: Scale,
) -> tuple[Array, Array]:
    def refuse(wrong: Array, cause: str) -> None:
        if wrong.any():
            raise Unreadable(cause, table.rows[int(wrong.argmax())].line)

    with np.errstate(over="ignore"):
        columns = {
            role: column * scale.factor(QUANTITY[role], units[role])
            for role, column in numbers.items()
        }
    for column in columns.values():
        refuse(~np.isfinite(column), "a number is too large to convert to the unit of the result.")
    times = columns["time"]
    cause = (
        "times must increase, but this one is no later than the one before. Check the order of "
        "rows and columns, and that the times were saved with enough digits."
    )
    if not any(label.role == "time" for label in header.labels):
        cause += (
            f" Or has the file no time column? {STEP_HINT}, with columns=['re', 'im'] or "
            "['amplitude', 'phase']."
        )
    refuse(np.append(False, times[1:] <= times[:-1]), cause)
    if len(times) > min(map(len, columns.values())):
        times = times[:-1] / 2 + times[1:] / 2
    if "phase" in columns:
        if units["phase"] is None:
            refuse(
                np.abs(columns["phase"]) > 2.01 * math.pi,
                "the phase has no unit and exceeds 2π, so it may be in degrees. "
                "Pass phase_unit='deg' or phase_unit='rad'.",
            )
        return times, columns["amplitude"] * np.exp(1j * columns["phase"])
    if "im" in columns:
        return times, columns["re"] + 1j * columns["im"]
    return times, columns["re" if "re" in columns else "amplitude"]


def _series(name: str, value: ArrayLike, kinds: str, other: str = "") -> Array:
    rule = f"{name} must be a list of {'' if 'c' in kinds else 'real '}numbers{other}"
    if isinstance(value, dict):
        raise TypeError(f"{rule}, but was a dict. Pick one of its keys, {shown(list(value))}.")
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        raise TypeError(f"{rule}, but was {shown(value)}.") from None
    if array.dtype.kind not in kinds:
        raise TypeError(f"{rule}, but was {shown(value)}, which holds {array.dtype}.")
    if array.ndim != 1 or not array.size:
        raise ValueError(f"{rule}, flat and not empty, but was {shown(value)}.")
    wrong = ~np.isfinite(array) | np.ma.getmaskarray(np.asanyarray(value))
    if wrong.any():
        index = int(wrong.argmax())
        was = np.asanyarray(value)[index]
        raise ValueError(f"{name} must be finite, but {name}[{index}] was {was}.")
    return array.astype(complex if array.dtype.kind == "c" else float)


def _sample_times(times: Problem | ArrayLike, count: int) -> Array:
    if isinstance(times, Problem):
        times = times.tlist
        if count not in (len(times) - 1, len(times)):
            raise ValueError(
                f"values must have {len(times) - 1} entries, one for each interval of the problem, "
                f"or {len(times)}, one for each point, but had {count}."
            )
    points = _series("times", times, kinds="iuf", other=" or a problem")
    if len(points) not in (count, count + 1):
        raise ValueError(
            f"times must have {count} entries, one for each value, or {count + 1} for a grid, "
            f"but had {len(points)}."
        )
    stalled = points[1:] <= points[:-1]
    if stalled.any():
        index = int(stalled.argmax()) + 1
        raise ValueError(
            f"times must increase, but times[{index}] was {points[index]} "
            f"after {points[index - 1]}."
        )
    return points if len(points) == count else (points[:-1] + points[1:]) / 2


def _written_column(
    role: str, numbers: Array, unit: str | None, scale: Scale, decimal: str
) -> list[str]:
    name = {"re": "Re(amplitude)", "im": "Im(amplitude)"}.get(role, role)
    size = scale.factor(QUANTITY[role], unit)
    cells = [repr(number / size).replace(".", decimal) for number in numbers.tolist()]
    if "inf" in cells or "-inf" in cells:
        raise ValueError(f"The {name} must be finite in {unit}, but was too large.")
    if decimal == ",":  # 1,2340 cannot be taken for a number over a thousand
        cells = [cell + "0" if TWO_READINGS.fullmatch(cell) else cell for cell in cells]
    return [f"{name} [{unit}]" if unit else name, *cells]
