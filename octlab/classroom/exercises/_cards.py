"""How verdicts and hints look, in a notebook and in a terminal."""

import re
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from octlab import _palette
from octlab._terminal import say
from octlab.classroom.exercises.exercise import Verdict

_LOOKS = {
    "correct": ("✓", _palette.GREEN),
    "not yet": ("✗", _palette.VERMILION),
    "not attempted": ("○", _palette.GREY),
}


class Card(NamedTuple):
    text: str
    html: str

    def show(self) -> None:
        from IPython import get_ipython
        from IPython.display import display

        if get_ipython() is None:
            say(self.text)
        else:
            display({"text/plain": self.text, "text/html": self.html}, raw=True)


def verdict_card(title: str, verdict: Verdict) -> Card:
    sign, colour = _LOOKS[verdict.status]
    heading = f"{sign} {title} · {verdict.status}"
    lines = verdict.message.splitlines()
    if verdict.call:
        lines.append(f"Found with `{verdict.call}`.")
    body = "".join(map(_paragraph, lines))
    html = _box(colour, f"<strong>{escape(heading)}</strong>{body}")
    return Card("\n".join([heading, *lines]), html)


def hint_card(hints: Sequence[str], number: int) -> Card:
    heading, text = f"Hint {number} of {len(hints)}", hints[number - 1]
    html = _box(_palette.SKY, f"<strong>{heading}</strong>{_paragraph(text)}")
    return Card(f"{heading}: {text}", html)


def folded_hints_card(hints: Sequence[str]) -> Card:
    """Each hint is folded inside the one before, so they open in order and need no kernel."""
    if not hints:
        text = "This exercise has no hints."
        return Card(text, _box(_palette.SKY, text))
    html = ""
    for number in range(len(hints), 0, -1):
        html = (
            f'<details style="margin-top: {0.5 if number > 1 else 0}em">'
            f'<summary style="cursor: pointer; font-weight: bold">Hint {number} of {len(hints)}'
            f"</summary>{_paragraph(hints[number - 1])}{html}</details>"
        )
    text = f"Hints: {len(hints)}. To read the first, call hint with number=1."
    return Card(text, _box(_palette.SKY, html))


def _paragraph(text: str) -> str:
    code = r'<code style="background: none; padding: 0">\1</code>'
    marked = re.sub("`([^`]+)`", code, escape(text))
    return f'<div style="margin-top: 0.25em">{marked}</div>'


def _box(colour: str, html: str) -> str:
    # A translucent tint suits light and dark themes. The two classes keep MathJax off any $.
    style = (
        f"border-left: 4px solid {colour}; background: {colour}1a; padding: 0.5em 0.9em; "
        "line-height: 1.5; overflow-wrap: anywhere"
    )
    return f'<div class="octlab-card tex2jax_ignore mathjax_ignore" style="{style}">{html}</div>'
