"""What is on show, and the names and colours that all parts of the IterationView agree on."""

from dataclasses import dataclass
from typing import NamedTuple

from octlab.analysis.plots.axes import pulse_axis, time_axis
from octlab.analysis.quantities.dynamics import logical_labels
from octlab.landscape.objective import Objective
from octlab.optimizers.iteration_trace import IterationTrace
from octlab.problems import Problem
from octlab.widgets.parts import colours
from octlab.widgets.parts.charts.populations import ket
from octlab.widgets.parts.charts.pulses import quadratures

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_PAPER_NUMBERS = {"2": (2, 3), "3": (1, 2, 3)}
_MOST_COLOURED = 5


class Column(NamedTuple):
    """One real pulse, with its symbol and that of its operator in the update's formula."""

    label: str
    colour: str
    symbol: str
    operator: str


class Cast:
    """The states and the pulses of an optimiser, as they are named and drawn.

    Attributes:
        has_colour_each: Whether every state has a colour. If not, only the chosen one has.
    """

    def __init__(self, problem: Problem, objective: Objective) -> None:
        self.problem, self.states = problem, _state_names(problem, objective)
        self.time_axis, self.pulse_axis = time_axis(problem), pulse_axis(problem)
        parts, paints = quadratures(problem), colours.of_controls(problem)
        self.columns = [
            Column(
                part.label,
                paints[part.name],
                "ε" if part.label == part.name else "(Im Ω)" if part.imaginary else "(Re Ω)",
                _numbered("H", k + 1),
            )
            for k, part in enumerate(parts)
        ]
        pens = colours.Pens(problem).take(map(str, range(min(len(objective), _MOST_COLOURED))))
        self._colours = [colour for colour, style in pens.values() if style == "solid"]
        self.has_colour_each = len(self._colours) == len(objective)

    def colour(self, state: int) -> str:
        return self._colours[state if self.has_colour_each else 0]


@dataclass(frozen=True)
class Instant:
    """One place of the slider Sweep, with the chosen state and column of the pulses."""

    trace: IterationTrace
    cast: Cast
    position: int
    state: int
    column: int

    @property
    def is_backward(self) -> bool:
        return self.position < len(self.trace.frames)

    @property
    def is_done(self) -> bool:
        return self.position == 2 * len(self.trace.frames) - 1

    @property
    def frame(self) -> int:
        count = len(self.trace.frames)
        return count - 1 - self.position if self.is_backward else self.position - count

    @property
    def rho_frame(self) -> int:
        """While σ goes backward, ρ waits at the start."""
        return 0 if self.is_backward else self.frame

    @property
    def interval(self) -> int:
        """The one that begins now, or at T the last."""
        return min(int(self.trace.frames[self.frame]), len(self.trace.shapes) - 1)

    @property
    def time(self) -> float:
        """In the unit of the plots."""
        return self.cast.time_axis.scale * self.cast.problem.tlist[self.trace.frames[self.frame]]

    @property
    def control(self) -> Column:
        return self.cast.columns[self.column]

    @property
    def colour(self) -> str:
        return self.cast.colour(self.state)


def _numbered(symbol: str, number: int) -> str:
    return symbol + str(number).translate(_SUBSCRIPTS)


def _state_names(problem: Problem, objective: Objective) -> list[str]:
    """ρ₁, ρ₂, ρ₃ as in the paper, logical states by their kets, and others by number."""
    if objective.name == "initial":
        return ["ρ"]
    numbers = _PAPER_NUMBERS.get(objective.name, range(1, len(objective) + 1))
    names = [_numbered("ρ", number) for number in numbers]
    if objective.name in ("d+1", "2d"):
        labels = logical_labels(problem)
        names[: len(labels)] = map(ket, labels)
    return names
