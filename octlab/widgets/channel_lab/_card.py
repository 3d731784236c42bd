"""One of ChannelLab's three states: its switch, its two terms, its matrices and its spectra."""

import ipywidgets as ipw
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from octlab import theory
from octlab._checks import Array
from octlab._palette import INDIGO
from octlab.widgets.channel_lab._verdict import rounded
from octlab.widgets.parts import boxes, controls, markup
from octlab.widgets.parts.charts.matrix import MatrixView, matrix_key
from octlab.widgets.parts.charts.plots import BarChart
from octlab.widgets.parts.colours import REFERENCE

_SPECTRA = {"before": REFERENCE, "after": INDIGO}


class _Spectra(BarChart):
    """It stands for its whole card in the still picture, where the matrices go above it."""

    def __init__(self, switch: ipw.ToggleButton, matrices: MatrixView) -> None:
        super().__init__("", "", "eigenvalue", y_limits=(0, 1), height=80)
        self.legend.layout.display = "none"
        self._switch, self._matrices = switch, matrices

    def sketch(self, axes: Axes) -> None:
        axes.set_axis_off()
        axes.set_title(self._switch.description + " (off)" * (not self._switch.value))
        super().sketch(axes.inset_axes((0.1, 0.0, 0.9, 0.36)))
        drawn = self._matrices.drawn
        scale = max(abs(matrix).max() for matrix in drawn.values())
        for k, (title, matrix) in enumerate(drawn.items()):
            _sketch_matrix(axes.inset_axes((0.34 * k, 0.42, 0.32, 0.44)), title, matrix / scale)


class StateCard:
    def __init__(self, name: str, role: str) -> None:
        self._name = name
        self.switch = controls.switch(f"{name} {role}", f"Count {name} in J_dist and J_T", True)
        self.switch.add_class("octlab-heading")
        self.terms = ipw.HTML().add_class("octlab-terms")
        self.matrices = MatrixView(size=76, key=False)
        self.spectra = _Spectra(self.switch, self.matrices)
        self.box = boxes.stack(self.switch, self.terms, self.matrices, self.spectra)

    def draw(
        self, initial: Array, ideal: Array, final: Array, J_dist: float, J_T: float, *, scale: float
    ) -> None:
        name, d = self._name, len(initial)
        terms = {"term of J_dist": rounded(J_dist), "of J_T": rounded(J_T)}
        self.terms.value = markup.pairs(terms)
        self.matrices.draw(
            {f"before\n{name}": initial, f"wanted\nO{name}O†": ideal, f"after\n{name}(T)": final},
            labels=[f"{level:0{d // 2}b}" for level in range(d)],
            scale=scale,
        )
        self.spectra.draw(
            [f"λ{index}" for index in "₁₂₃₄"[:d]],
            dict(zip(_SPECTRA, map(theory.spectrum, (initial, final)), strict=True)),
            colours=list(_SPECTRA.values()),
        )
        for part in (self.terms, self.matrices, self.spectra):
            (part.remove_class if self.switch.value else part.add_class)("octlab-off")


def key(scale: float) -> str:
    """What the discs and the bars of all the cards mean."""
    bars = markup.legend((f"eigenvalues {when}", paint, "bar") for when, paint in _SPECTRA.items())
    return f'<div class="octlab-keys">{matrix_key(scale)}{bars}</div>'


def _sketch_matrix(axes: Axes, title: str, matrix: Array) -> None:
    d = len(matrix)
    axes.set(xlim=(-0.5, d - 0.5), ylim=(d - 0.5, -0.5), xticks=[], yticks=[], aspect="equal")
    axes.set_title(title.split()[0], pad=2, fontsize=8)
    for i, j in np.argwhere(abs(matrix) > 1e-3):
        phase, radius = np.angle(matrix[i, j]), 0.47 * np.sqrt(abs(matrix[i, j]))
        grey = 1 - 0.85 * (1 - abs(phase) / np.pi)
        axes.add_patch(Circle((j, i), radius, facecolor=str(grey), edgecolor="k", linewidth=0.5))
        hand = [j, j + radius * np.cos(phase)], [i, i - radius * np.sin(phase)]
        axes.plot(*hand, color="w" if grey < 0.5 else "k", linewidth=0.8)
