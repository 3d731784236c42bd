"""Numbers as people type them, with a decimal point or a decimal comma."""

import math
import re

from octlab._checks import shown

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def number(name: str, typed: str, *, whole: bool = False) -> float:
    text = typed.strip().replace("−", "-")
    if (grouped := _THOUSANDS.fullmatch(text)) and (whole or grouped[1] == ","):
        choices = [text.replace(grouped[1], ""), *[text.replace(",", ".")] * (not whole)]
        raise ValueError(
            f"{name} must have no mark between thousands, but {shown(typed)} might have one. "
            f"Type {' or '.join(choices)}."
        )
    value = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan
    if not math.isfinite(value) or (whole and value % 1):
        kind = "a whole number" if whole else "a number such as 0.3 or 2e-4"
        raise ValueError(f"{name} must be {kind}, but was {shown(typed)}.")
    return int(value) if whole else value


def numbers(name: str, typed: str) -> list[float]:
    """Between colons, semicolons or spaces. Commas part them too, where none can be decimal."""
    words = [word for word in re.split(r"[:;]|,?\s", typed) if word]
    if len(words) == 1 and words[0].count(",") > 1:
        words = words[0].split(",")
    try:
        return [number(name, word) for word in words]
    except ValueError:
        raise ValueError(
            f"{name} must be numbers between colons, such as 20:1:1, but was {shown(typed)}."
        ) from None
