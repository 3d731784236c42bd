"""Race: several optimisers on an equal budget."""

import math
from collections.abc import Mapping

import ipywidgets as ipw

from octlab._checks import one_of
from octlab.optimizers import Optimizer
from octlab.widgets.parts import boxes, controls, markup
from octlab.widgets.parts.live.transport import FRAME_SECONDS, RunningWidget, checked_pace
from octlab.widgets.parts.live.worker import Budget, paced
from octlab.widgets.race import _report
from octlab.widgets.race._attempts import Attempts
from octlab.widgets.race._fields import BudgetField, GoalField, checked_budget, checked_goal
from octlab.widgets.race._plots import Plots
from octlab.widgets.race._racers import UNITS, Racer, checked_racers
from octlab.widgets.race._search import Search
from octlab.widgets.race._standings import Result, Standings

_SHARES = {"frame": 0.15, "error": 0.6}
_DEFAULT_ITERATIONS, _DEFAULT_SECONDS = 50, 5


class Race(RunningWidget):
    """Which states, or which method, wins? Runs several optimisers on an equal budget.

    The one that has spent least goes next, and none begins an iteration beyond the budget. Each
    is judged by its last iteration within the budget, and errors within 1 % are a tie.

    Args:
        optimizers: A dict from label to optimiser. What they have spent already counts.
        budget: How much each may spend. By default 50 iterations, the propagations that those
            cost the dearest state set with all members of its ensemble, or 5 seconds.
        unit: What the budget counts: `"iterations"`, `"propagations"` or `"seconds"`. It is also
            the first x axis.
        goal: The error to reach. The race reports what each spent on that, and does not stop
            there. By default it is 1 % above the second-best error.
        pace: The most iterations a second for each, so that a small problem can be watched.
            `None` is full speed.

    Examples:
        >>> import octlab
        >>> problem = octlab.models.qubit()
        >>> racers = {s: octlab.Krotov(problem, states=s, lambda_a=1.0) for s in ("3", "2d")}
        >>> race = octlab.widgets.Race(racers, budget=48)
        >>> race.run()
        >>> race.wait()
        >>> [opt.iteration for opt in race.optimizers.values()]
        [8, 6]
    """

    def __init__(
        self,
        optimizers: Mapping[str, Optimizer],
        *,
        budget: float | None = None,
        unit: str = "propagations",
        goal: float | None = None,
        pace: float | None = 25,
    ) -> None:
        self._racers, self._pace = checked_racers(optimizers), checked_pace(pace)
        self._budgets = {each: self._default_budget(each) for each in UNITS}
        self._counted = one_of("unit", unit, UNITS)
        budget = self._budgets[unit] if budget is None else checked_budget(budget)
        goal = checked_goal(goal)
        super().__init__(
            "Which states, or which method, wins?", "", [racer.opt for racer in self._racers]
        )
        self._limit, self._goal = BudgetField(budget), GoalField(goal)
        self._unit = controls.dropdown("of", "What the budget counts", list(UNITS), value=unit)
        choices = [(name, name, tip) for name, tip in UNITS.items()]
        tooltip = "What the curves are drawn against, and the way to the goal is measured in"
        self._axis = controls.toggles("x axis", tooltip, choices, value=unit)
        self._names = _report.Names(self._racers)
        self._attempts = Attempts(self._names.error)
        self._plots = Plots(self._racers, self._names, self._attempts)
        self._lowest, self._table = ipw.HTML(), ipw.HTML().add_class("octlab-standings")
        self._budget = Budget(_SHARES)
        self._search: Search | None = None
        self._show(
            boxes.panel(boxes.row(*self._buttons, self._limit, self._unit, self._goal)),
            boxes.row(self._lowest, self._status),
            self._plots.gallery,
            self._table,
            tools=[self._axis],
        )
        self._on_change(self._axis, lambda: self._later(self._draw, "draw"))
        self._on_change(self._plots.gallery, lambda: self._later(self._draw, "draw"), "shown")
        self._on_change(self._limit, self._judge_again)
        self._on_change(self._goal, self._judge_again)
        self._on_change(self._unit, self._change_unit)
        self._refresh()
        self._go_live()

    @property
    def optimizers(self) -> dict[str, Optimizer]:
        """The optimisers that were given, by label."""
        return {racer.label: racer.opt for racer in self._racers}

    @property
    def previous(self) -> dict[str, Optimizer]:
        """The runs as they were before the last Reset, by label."""
        return {r.label: r.timeline.previous for r in self._racers if r.timeline.previous}

    @property
    def attempts(self) -> list[dict[str, Optimizer]]:
        """Every race that was reset, the earliest first. The widget numbers them from 1."""
        return [{run.label: run.opt for run in runs} for runs in self._attempts.races]

    @property
    def goal(self) -> float | None:
        """The error to reach: the one that was set, or else the one that the race has chosen."""
        return self._standings().goal

    @goal.setter
    def goal(self, goal: float | None) -> None:
        self._goal.show(checked_goal(goal) or 0.0)

    @property
    def results(self) -> dict[str, Result]:
        """By label, the `error`, `spent`, `to_goal` and `is_exact` so far. Call `wait` first."""
        return {lane.racer.label: result for lane, result in self._standings().results.items()}

    @property
    def winners(self) -> list[str]:
        """The labels with the lowest error within the budget. It is empty until the finish."""
        return [] if self._contenders() else [x.racer.label for x in self._standings().leaders]

    def run(self, budget: float | None = None) -> None:
        """Start, and return at once; see `wait`. A budget that is spent already is doubled."""
        if budget is not None:
            self._limit.show(checked_budget(budget))
        self._now(self._begin if budget is None or self._contenders() else self._draw)

    def show(self, axis: str) -> None:
        """Draw against `"iterations"`, `"propagations"` or `"seconds"`."""
        self._axis.value = one_of("axis", axis, UNITS)
        self._now(self._draw)

    def _default_budget(self, unit: str) -> float:
        if unit == "propagations":
            states = max(len(r.objective) * len(r.objective.members) for r in self._racers)
            return _DEFAULT_ITERATIONS * 2 * states
        return _DEFAULT_ITERATIONS if unit == "iterations" else _DEFAULT_SECONDS

    def _change_unit(self) -> None:
        """Each unit has a budget of its own."""
        unit, self._budgets[self._counted] = self._unit.value, self._limit.value
        with self._quietly():
            self._limit.show(self._budgets[unit])
            self._counted = self._axis.value = unit
        self._judge_again()

    def _judge_again(self) -> None:
        self._later(lambda: self._draw() if self.running else self._refresh(), "judge")

    def _standings(self) -> Standings:
        budget, goal = self._limit.value, self._goal.value or None
        return Standings(self._racers, self._counted, budget, goal, not self.running)

    def _spent(self, racer: Racer) -> float:
        return racer.spent(self._counted)

    def _contenders(self) -> list[Racer]:
        return [r for r in self._racers if not r.stop and self._spent(r) < self._limit.value]

    def _prepare(self) -> None:
        self._budget, self._search = Budget(_SHARES), None
        able = [racer for racer in self._racers if not racer.stop]
        if able and not self._contenders():
            least, old = min(map(self._spent, able)), self._limit.value
            new, verb = (
                (2 * old, "doubled") if 2 * old > least else (math.ceil(2 * least), "raised")
            )
            with self._quietly():
                self._limit.show(new)
            spent = f"The budget of {old:.10g} {self._counted} was spent"
            self._tell(f"{spent}, so Run {verb} it to {new:.10g}.", near=self._limit)

    def _tick(self) -> None:
        budget, contenders = self._budget, self._contenders()
        unmeasured = [r for r in self._racers if math.isnan(r.record.error)]
        if not contenders:
            self._stop()
        elif fresh := [racer for racer in unmeasured if racer.opt.iteration == 0]:
            fresh[0].measure(record=True)
        elif unmeasured and budget.allows("error"):
            with budget.spending("error", rest=1e-6):
                max(unmeasured, key=lambda racer: racer.staleness).measure(record=True)
        elif budget.allows("frame"):
            with budget.spending("frame", rest=FRAME_SECONDS):
                self._draw()
                self._presence.tell_peers()
        else:
            pace = self._pace if self._counted != "seconds" else None
            with budget.working(), paced(pace and pace * len(contenders)):
                min(contenders, key=self._spent).step()

    def _advance(self) -> None:
        self._search = None
        for racer in self._racers:
            racer.measure(record=True)
            racer.step()

    def _rewind(self) -> None:
        self._search = None
        self._attempts.start_over(self._racers)

    def _complete(self, *, record: bool) -> None:
        self._seen = [racer.opt.runner.present for racer in self._racers]
        for racer in self._racers:
            racer.measure(record=record)
        for lane in self._standings().lanes:
            if lane.is_awaited:
                lane.racer.errors.look_up(lane.history, lane.last)
        standings, self._search = self._standings(), None
        if standings.goal is not None and not standings.is_exact:
            self._start_search(Search(standings, standings.goal))

    def _start_search(self, search: Search) -> None:
        self._search, spell = search, self._cancellable(search.go_on)

        def go_on() -> None:
            if self._search is not search:
                return
            self._search = None
            if self._is_closed or self._lifetime.is_over:
                return
            if spell() and not search.is_over:
                self._search = search
                self._later(go_on, "search")
            self._draw()

        self._later(go_on, "search")

    def _draw(self) -> None:
        standings, axis, names = self._standings(), self._axis.value, self._names
        self._plots.draw(standings, axis)
        self._table.value = _report.table(standings, names, axis)
        errors = [lane.error for lane in standings.lanes if math.isfinite(lane.error)]
        lowest = markup.large(min(errors, default=math.nan), "lowest", names.error)
        self._lowest.value = lowest * standings.is_comparable
        self._show_status()

    def _describe(self) -> tuple[str, markup.Tone]:
        furthest = max(racer.opt.iteration for racer in self._racers)
        spent = min(max(map(self._spent, self._racers)), self._limit.value)
        used = f"{round(spent, 2):.10g} of {self._limit.value:.10g} {self._counted}"
        line = f"Iteration {furthest} · {used} · "
        if self.running or self._contenders():
            line += (activity := self._activity(furthest))
            if activity == "Ready" and (kept := len(self._attempts.races)):
                line += f". The last race is kept as #{kept}, under Attempts in a plot's menu."
            elif activity == "Ready":
                line += ". Guess the winner, press Run, then switch the x axis."
            return line, "info"
        is_searching = self._search is not None
        verdict = _report.verdict(self._standings(), self._names, self._axis.value, is_searching)
        faults = [
            f"{racer.label}: {stop.message}"
            for racer in self._racers
            if (stop := racer.stop) and stop.reason != "converged"
        ]
        return "\n".join([f"{line}Finished. {verdict}", *faults]), "warning" if faults else "good"
