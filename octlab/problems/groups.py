"""Named groups of levels, as a user gives them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from octlab._checks import shown, whole_number

REMAINDER = "other levels"


class Groups(NamedTuple):
    """The levels of each group, by their indices in a space with these subsystems."""

    subsystems: tuple[int, ...]
    levels: dict[str, list[int]]


def checked_groups(groups: Any, labels: tuple[str, ...], subsystems: tuple[int, ...]) -> Groups:
    if isinstance(groups, Groups):
        # From `replace`. In another space, the same indices would mean other levels.
        return groups if groups.subsystems == subsystems else Groups(subsystems, {})
    if not isinstance(groups, Mapping):
        raise TypeError(
            f"groups must be a dict from a name to a list of levels, but was {shown(groups)}."
        )
    indices, levels = {label: k for k, label in enumerate(labels)}, {}
    for name, given in groups.items():
        if not isinstance(name, str) or name.strip() in ("", REMAINDER):
            raise (ValueError if isinstance(name, str) else TypeError)(
                f"The names in groups must be strings, neither blank nor {REMAINDER!r}, "
                f"but one was {shown(name)}."
            )
        levels[name] = _levels(f"groups[{name!r}]", given, indices)
    return Groups(subsystems, levels)


def _levels(name: str, given: Any, indices: Mapping[str, int]) -> list[int]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    found = set()
    for level in given if is_list else [given]:
        if not isinstance(level, str):
            found.add(whole_number(f"An index in {name}", level, 0, len(indices) - 1))
        elif level in indices:
            found.add(indices[level])
        else:
            raise ValueError(
                f"{name} must hold indices or the labels {shown(list(indices))}, "
                f"but had {shown(level)}."
            )
    if not found:
        raise ValueError(f"{name} must hold at least one level, but was empty.")
    return sorted(found)
