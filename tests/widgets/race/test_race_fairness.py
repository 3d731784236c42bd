import threading

import numpy as np
import pytest

import octlab
from octlab.optimizers import snapshot
from octlab.widgets import Race
from octlab.widgets.parts.markup import number
from octlab.widgets.race import _search
from octlab.widgets.race._errors import Errors
from tests.widgets.problems import control, krotov, qubit, text, type_into, use


class Scripted(octlab.Optimizer):
    """Each iteration is the guess times the next of `factors`. Up to 2, more is better."""

    def __init__(self, *factors):
        super().__init__(qubit())
        self.factors = factors

    def advance(self, x, memory):
        memory["n"] = memory.get("n", -1) + 1
        return self.factors[memory["n"]] * self.landscape.x0


def errors_of(opt):
    return np.array([opt.problem.error(opt.pulses_at(n)) for n in range(opt.iteration + 1)])


def after(iterations, opt):
    """With no error recorded on the way."""
    for _ in range(iterations):
        opt.runner.step()
    return opt


def finished(optimizers, **keywords):
    race = Race(optimizers, pace=None, **keywords)
    use(race, "Run")
    assert text(race._error_display) == ""
    return race


def test_the_manuals_example_is_a_tie_that_grape_reached_first():
    problem = octlab.models.qubit()
    racers = {states: octlab.Krotov(problem, states=states) for states in ("3", "2d", "full")}
    race = finished(racers | {"Grape": octlab.Grape(problem)}, budget=200)
    assert race.winners == ["full", "Grape"]
    assert 1.01 <= race.goal / race.results["Grape"].error < 1.02
    for label, opt in race.optimizers.items():
        reached, result = np.flatnonzero(errors_of(opt) <= race.goal), race.results[label]
        assert result.is_exact
        assert (result.to_goal is not None) == bool(reached.size) == (label in race.winners)
        if result.to_goal:
            assert result.to_goal[:2] == (reached[0], opt.history.propagations[reached[0]])
    grape, full = (race.results[label].to_goal for label in ("Grape", "full"))
    status = text(race._status)
    assert "“full” and “Grape” tie for the lowest gate error" in status
    assert f"“Grape” reached {race.goal} (the level of the best two) first" in status
    assert f"in {grape.propagations} propagations against {full.propagations}." in status
    race.show("iterations")
    assert f"in {grape.iterations} iterations against {full.iterations}." in text(race._status)


@pytest.mark.parametrize("kept_bytes", [2**25, 10_000], ids=["kept", "recomputed"])
def test_it_finds_a_dip_below_the_goal_that_was_never_recorded(kept_bytes, monkeypatch):
    monkeypatch.setattr(snapshot, "_KEPT_BYTES", kept_bytes)
    opt = after(12, Scripted(1.1, 1.2, 1.8, *np.linspace(1.1, 1.3, 7), 1.8, 1.9))
    errors = errors_of(opt)
    goal = 1.001 * errors[3]
    assert np.flatnonzero(errors <= goal).tolist() == [3, 11, 12]
    recorded = opt.history.error
    race = Race({"a": opt}, budget=12, unit="iterations", goal=goal)
    race.wait(60)
    assert (race.results["a"].to_goal.iterations, race.results["a"].is_exact) == (3, True)
    np.testing.assert_array_equal(opt.history.error, recorded)


def test_what_was_found_does_not_outlive_a_rewind():
    opt = after(20, krotov(lambda_a=0.5))
    race = Race({"a": opt}, budget=30, unit="iterations", goal=0.3)
    race.wait(60)
    before = race.results["a"].to_goal.iterations
    opt.rewind(0)
    opt.configure(lambda_a=2.0)
    after(30, opt)
    race._repr_mimebundle_()
    race.wait(60)
    assert before < race.results["a"].to_goal.iterations == np.argmax(errors_of(opt) <= 0.3)


def test_a_search_that_runs_out_of_time_gives_an_upper_limit(monkeypatch):
    monkeypatch.setattr(_search, "_SHARE", 0)
    monkeypatch.setattr(_search, "_LEAST_SECONDS", 0)
    race = Race({"a": after(20, krotov())}, budget=20, unit="iterations", goal=0.3)
    race.wait(60)
    assert (race.results["a"].to_goal.iterations, race.results["a"].is_exact) == (20, False)
    assert "≤ 20" in text(race._table)
    assert "≤ marks an upper limit" in text(race._status)


def test_pause_ends_a_search(monkeypatch):
    begun, calls = threading.Event(), []

    def endless(self, history, iteration, goal):
        calls.append(iteration)
        begun.set()
        threading.Event().wait(0.01)

    monkeypatch.setattr(Errors, "look_up", endless)
    race = Race({"a": after(5, krotov())}, budget=5, unit="iterations", goal=0.01)
    assert begun.wait(60)
    race.pause()
    race.wait(5)
    assert calls
    assert "not seen" in text(race._table)


def test_an_iteration_beyond_the_budget_wins_nothing():
    racers = {"over": Scripted(1.1, 1.9, 2.0), "within": Scripted(1.5, 1.6, 1.7)}
    cost = after(1, Scripted(1.1)).history.propagations[-1]
    goal = 1.001 * errors_of(after(1, Scripted(1.9)))[1]
    race = finished(racers, budget=cost + 1, goal=goal)
    over = racers["over"]
    assert over.history.propagations[-1] > cost + 1
    assert over.error < racers["within"].error
    assert race.winners == ["within"]
    assert race.results["over"].error == pytest.approx(errors_of(over)[1])
    within, table = number(errors_of(over)[1]), text(race._table)
    assert table.startswith("within the budget")
    assert f"{within}{over.history.propagations[-1]}, too late" in table
    assert "None reached" in text(race._status)
    race.step()
    assert f"{within} within the budget" in text(race._table)


def test_equal_racers_tie_in_everything():
    race = finished({"a": krotov(), "b": krotov()}, budget=5, unit="iterations")
    assert race.winners == ["a", "b"]
    assert "together, in 5 iterations" in text(race._status)


def test_the_goal_is_typed_refused_cleared_and_set():
    race = Race({"a": krotov()}, budget=12, unit="iterations", pace=None)
    assert (race.goal, race.winners) == (None, [])
    use(race, "Run")
    chosen, errors = race.goal, errors_of(race.optimizers["a"])
    type_into(race, "Goal", "0,3")
    assert race.results["a"].to_goal.iterations == np.argmax(errors <= 0.3)
    type_into(race, "Goal", "7")
    assert text(race._error_display).startswith("Goal must be between")
    assert race.goal == 0.3
    type_into(race, "Goal", "")
    assert race.goal == chosen
    race.goal = 1e-4
    race.wait(60)
    assert (race.results["a"].to_goal, race.results["a"].is_exact) == (None, True)
    assert control(race, "Goal").box.value == "0.0001"
    with pytest.raises(ValueError, match="goal must be at most 1, but was 2"):
        race.goal = 2
