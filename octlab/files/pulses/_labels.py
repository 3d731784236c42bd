"""What the label of a column says: its role, and its unit."""

import math
import re
import unicodedata
from typing import NamedTuple

from octlab import units

TIME_UNITS = {
    "fs": 1e-3 * units.ps,
    "ps": units.ps,
    "ns": units.ns,
    "us": units.us,
    "ms": units.ms,
    "s": units.s,
}
FREQUENCY_UNITS = {
    "Hz": units.Hz,
    "kHz": units.kHz,
    "MHz": units.MHz,
    "GHz": units.GHz,
    "THz": 1e3 * units.GHz,
}
AMPLITUDE_UNITS = FREQUENCY_UNITS | {f"rad/{name}": 1 / size for name, size in TIME_UNITS.items()}
PHASE_UNITS = {"rad": 1.0, "deg": math.pi / 180, "pi": math.pi}
UNITS = {"time": TIME_UNITS, "amplitude": AMPLITUDE_UNITS, "phase": PHASE_UNITS}
ARBITRARY = "au"
PER_CENT = "%"
# Programs written before these were known pass a keyword for them, which must still win.
OVERRIDABLE = {"fs", "rad/fs", "THz"}

MILLIHERTZ = re.compile(r"m[-._ ]?Hz|(?i:milli)[-._ ]?(?i:h)")
_KNOWN = {name.lower(): name for table in UNITS.values() for name in table} | {"%": PER_CENT}
_SPELLINGS = {
    r"^(a\.?u\.?|arb(itrary|\.)?(u\.?|units?)?|dimensionless|unitless|normali[sz]ed|none|1|-)$": (
        ARBITRARY
    ),
    r"^2[*·×]?pi[*·×]?(?=.?hz$)|(?<=hz)[*·×]?2pi$": "",
    r"sec(ond)?s?$": "s",
    "hertz": "hz",
    "radians?": "rad",
    "degrees?|°": "deg",
    "percent": PER_CENT,
    "femto": "f",
    "pico": "p",
    "nano": "n",
    "micro|μ": "u",
    "milli": "m",
    "kilo": "k",
    "mega": "m",
    "giga": "g",
    "tera": "t",
    r"^rad(?:per|_per_|_|[*·]?)([a-z]?s)(?:\^?[-−]1)?$": r"rad/\1",
}
# The first role that matches wins: "Re(ampl)" is a real part.
_ROLE_WORDS = {
    "foreign": r"pop|populations?|prob|probability|error|fidelity|iterations?",
    "re": r"re|real|inphase",
    "im": r"im|imag|imaginary|quadrature",
    "phase": r"phase|phi|φ|arg|angle",
    "time": r"times?|tlist|zeit|temps|tiempo|tempo",
    "amplitude": r"amp|ampl|amplitudes?|abs|magnitude|omega|ω|rabi|pulse|values?|eps|epsilon|ε",
    "note": r"notes?|comments?|remarks?",
    "index": r"index|idx|unnamed|no|nr|n|row|sample|step",
}
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)|\{([^{}]*)\}|<([^<>]*)>")
_OVER_TWO_PI = re.compile(r"/\s*(?:\(\s*2\s*\*?\s*(?:pi|π)\s*\)|2\s*\*?\s*(?:pi|π))", re.IGNORECASE)
# Anything like a unit, known or not, so that "t_min" is refused and not taken for ns.
_UNIT_LIKE = re.compile(
    r"(?<![^-.\s_/,:;=(\[])"
    r"(?:(?:[kmgpnuμ]|t(?=.h)|kilo|mega|giga|milli|micro|nano|pico)[-._ ](?=hz|hertz|s))?"
    r"(?:[kMG]?rad(?:ians?)?(?:\s*/\s*|[ _]per[ _]|[ _])\w{1,12}|1\s*/\s*\w?s"
    r"|[^\W\d_]{0,20}(?:hz|hertz|secs?|seconds?|sekunden?|volts?)|[mkuμ]?e?v|[mk]w|dbm|min|%"
    r"|(?:[fpnum]|mu|[^\x00-\x7f]{1,2}|\?)?s|rad(?:ians?)?|deg(?:rees?)?|°|a\.?u\.?)"
    r"(?:\^?[-−]1)?(?![^\s_,:;.)\]])",
    re.IGNORECASE,
)
_ARGUMENT = re.compile(
    r"t|ampl?|amplitude|omega\w*|ω\w*|eps|epsilon|ε|pulse|values?|re|im|real|imag"
)
_JOINED_UNIT = re.compile(
    r"^(t|time|ampl?|amplitude|omega|ω|rabi|pulse|re|real|im|imag)(?=(?:[pnuμm]s|[kmg]hz)$)",
    re.IGNORECASE,
)
_FACTOR = re.compile(r"[*×]\s*\d|10\^|\d[eE][-+]?\d|/\s*\d|(?<!\S)x?\s?10+(?!\S)")


