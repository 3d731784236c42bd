"""Tidy summaries for the terminal and the notebook."""

from collections.abc import Sequence
from html import escape

from octlab._terminal import printable

Rows = list[tuple[str, str]]

_CELL = 'style="text-align: left; padding: 2px 10px"'


class Summarised:
    """Displays as the table that `_summary` returns: a title, the rows, and a header."""

    def _summary(self) -> tuple[str, Sequence[Sequence[str]], Sequence[str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        title, rows, header = self._summary()
        lines = [list(map(printable, row)) for row in ([header, *rows] if header else rows)]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        padded = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
        return "\n  ".join([printable(title), *padded])

    def _repr_html_(self) -> str:
        """Every string stays text. The two classes keep MathJax off any $."""
        title, rows, header = self._summary()
        head = f"<thead>{_html_row('th', header)}</thead>" if header else ""
        body = "".join(_html_row("td", row) for row in rows)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><strong>{escape(title)}</strong>'
            f'<table style="margin-left: 0">{head}<tbody>{body}</tbody></table></div>'
        )


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag} {_CELL}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
