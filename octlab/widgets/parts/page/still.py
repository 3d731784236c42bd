"""A small picture of a widget, for where nothing is live: an HTML export, or GitHub."""

import base64
import io
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure

_MOST_PLOTS = 3
_STYLE: Any = {"font.size": 9, "axes.titlesize": 9, "legend.fontsize": 8, "text.parse_math": False}


def picture(title: str, plots: Sequence[Any]) -> str:
    """A PNG in base64. Each plot draws itself with `sketch(axes)`."""
    plots, png = plots[:_MOST_PLOTS], io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        # A user's names may have letters that the font lacks, or leave the layout no room.
        warnings.simplefilter("ignore", UserWarning)
        figure = Figure(figsize=(8.4, 2.5), layout="constrained", facecolor="white")
        figure.suptitle(textwrap.fill(title, 100, max_lines=2), x=0.01, ha="left")
        for index, plot in enumerate(plots, start=1):
            plot.sketch(figure.add_subplot(1, len(plots), index))
        figure.savefig(png, format="png", dpi=85)
    return base64.b64encode(png.getvalue()).decode()