class Label(NamedTuple):
    text: str
    role: str | None
    unit: str | None  # as written
    over_two_pi: bool = False


def unit_name(written: str) -> str | None:
    """The name in `UNITS`, `ARBITRARY` or `PER_CENT` of a unit in any spelling, or `None`."""
    if MILLIHERTZ.search(written):  # millihertz as it stands, but more likely a slip for MHz
        return None
    name = unicodedata.normalize("NFKC", written).casefold()
    name = re.sub(r"^in\s|\s|(?<=\w)[-._](?=hz|hertz|sec)", "", name)
    name = name.replace("π", "pi")
    for pattern, replacement in _SPELLINGS.items():
        name = re.sub(pattern, replacement, name)
    return name if name == ARBITRARY else _KNOWN.get(name)


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit and nothing else."""
    cell = unicodedata.normalize("NFKC", cell)
    return bool(unit_name(cell) or _BRACKETS.fullmatch(cell) or _UNIT_LIKE.fullmatch(cell))


def mentioned_unit(text: str, quantity: str) -> str | None:
    """A unit that a sentence names, other than that of a quantity such as "400 ns"."""
    text = unicodedata.normalize("NFKC", text)
    for match in _UNIT_LIKE.finditer(text):
        name, before = unit_name(match[0]), text[max(0, match.start() - 4) : match.start()]
        # "fs = 1 GHz" is a sampling rate, and "THz pulse" a title.
        is_word = name in OVERRIDABLE and not re.search(r"(?i:\bin )$|[(\[]$", before)
        if name in UNITS[quantity] and not is_word and not re.search(r"\d ?$", before):
            return match[0]
    return None


def parse_label(text: str) -> Label:
    name, divisions = _OVER_TWO_PI.subn(" ", unicodedata.normalize("NFKC", text))
    name, unit = _take_unit(name)
    role = _role(name)
    is_sampling_rate = text.strip(" :").casefold() == "fs"
    if role is None and unit and unit_name(unit) in TIME_UNITS and not is_sampling_rate:
        role = "time"
    return Label(text, role, unit, over_two_pi=divisions > 0)


def _take_unit(label: str) -> tuple[str, str | None]:
    """The label without its unit, and the unit."""
    brackets = list(_BRACKETS.finditer(label))[::-1]
    for match in sorted(brackets, key=lambda match: unit_name(match[0][1:-1]) is None):
        inside = match[0][1:-1].strip()
        before = label[: match.start()]
        is_function = re.fullmatch(r"re|im|real|imag|abs|arg", before.casefold())
        is_argument = _ARGUMENT.fullmatch(inside.casefold()) or (
            is_function and match[0][0] == "(" and not is_unit(inside)
        )
        if inside and not is_argument:
            name = f"{before} {label[match.end() :]}"
            return name, label if _FACTOR.search(name) else inside
    spaced = _JOINED_UNIT.sub(r"\1 ", label)
    if found := list(_UNIT_LIKE.finditer(spaced)):
        match = found[-1]
        name = f"{spaced[: match.start()]} {spaced[match.end() :]}"
        return name, label if _FACTOR.search(name) else match[0]
    name, *unit = re.split(r"/|[ _]in[ _](?!phase)", label, maxsplit=1, flags=re.IGNORECASE)
    if unit:
        return name, unit[0].strip()
    return label, label if _FACTOR.search(label) else None


def _role(name: str) -> str | None:
    name = re.sub(r"\(t\)", "", name.casefold())
    name = re.sub(r"(?<![a-z])in[-_ ]phase", "inphase", name)
    if re.fullmatch(r"\s*(p_?\d+|\|\w+[>⟩])\s*", name):  # the population of a level
        return "foreign"
    words = re.findall(r"[^\W\d_]+", name)
    for role, pattern in _ROLE_WORDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return {"i": "re", "q": "im"}.get(words[-1], role) if role == "amplitude" else role
    return {"t": "time", "i": "re", "q": "im"}.get(words[0]) if words else None
