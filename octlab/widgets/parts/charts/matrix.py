"""The one way that widgets draw a density matrix, or any other complex matrix.

Each entry is a disc. Its area is the magnitude. Its colour is the phase, and so is its hand,
which needs no colour vision and shows small angles better.
"""

import html
from collections.abc import Mapping, Sequence
from typing import Any

import ipywidgets as ipw
import numpy as np

from octlab._checks import Array
from octlab._palette import BLUE, GREEN, PURPLE, VERMILION
from octlab.widgets.parts import markup

# The colours of the phases 0, π/2, π, 3π/2 and 2π.
_WHEEL = np.array([list(bytes.fromhex(c[1:])) for c in (BLUE, GREEN, VERMILION, PURPLE, BLUE)])


class MatrixView(ipw.HTML):
    """Titled matrices side by side, on one scale, above their key.

    Attributes:
        drawn: Copies of the matrices last drawn, by title.
    """

    def __init__(self, *, size: int = 120, key: bool = True) -> None:
        super().__init__()
        self.drawn: dict[str, Array] = {}
        self._size, self._with_key = size, key

    def draw(
        self,
        matrices: Mapping[str, Any],
        *,
        labels: Sequence[str] | None = None,
        scale: float | None = None,
    ) -> None:
        """`labels` name the rows. `scale` fills a cell, and is by default the largest magnitude."""
        self.drawn = {title: np.array(value, dtype=complex) for title, value in matrices.items()}
        if scale is None:
            sizes = [np.abs(m[np.isfinite(m)]).max(initial=0) for m in self.drawn.values()]
            scale = float(max(sizes, default=0)) or 1.0
        figures = "".join(
            matrix_figure(title, value, scale=scale, size=self._size, labels=labels)
            for title, value in self.drawn.items()
        )
        key = matrix_key(scale) if self._with_key else ""
        self.value = f'<div class="octlab-matrices">{figures}</div>{key}'


def matrix_figure(
    title: str, matrix: Array, *, scale: float, size: int, labels: Sequence[str] | None = None
) -> str:
    """One matrix as HTML, `size` pixels wide without its labels."""
    n = len(matrix)
    cell = size / n
    longest = max(map(len, labels or [""]))
    named = labels if labels is not None and cell >= max(11, 6 * longest) else []
    left, top = (6 * longest + 5, 13) if named else (1, 1)
    lines = "".join(f"M0 {k * cell:.1f}H{size}M{k * cell:.1f} 0V{size}" for k in range(n + 1))
    grid = lines if cell >= 10 else f"M0 0H{size}V{size}H0Z"
    parts = [f'<path d="{grid}" fill="none" stroke="var(--octlab-rule)"/>']
    for k, label in enumerate(map(html.escape, named)):
        middle = (k + 0.5) * cell
        parts.append(f'<text x="{middle:.1f}" y="-4" text-anchor="middle">{label}</text>')
        parts.append(f'<text x="-4" y="{middle + 3.5:.1f}" text-anchor="end">{label}</text>')
    radii = 0.47 * cell * np.sqrt(np.minimum(np.abs(matrix) / scale, 1))
    for i, j in np.argwhere(np.isfinite(matrix) & (radii > 0.3)):
        parts.append(_disc((j + 0.5) * cell, (i + 0.5) * cell, radii[i, j], matrix[i, j]))
    width, height = size + left + 1, size + top + 1
    return (
        f'<figure class="octlab-matrix"><figcaption style="padding-left:{left}px">'
        f'{markup.text(title)}</figcaption><svg width="{width}" role="img" '
        f'viewBox="{-left} {-top} {width} {height}" aria-label="{html.escape(title)}">'
        f"{''.join(parts)}</svg></figure>"
    )


def matrix_key(scale: float) -> str:
    """What the discs mean, for matrices drawn with this `scale`."""
    phases = "".join(
        f'&ensp;<svg width="16" height="16">{_disc(8, 8, 7.5, value)}</svg>{name}'
        for name, value in (("+", 1), ("+i", 1j), ("−", -1), ("−i", -1j))
    )
    area = f"area: magnitude (a full cell is {markup.number(scale, 2)})"
    return f'<div class="octlab-legend"><span>{area}</span><span>phase:{phases}</span></div>'


def _disc(x: float, y: float, radius: float, value: complex) -> str:
    phase = float(np.angle(value))
    quarter, part = divmod(phase / (np.pi / 2) % 4, 1)
    start = int(quarter) % 4
    colour = bytes(round(c) for c in (1 - part) * _WHEEL[start] + part * _WHEEL[start + 1]).hex()
    circle = f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="#{colour}"'
    if radius < 3.5:
        return circle + "/>"
    dx, dy = radius * np.cos(phase), -radius * np.sin(phase)
    return (
        f"{circle}><title>{value.real:.3f} {value.imag:+.3f}i</title></circle>"
        f'<path d="M{x:.1f} {y:.1f}l{dx:.1f} {dy:.1f}" stroke="#fff" stroke-width="1.4" '
        'pointer-events="none"/>'
    )
