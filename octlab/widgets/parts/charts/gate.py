"""The gate, or the state, that the pulses make, beside the one that is wanted."""

from octlab._checks import Array
from octlab.analysis.quantities.assessment import Assessment
from octlab.problems import GateProblem, Problem
from octlab.problems.ensemble import members_of
from octlab.widgets.parts import markup
from octlab.widgets.parts.charts.gallery import Sheet
from octlab.widgets.parts.charts.matrix import matrix_figure, phase_key


class GateView(Sheet):
    """
    Attributes:
        name: What it shows, for a menu.
        drawn: The matrices last drawn, by title.
    """

    def __init__(self, problem: Problem) -> None:
        is_gate = isinstance(members_of(problem)[0], GateProblem)
        self.name = "Gate" if is_gate else "Final state"
        super().__init__(self.name)
        self.drawn: dict[str, Array] = {}

    def draw(self, assessment: Assessment, member: int = 0, aside: str = "") -> None:
        own = assessment.members[member]
        self.drawn = {"achieved": own.achieved, "wanted": own.wanted}
        scale = 1.0 if self.name == "Gate" else max(abs(m).max() for m in self.drawn.values()) or 1
        figures = "".join(
            matrix_figure(title, matrix, scale=scale, size=96, labels=own.labels)
            for title, matrix in self.drawn.items()
        )
        beside = markup.note("area: magnitude") + phase_key()
        if own.conditional_phase is not None:
            achieved, wanted = (markup.turns(angle, 2) for angle in own.conditional_phase)
            beside += f"{markup.note('conditional phase')}<b>{achieved}</b> of {wanted}"
        self.content.value = f'<div class="octlab-gate">{figures}<div>{beside}</div></div>'
        self.aside.value = markup.text(aside)
