"""What the redrawn figures of the paper share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from octlab.analysis import Plot
from octlab.classroom.results.stored import StoredRun

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Loader = Callable[[str], StoredRun]


def name_panel(ax: Axes, text: str) -> None:
    ax.set_title(text, loc="left", fontsize="medium")


def mark_as_stored(plot: Plot, runs: str) -> Plot:
    """Say under the panels which command makes their data."""
    text = f"Stored result, made by:  octlab reproduce {runs}"
    plot.figure.supxlabel(text, fontsize="small", color="0.3")
    return plot
