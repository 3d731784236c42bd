"""One state's ρ, σ and target, with the control: on the Bloch sphere or as matrices."""

import ipywidgets as ipw
import numpy as np

from octlab._checks import Array
from octlab.problems import Problem
from octlab.widgets.iteration_view._bloch import INK, Sphere, bloch_vectors, turned
from octlab.widgets.iteration_view._instant import Instant
from octlab.widgets.parts import markup
from octlab.widgets.parts.charts.matrix import matrix_figure, phase_key

_MOST_LEVELS = 9
_LONGEST_TURN = 0.7  # radians on the sphere, for the largest term of the sweep


class StateView(ipw.HTML):
    """
    Attributes:
        drawn: The ρ, σ, target and H last drawn, on all levels.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.add_class("octlab-states")
        self._labels = problem.labels
        basis = problem.system.only("IterationView").goal.basis
        self._is_logical = (abs(basis) ** 2).sum(axis=1) > 0.5
        self.drawn: dict[str, Array] = {}

    def draw(self, now: Instant) -> None:
        rhos, sigmas = now.trace.states[:, now.state], now.trace.costates[:, now.state]
        self.drawn = {
            "ρ": rhos[now.rho_frame],
            "σ": sigmas[now.frame],
            "target": sigmas[-1],
            "H": now.trace.operators[now.column],
        }
        picture = self._sphere if len(self._labels) == 2 else self._matrices
        self.value = picture(now, rhos, sigmas)

    def _sphere(self, now: Instant, rhos: Array, sigmas: Array) -> str:
        rho, sigma = bloch_vectors(rhos), bloch_vectors(sigmas)
        longest = max(1, *np.linalg.norm([*rho, *sigma], axis=1))
        rho, sigma, control = rho / longest, sigma / longest, now.control
        sphere, name = Sphere([f"|{label}⟩" for label in self._labels]), now.cast.states[now.state]
        name = name if name.startswith("ρ") else "ρ"  # A ket would be taken for a pole.
        sphere.line(sigma[now.frame * now.is_backward :], INK, 1.2, opacity=0.5)
        sphere.line(rho[: now.rho_frame + 1], now.colour, 1.5, opacity=0.6)
        axis = bloch_vectors(self.drawn["H"])
        if size := np.linalg.norm(axis):  # A multiple of the identity turns nothing.
            sphere.axis(f"{control.operator} axis", axis / size, control.colour)
            if not (now.is_backward or now.is_done):
                terms = now.trace.terms[:, :, now.column]
                angle = _LONGEST_TURN * terms[now.state, now.interval] / (abs(terms).max() or 1)
                path = turned(rho[now.frame], axis / size, np.linspace(0, angle, 10))
                sphere.curved_arrow(path, control.colour)
        sphere.ring("target", sigma[-1], INK)
        # The second tip is the smaller, so that both stay in view where they coincide.
        sphere.vector("σ", sigma[now.frame], INK, 6)
        sphere.vector(name, rho[now.rho_frame], now.colour, 4.5)
        key = [
            ("σ, old pulse", INK, "solid"),
            (f"{name}, new pulse", now.colour, "solid"),
            ("the turn it asks for", control.colour, "solid"),
        ]
        return sphere.svg() + markup.legend(key)

    def _matrices(self, now: Instant, rhos: Array, sigmas: Array) -> str:
        sizes = np.maximum(abs(rhos), abs(sigmas)).max(axis=(0, 1))
        kept = np.sort(np.lexsort((-sizes, ~self._is_logical))[:_MOST_LEVELS])
        labels, scale = [self._labels[k] for k in kept], float(sizes.max()) or 1.0
        titles = {
            "ρ": "ρ(0), waiting" if now.is_backward else "ρ(t), new pulse",
            "σ": "σ(t), old pulse",
            "H": f"{now.control.operator}, of {now.control.label}",
            "target": "target, σ(T)",
        }
        figures = ""
        for key, title in titles.items():
            matrix = self.drawn[key][np.ix_(kept, kept)]
            full = (float(abs(matrix).max()) or 1.0) if key == "H" else scale
            figures += matrix_figure(title, matrix, scale=full, size=130, labels=labels)
        area = f"area: magnitude, up to {markup.number(scale, 2)} for ρ and σ"
        beside = markup.note(area) + phase_key()
        if len(kept) < len(sizes):
            cropped = f"{len(kept)} of {len(sizes)} levels: the logical and the most occupied"
            beside += markup.note(cropped)
        return f'<div class="octlab-quartet">{figures}<div>{beside}</div></div>'
