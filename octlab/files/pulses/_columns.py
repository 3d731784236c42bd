"""Which columns of a table make up the pulse, and in which units."""

import re
from collections.abc import Sequence

from octlab._checks import shown
from octlab.files.pulses._header import Header
from octlab.files.pulses._labels import (
    ARBITRARY,
    FREQUENCY_UNITS,
    MILLIHERTZ,
    OVERRIDABLE,
    PER_CENT,
    UNITS,
    is_unit,
    mentioned_unit,
    unit_name,
)
from octlab.files.pulses._numbers import is_number
from octlab.files.pulses._table import Table
from octlab.files.pulses._text import Unreadable

QUANTITY = {
    "time": "time",
    "amplitude": "amplitude",
    "re": "amplitude",
    "im": "amplitude",
    "phase": "phase",
}
_LAYOUTS = (["amplitude"], ["re"], ["im", "re"], ["amplitude", "phase"])
_WORD = re.compile(r"(?!(?:nan|inf|infinity|n/?a|null)$)[^\W\d_]", re.IGNORECASE)
STEP_HINT = "Pass the time from one sample to the next as dt="
_COLUMNS_HINT = (
    "Say what each column is, as in columns=['time', 're', 'im'], "
    "['time', 'amplitude', 'phase'] or ['time', 'amplitude', None], where None skips one. "
    "For a file with no times, leave out 'time' and pass the time step as dt=."
)


def checked_columns(columns: Sequence[str | None], has_step: bool) -> list[str | None]:
    is_list = isinstance(columns, list | tuple)
    roles = [None if role is None else str(role).lower() for role in columns] if is_list else []
    if not is_pulse(roles):
        raise ValueError(
            "columns must list 'amplitude', or 're' and 'im', or 'amplitude' and 'phase', with "
            f"'time' if there is one and None for each column to skip, but was {shown(columns)}."
        )
    if ("time" in roles) == has_step:
        raise ValueError(
            f"columns must list 'time' if dt is not given, and only then, but was {shown(columns)}."
        )
    return roles


def is_pulse(roles: Sequence[str | None]) -> bool:
    """Whether the roles make up one pulse, with or without its times."""
    values = sorted(role for role in roles if role and role != "time")
    return values in _LAYOUTS and roles.count("time") <= 1


def checked_unit(quantity: str, unit: str | None) -> str | None:
    if unit is None:
        return None
    name = unit_name(unit) if isinstance(unit, str) else None
    if name not in UNITS[quantity] and name != ARBITRARY:
        raise ValueError(
            f"{quantity}_unit must be one of {_choices(quantity)}, but was {shown(unit)}."
        )
    return name


def find_columns(
    table: Table, header: Header, given: list[str | None] | None, has_step: bool
) -> dict[str, int]:
    """The position of each column that is used, by role."""
    width = len(header.labels)
    if given and len(given) != width:
        raise Unreadable(
            f"the table has {width} columns, but columns= lists {len(given)}.", header.line
        )
    roles = given or _checked_roles(table, header, has_step)
    return {role: index for index, role in enumerate(roles) if role}


def find_units(
    header: Header, positions: dict[str, int], given: dict[str, str | None]
) -> dict[str, str | None]:
    """The unit of each column that is used, by role; `None` where nothing names one."""
    found = {
        role: _unit(header, index, QUANTITY[role], given[QUANTITY[role]])
        for role, index in positions.items()
    }
    of_parts = {found["re"], found["im"]} if "im" in found else set()
    if len(of_parts) == 2 and of_parts & {None, ARBITRARY}:
        raise Unreadable(
            "only one of the real and imaginary parts has a unit. Pass amplitude_unit=.",
            header.line,
        )
    for role, unit in found.items():
        if unit is None:
            _check_remarks(header, QUANTITY[role])
    return found


def _choices(quantity: str) -> str:
    return ", ".join(map(repr, UNITS[quantity])) + f", or {ARBITRARY!r} for no conversion"


