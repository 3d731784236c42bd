"""Figures of the logical channel, the error budget and the fidelity bounds."""

from __future__ import annotations

import itertools
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from octlab._checks import Array
from octlab._palette import BLUE, GREY, ORANGE, SKY
from octlab.analysis.plots.figure import Plot, by_label, finish, literal, panel
from octlab.analysis.quantities.dynamics import logical_labels
from octlab.analysis.quantities.gate import channel_matrix, error_budget, fidelity_bounds, stacked
from octlab.analysis.quantities.source import Source, resolve_gates
from octlab.optimizers import Optimizer
from octlab.problems import GateProblem
from octlab.theory import state_set

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PARTS = {"coherent": (BLUE, ""), "dissipative": (ORANGE, "//"), "total": (GREY, "")}
_PAULI = {
    "I": np.eye(2),
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}


def plot_channel(
    source: Source, *, pulses: Any = None, relative: bool = False, ax: Axes | None = None
) -> Plot:
    """Draw `channel` as the real matrix Tr[Pᵢ D(Pⱼ)], for orthonormal Hermitian matrices P.

    For qubits these are the Pauli products. Otherwise they are the logical projectors, and the
    matrices X and Y on each pair of logical states.

    Args:
        source: An optimiser, for its present pulses, a `GateProblem`, or an `Ensemble` of them.
        pulses: The pulses to use with a problem; by default its guess.
        relative: Undo the target and subtract the identity, which leaves only what is wrong.
            Free phases are undone too, and each member of an ensemble has its own target.
        ax: The axes to draw on; by default a new figure.
    """
    problem, columns, first = resolve_gates(source, pulses)
    names, basis = _hermitian_basis(first)
    rows = stacked(basis)
    matrix = (rows.conj() @ channel_matrix(problem, columns, relative) @ rows.T).real
    if relative:
        matrix -= np.eye(len(matrix))
    limit = max(abs(matrix).max(), 1e-5) if relative else 1

    side = 2.8 if len(names) <= 4 else 4.0
    plot = panel(ax, side, side + 1.2)
    ax = plot.ax
    image = ax.imshow(matrix, cmap="RdBu_r", vmin=-limit, vmax=limit, interpolation="nearest")
    ticks = range(0, len(names), -(-len(names) // 16))
    labels = [literal(names[tick]) for tick in ticks]
    ax.set_xticks(ticks, labels, fontsize="small", rotation=90 if len(names) > 4 else 0)
    ax.set_yticks(ticks, labels, fontsize="small")
    ax.set(xlabel="input", ylabel="output, target undone" if relative else "output")
    ax.grid(False)
    title = "deviation from the identity" if relative else "transfer matrix element"
    ax.figure.colorbar(image, ax=ax, label=title, shrink=0.85)
    return plot


def plot_error_budget(
    source: Any, *, pulses: Any = None, ax: Axes | None = None, legend: bool = True
) -> Plot:
    """Draw the two parts of `error_budget` and their sum as bars.

    Args:
        source: An optimiser or a problem, or a dict of them by label.
        pulses: The pulses to use with a problem; by default its guess.
        ax: The axes to draw on; by default a new figure.
        legend: Whether to show a legend.
    """
    sources = by_label("source", source)
    budgets = [error_budget(entry, pulses=pulses) for entry in sources.values()]
    plot, rows = _rows(ax, list(sources), 0.75)
    values = [0.0]
    for place, (part, (colour, hatch)) in enumerate(_PARTS.items(), -1):
        widths = [getattr(budget, part) for budget in budgets]
        bars = plot.ax.barh(
            rows + 0.27 * place, widths, 0.24, color=colour, hatch=hatch, label=part
        )
        plot.ax.bar_label(bars, fmt="%.2e", padding=4, fontsize="small")
        values += widths
    room = 0.35 * (np.ptp(values) or 1)
    plot.ax.set_xlim(min(values) - room if min(values) < 0 else 0, max(values) + room)
    _finish_rows(plot.ax, legend)
    return plot


def plot_fidelity_bounds(
    source: Any, *, pulses: Any = None, ax: Axes | None = None, legend: bool = True
) -> Plot:
    """Draw the range that `fidelity_bounds` allows the error 1 − F_avg, and its true value.

    The arguments are those of `plot_error_budget`.
    """
    sources = by_label("source", source)
    bounds = [fidelity_bounds(entry, pulses=pulses) for entry in sources.values()]
    errors = [s.error if isinstance(s, Optimizer) else s.error(pulses) for s in sources.values()]
    plot, rows = _rows(ax, list(sources), 0.4)
    widths, starts = [b.upper - b.lower for b in bounds], [1 - b.upper for b in bounds]
    plot.ax.barh(rows, widths, 0.45, starts, color=SKY, edgecolor=BLUE, label="from 2d states")
    plot.ax.plot(errors, rows, "o", color="black", label="true error")
    plot.ax.set_xlim(0, 1.08 * max(1e-5, *(1 - b.lower for b in bounds)))
    _finish_rows(plot.ax, legend)
    return plot


def _rows(ax: Axes | None, labels: list[str], height: float) -> tuple[Plot, Array]:
    plot, rows = panel(ax, 0.9 + height * len(labels)), np.arange(len(labels))
    plot.ax.set_yticks(rows, [literal(label) for label in labels])
    plot.ax.set_ylim(len(labels) - 0.5, -0.5)
    return plot, rows


def _finish_rows(ax: Axes, legend: bool) -> None:
    finish(ax, "error", "", legend)
    ax.grid(False, axis="y")
    ax.tick_params(axis="y", length=0)
    ax.locator_params(axis="x", nbins=5)


def _hermitian_basis(problem: GateProblem) -> tuple[list[str], Array]:
    d = problem.d
    if d > 1 and d.bit_count() == 1:
        words = ["".join(word) for word in itertools.product(_PAULI, repeat=d.bit_length() - 1)]
        products = [reduce(np.kron, [_PAULI[letter] for letter in word]) for word in words]
        return words, np.array(products) / np.sqrt(d)
    kets = logical_labels(problem)
    names = [
        f"|{a}⟩⟨{a}|" if i == j else f"X({a}, {b})" if i < j else f"Y({b}, {a})"
        for (i, a), (j, b) in itertools.product(enumerate(kets), repeat=2)
    ]
    return names, state_set("full", d)
