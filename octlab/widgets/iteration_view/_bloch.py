"""A qubit's states as arrows in the Bloch sphere, drawn as SVG."""

import html
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from octlab._checks import Array

_PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_AZIMUTH, _ELEVATION, _RADIUS = np.radians(25), np.radians(18), 100

# The screen's right and down, and the direction towards the viewer.
_RIGHT = np.array([-np.sin(_AZIMUTH), np.cos(_AZIMUTH), 0])
_OUT = np.array([np.cos(_AZIMUTH), np.sin(_AZIMUTH), np.tan(_ELEVATION)]) * np.cos(_ELEVATION)
_SCREEN = _RADIUS * np.array([_RIGHT, np.cross(_RIGHT, _OUT)]).T


class Arrow(NamedTuple):
    """A Bloch vector, and the path that it has taken or will take."""

    label: str
    vector: Array
    trail: Array
    colour: str


def bloch_vectors(matrices: Array) -> Array:
    return np.einsum("...ij,kji->...k", matrices, _PAULI).real


def bloch_sphere(arrows: Sequence[Arrow], poles: Sequence[str]) -> str:
    angles = np.linspace(0, 2 * np.pi, 61)
    equator = np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1)
    faint = 'stroke="var(--octlab-soft)" stroke-opacity="0.45"'
    parts = [f'<circle r="{_RADIUS}" fill="var(--octlab-tint)" {faint}/>', _path(equator, faint)]
    parts += [_path(np.array([-axis, axis]), faint) for axis in np.eye(3)]
    names = {"x": (1.25, 0, 0), "y": (0, 1.2, 0), poles[0]: (0, 0, 1.17), poles[1]: (0, 0, -1.17)}
    parts += [_label(name, np.array(at) @ _SCREEN) for name, at in names.items()]
    for arrow in arrows:
        paint = f'stroke="{arrow.colour}"'
        parts.append(_path(arrow.trail, f'{paint} stroke-width="1.5" stroke-opacity="0.55"'))
        parts.append(_path(np.array([np.zeros(3), arrow.vector]), f'{paint} stroke-width="3"'))
    # Tips shrink, so that one stays in view where two coincide.
    for index, arrow in enumerate(arrows):
        x, y = arrow.vector @ _SCREEN
        radius = 7 - 2.5 * index
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{arrow.colour}"/>')
    return (
        '<svg class="octlab-bloch" viewBox="-130 -126 260 252" role="img" '
        f'aria-label="Bloch sphere">{"".join(parts)}</svg>'
    )


def _path(points: Array, style: str) -> str:
    listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in points @ _SCREEN)
    return f'<polyline points="{listed}" fill="none" {style}/>'


def _label(text: str, at: Array) -> str:
    return f'<text x="{at[0]:.1f}" y="{at[1] + 4:.1f}">{html.escape(text)}</text>'
