"""A Bloch sphere to draw on, as SVG."""

import html
from collections.abc import Sequence

import numpy as np

from octlab._checks import Array

INK = "var(--octlab-text)"

_PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_AZIMUTH, _ELEVATION, _RADIUS = np.radians(25), np.radians(18), 100
_HALF_WIDTH, _HALF_HEIGHT = 140, 122
_LETTER = np.array([7.5, 14])

# The screen's right and down, and the direction towards the viewer.
_RIGHT = np.array([-np.sin(_AZIMUTH), np.cos(_AZIMUTH), 0])
_OUT = np.array([np.cos(_AZIMUTH), np.sin(_AZIMUTH), np.tan(_ELEVATION)]) * np.cos(_ELEVATION)
_SCREEN = _RADIUS * np.array([_RIGHT, np.cross(_RIGHT, _OUT)]).T


def bloch_vectors(matrices: Array) -> Array:
    return np.einsum("...ij,kji->...k", matrices, _PAULI).real


def turned(vector: Array, axis: Array, angles: Array) -> Array:
    """The vector after a right-handed turn about a unit axis, by each of the angles."""
    along = axis * (axis @ vector)
    cos, sin = np.cos(angles)[:, None], np.sin(angles)[:, None]
    return along + cos * (vector - along) + sin * np.cross(axis, vector)


class Sphere:
    """Labels are placed last, each on the side of its point where there is most room."""

    def __init__(self, poles: Sequence[str]) -> None:
        self._parts = [f'<circle class="octlab-ball" r="{_RADIUS}"/>']
        self._labels: list[tuple[str, Array, str]] = []
        self._taken: list[tuple[Array, Array]] = []  # the centre and half the size of each box
        x, _, z = np.eye(3)
        equator = turned(x, z, np.linspace(0, 2 * np.pi, 61))
        for line in (equator, *(np.array([-axis, axis]) for axis in np.eye(3))):
            self.line(line, INK, 1, opacity=0.25)
        names = "x", "y", *poles
        places = (1.2, -0.12, 0), (0, 1.2, 0), (0, 0, 1.17), (0, 0, -1.18)
        for name, at in zip(names, places, strict=True):
            self._write(name, np.array(at) @ _SCREEN, 'fill="var(--octlab-soft)"')

    def line(self, points: Array, colour: str, width: float, *, opacity: float = 1) -> None:
        self._polyline(points @ _SCREEN, colour, f'stroke-width="{width}" opacity="{opacity}"')

    def axis(self, label: str, direction: Array, colour: str) -> None:
        """A line right through the sphere."""
        end = direction @ _SCREEN
        end *= min(1.9, 1.12 * _RADIUS / (np.linalg.norm(end) or 1))
        self._polyline(np.array([-end, end]), colour, 'stroke-width="2" stroke-dasharray="6 4"')
        self._labels.append((label, end, colour))

    def curved_arrow(self, points: Array, colour: str) -> None:
        flat = points @ _SCREEN
        if np.linalg.norm(np.diff(flat, axis=0), axis=1).sum() > 5:
            self._polyline(flat, colour, 'stroke-width="2.5"')
            (x, y), (dx, dy) = flat[-1], flat[-1] - flat[-2]
            place = f"translate({x:.1f} {y:.1f}) rotate({np.degrees(np.arctan2(dy, dx)):.0f})"
            self._parts.append(f'<path d="M7 0L-2 4.5V-4.5Z" fill="{colour}" transform="{place}"/>')
            self._taken += [(at, np.full(2, 4)) for at in flat[::3]]

    def vector(self, label: str, vector: Array, colour: str, tip: float) -> None:
        self.line(np.array([np.zeros(3), vector]), colour, 2.5)
        self._point(label, vector, colour, tip, f'fill="{colour}"')

    def ring(self, label: str, vector: Array, colour: str) -> None:
        self._point(label, vector, colour, 9, f'fill="none" stroke="{colour}" stroke-width="1.6"')

    def svg(self) -> str:
        for label, at, colour in self._labels:
            self._write(label, self._room_for(label, at), f'fill="{colour}" font-weight="600"')
        self._labels = []
        box = f"{-_HALF_WIDTH} {-_HALF_HEIGHT} {2 * _HALF_WIDTH} {2 * _HALF_HEIGHT}"
        return (
            f'<svg class="octlab-bloch" viewBox="{box}" role="img" aria-label="Bloch sphere">'
            f"{''.join(self._parts)}</svg>"
        )

    def _point(self, label: str, vector: Array, colour: str, radius: float, paint: str) -> None:
        at = vector @ _SCREEN
        self._parts.append(f'<circle cx="{at[0]:.1f}" cy="{at[1]:.1f}" r="{radius}" {paint}/>')
        self._labels.append((label, at, colour))
        self._taken.append((at, np.full(2, radius)))

    def _room_for(self, label: str, at: Array) -> Array:
        half = _LETTER * (len(label), 1) / 2
        angles = np.arctan2(at[1], at[0]) + np.radians([0, 45, -45, 90, -90, 135, -135, 180])
        ways = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        edge = np.array([_HALF_WIDTH, _HALF_HEIGHT]) - half
        places = np.clip(at + (half + 10) * ways / abs(ways).max(axis=1)[:, None], -edge, edge)
        covered = sum(
            np.maximum(half + size - abs(places - centre), 0).prod(axis=1)
            for centre, size in self._taken
        )
        return places[np.argmin(covered)]

    def _write(self, text: str, at: Array, paint: str) -> None:
        self._taken.append((at, _LETTER * (len(text), 1) / 2))
        place = f'x="{at[0]:.1f}" y="{at[1] + 4:.1f}"'
        self._parts.append(f"<text {place} {paint}>{html.escape(text)}</text>")

    def _polyline(self, flat: Array, colour: str, style: str) -> None:
        listed = " ".join(f"{x:.1f},{y:.1f}" for x, y in flat)
        self._parts.append(f'<polyline points="{listed}" fill="none" stroke="{colour}" {style}/>')
