"""Krotov's update in the notation of lesson 2, with the numbers of one instant put in."""

import math

import numpy as np

from octlab.widgets.iteration_view._instant import Instant
from octlab.widgets.parts import markup

_MOST_TERMS = 8
_UNKNOWN = "?"
_ROOM_FOR_A_SIGN = '<span style="visibility:hidden">−</span>'


def formula(now: Instant) -> str:
    """As HTML. Until ρ sets out, the terms and the result are unknown."""
    control, trace = now.control, now.trace
    symbols = (
        f"Δ{control.symbol}(t) = {_fraction('S(t)', '2λₐ')}<big>Σ</big><sub>i</sub> "
        f"Im⟨σ<sub>i</sub><sup>old</sup>, [{control.operator}, ρ<sub>i</sub><sup>new</sup>]⟩"
    )
    shape = markup.number(trace.shapes[now.interval, now.column])
    factor = _fraction(shape, f"2 × {markup.number(trace.lambdas[now.column])}")
    numbers = f"<span>= {factor}</span>{_sum(now)}{_result(now)}"
    return f'<div class="octlab-formula"><span>{symbols}</span><div>{numbers}</div></div>'


def _fraction(above: str, below: str) -> str:
    return f'<span class="octlab-fraction"><span>{above}</span><span>{below}</span></span>'


def _captioned(kind: str, value: str, caption: str, colour: str = "transparent") -> str:
    return (
        f'<span class="octlab-{kind}"><span style="border-color:{colour}">{value}</span>'
        f"<small>{markup.text(caption)}</small></span>"
    )


def _sum(now: Instant) -> str:
    """The terms share their decimals throughout a sweep, so that the line holds still."""
    cast, every = now.cast, now.trace.terms[:, :, now.column]
    exponent = math.floor(math.log10(abs(every).max() or 1))
    power = 0 if -2 <= exponent <= 2 else exponent
    values = every[:, now.interval] / 10.0**power
    terms = [
        (name, value, cast.colour(k) if cast.has_colour_each or k == now.state else "transparent")
        for k, (name, value) in enumerate(zip(cast.states, values, strict=True))
    ]
    if len(terms) > _MOST_TERMS:
        others = np.delete(values, now.state).sum()
        terms = [terms[now.state], (f"the other {len(terms) - 1}", others, "transparent")]
    # Terms often cancel, so they get a fourth digit where there is room.
    decimals = (3 if len(terms) <= 3 else 2) - exponent + power
    written: list[str] = []
    for name, value, colour in terms:
        sign = "−" if round(value, decimals) < 0 and not now.is_backward else "+"
        digits = _UNKNOWN if now.is_backward else f"{abs(value):.{decimals}f}"
        cell = f'<span style="min-width:{decimals + 1.6}ch">{digits}</span>'
        if not written:
            sign = "<big>(</big>−" if sign == "−" else f"{_ROOM_FOR_A_SIGN}<big>(</big>"
        written.append(f"{sign}{_captioned('term', cell, name, colour)}")
    written[-1] += "<big>)</big>" + f"×{markup.power_of_ten(power)}" * bool(power)
    return "".join(f"<span>{term}</span>" for term in written)


def _result(now: Instant) -> str:
    at, trace = (now.interval, now.column), now.trace
    if trace.new.obstacle:
        value, caption = "no update", "the pulse stays"
    elif now.is_backward:
        value, caption = _UNKNOWN, "ρ is not there yet"
    else:
        unit = now.cast.problem.time_unit
        value = markup.number(trace.asked[at]) + (f" rad/{unit}" if unit else "")
        caption = _as_plotted(now, trace.asked[at])
        if trace.is_cut[at]:
            caption = f"the bound cuts it to {markup.number(trace.change[at])}"
    sign = "→" if trace.new.obstacle else "="
    return f"<span>{sign} {_captioned('result', markup.text(value), caption)}</span>"


def _as_plotted(now: Instant, change: float) -> str:
    axis = now.cast.pulse_axis
    if axis.scale == 1:
        return ""
    factor = "−" * bool(change < 0) + "2π × " * axis.quantity.endswith("/2π")
    return f"{factor}{markup.number(abs(change) * axis.scale)} {axis.unit}"
