"""One state's ρ and σ during an iteration: on the Bloch sphere for a qubit, else as matrices."""

import ipywidgets as ipw
import numpy as np

from octlab._checks import Array
from octlab._palette import BLUE, ORANGE
from octlab.analysis.quantities.dynamics import logical_labels
from octlab.landscape.objective import Objective
from octlab.optimizers.iteration_trace import IterationTrace
from octlab.problems import Problem
from octlab.widgets.iteration_view._bloch import Arrow, bloch_sphere, bloch_vectors
from octlab.widgets.parts import markup
from octlab.widgets.parts.charts.matrix import matrix_figure, matrix_key
from octlab.widgets.parts.charts.populations import ket

_MOST_LEVELS = 9
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_PAPER_NUMBERS = {"2": (2, 3), "3": (1, 2, 3)}


def state_names(problem: Problem, objective: Objective) -> list[str]:
    """ρ₁, ρ₂, ρ₃ as in the paper, logical states by their kets, and others by number."""
    if objective.name == "initial":
        return ["ρ"]
    numbers = _PAPER_NUMBERS.get(objective.name, range(1, len(objective) + 1))
    names = ["ρ" + str(number).translate(_SUBSCRIPTS) for number in numbers]
    if objective.name in ("d+1", "2d"):
        labels = logical_labels(problem)
        names[: len(labels)] = map(ket, labels)
    return names


class StateView(ipw.HTML):
    """σ is drawn without its weight, so that it can be compared with ρ.

    Attributes:
        drawn: The ρ and the σ last drawn, on all levels.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self._labels = problem.labels
        basis = problem.system.only("IterationView").goal.basis
        self._is_logical = (abs(basis) ** 2).sum(axis=1) > 0.5
        self.drawn: dict[str, Array] = {}

    def draw(self, trace: IterationTrace, state: int, frame: int, *, backward: bool) -> None:
        """While σ goes backward, ρ waits at the start."""
        rhos, sigmas = trace.states[:, state], trace.costates[:, state]
        # The target has the trace of the initial state; a traceless one has its norm.
        size = np.trace if abs(np.trace(rhos[0])) > 0.5 else np.linalg.norm
        sigmas = sigmas * abs(size(rhos[0])) / (abs(size(sigmas[-1])) or 1)
        at = 0 if backward else frame
        self.drawn = {"ρ": rhos[at], "σ": sigmas[frame]}
        rho_name = "ρ(0), waiting" if backward else "ρ(t), new pulse"
        if len(self._labels) == 2:
            rho, sigma = bloch_vectors(rhos), bloch_vectors(sigmas)
            longest = max(1, *np.linalg.norm([*rho, *sigma], axis=1))
            rho, sigma = rho / longest, sigma / longest
            arrows = [
                Arrow("σ(t), old pulse", sigma[frame], sigma[frame * backward :], ORANGE),
                Arrow(rho_name, rho[at], rho[: at + 1], BLUE),
            ]
            key = markup.legend((arrow.label, arrow.colour, "solid") for arrow in arrows)
            self.value = bloch_sphere(arrows, [f"|{label}⟩" for label in self._labels]) + key
        else:
            self.value = self._matrices(rhos, sigmas, {"σ(t), old pulse": "σ", rho_name: "ρ"})

    def _matrices(self, rhos: Array, sigmas: Array, titles: dict[str, str]) -> str:
        sizes = np.maximum(abs(rhos), abs(sigmas)).max(axis=(0, 1))
        kept = np.sort(np.lexsort((-sizes, ~self._is_logical))[:_MOST_LEVELS])
        labels, scale = [self._labels[k] for k in kept], float(sizes.max()) or 1.0
        figures = "".join(
            matrix_figure(
                title, self.drawn[key][np.ix_(kept, kept)], scale=scale, size=180, labels=labels
            )
            for title, key in titles.items()
        )
        shown = f'<div class="octlab-matrices">{figures}</div>{matrix_key(scale)}'
        if len(kept) < len(sizes):
            cropped = f"{len(kept)} of {len(sizes)} levels: the logical and the most occupied"
            shown += f'<div class="octlab-legend">{cropped}</div>'
        return shown