def _checked_roles(table: Table, header: Header, has_step: bool) -> list[str | None]:
    labels = header.labels
    for label in labels:
        if label.role == "foreign":
            raise Unreadable(
                f"the column {shown(label.text)} is no part of a pulse; is this the right file? "
                + _COLUMNS_HINT,
                header.line,
            )
    roles = _roles(table, header, has_step)
    if is_pulse(roles) and ("time" in roles) != has_step:
        return roles
    names = [label.text for label in labels]
    if has_step and "time" in roles:
        cause = (
            f"the column {shown(names[roles.index('time')])} holds times, so dt must be left out. "
            "To ignore them, skip the column with None in columns=."
        )
    elif "time" not in roles and is_pulse(_roles(table, header, has_step=True)):
        source = f"the header {shown(names)} names" if any(names) else "the file has samples but"
        cause = f"{source} no time column. {STEP_HINT}."
    else:
        source = f"the header {shown(names)} does not say" if any(names) else "no header says"
        cause = f"{source} how the {len(labels)} columns make up one pulse. {_COLUMNS_HINT}"
    raise Unreadable(cause, header.line)


def _roles(table: Table, header: Header, has_step: bool) -> list[str | None]:
    labels = header.labels
    roles = [
        None if _is_padding(table, header, index, has_step) else label.role or "unknown"
        for index, label in enumerate(labels)
    ]
    used = [index for index, role in enumerate(roles) if role]
    is_spectrum = any(labels[index].text.lower().startswith("freq") for index in used[:1])
    lacks_time = not has_step and "time" not in roles and not is_spectrum
    if lacks_time and len(used) == 2 and roles[used[0]] == "unknown":
        roles[used[0]] = "time"
    if roles.count("unknown") == 1 and (len(used) - ("time" in roles) == 1 or "phase" in roles):
        roles[roles.index("unknown")] = "amplitude"
    if "re" in roles and "im" in roles and roles.count("amplitude") == roles.count("phase") == 1:
        # Modulus and phase only repeat the two parts.
        roles = [None if role in ("amplitude", "phase") else role for role in roles]
    return roles


def _is_padding(table: Table, header: Header, index: int, has_step: bool) -> bool:
    """Whether a column holds notes, nothing at all, or the numbers of the rows."""
    label = header.labels[index]
    if label.role == "note":
        return True
    if label.role not in (None, "index"):
        return False
    cells = [text for _, text in table.column(index)]
    if not any(map(is_number, cells)) and any(_WORD.match(c) and not is_unit(c) for c in cells):
        return True
    if label.text and label.role != "index":
        return False
    counts = any(cells == [str(n + start) for n in range(len(cells))] for start in (0, 1))
    has_time = any(other.role == "time" for other in header.labels)
    has_other_names = any(other.text for other in header.labels[1:])
    return not any(cells) or (
        counts and index == 0 and (has_time or (has_step and has_other_names))
    )


def _unit(header: Header, index: int, quantity: str, given: str | None) -> str | None:
    label = header.labels[index]
    if label.unit is None:
        return given
    name = unit_name(label.unit)
    if name == ARBITRARY or (name == PER_CENT and quantity == "amplitude"):
        return given or name
    if given and name in OVERRIDABLE:
        return given
    if name in UNITS[quantity] and (not label.over_two_pi or name in FREQUENCY_UNITS):
        if given not in (None, name):
            raise Unreadable(
                f"the header says {shown(label.text)}, but {quantity}_unit was {given!r}.",
                header.line,
            )
        return name
    if given:
        return given
    if MILLIHERTZ.search(label.unit):
        cause = "is ambiguous: mHz is millihertz, and megahertz is written MHz"
    elif name in UNITS[quantity]:
        cause = "is ambiguous: it divides by 2π, but its unit is not a frequency"
    else:
        cause = f"names no known unit of {quantity}"
    raise Unreadable(
        f"{shown(label.text)} {cause}. Pass {quantity}_unit= as one of {_choices(quantity)}."
        + ("" if label.unit.isascii() else " If the unit looks garbled, pass encoding=."),
        header.line,
    )


def _check_remarks(header: Header, quantity: str) -> None:
    """A unit that only a title or comment names is neither trusted nor passed over."""
    for line in header.remarks:
        if unit := mentioned_unit(line.text, quantity):
            raise Unreadable(
                f"this line mentions {unit!r}, but no column header gives the unit of the "
                f"{quantity}. Pass {quantity}_unit= as one of {_choices(quantity)}.",
                line.number,
            )
