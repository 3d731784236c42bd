import pytest

import octlab
from octlab.widgets import Dashboard, Race
from octlab.widgets.parts.markup import number
from tests.widgets.problems import (
    MARKUP,
    assert_markup_stays_text,
    control,
    krotov,
    qubit,
    show,
    text,
    transfer,
    type_into,
    use,
)


def racers():
    return {"three": krotov(), "four": krotov(states="2d"), MARKUP: octlab.Grape(qubit())}


def test_every_racer_stops_at_the_first_iteration_that_reaches_the_budget():
    race = Race(racers(), budget=48, pace=None)
    assert [opt.iteration for opt in race.optimizers.values()] == [0, 0, 0]
    use(race, "Run")
    for label, alone in racers().items():
        history = race.optimizers[label].history
        assert history.propagations[-2] < 48 <= history.propagations[-1]
        alone.run(len(history) - 1, progress=False)
        assert race._plots.functionals.drawn[label].y.tolist() == alone.history.J_T.tolist()
        assert race._plots.errors.drawn[label].y[[0, -1]].tolist() == [qubit().error(), alone.error]
    winner = min(race.results, key=lambda label: race.results[label].error)
    assert race.winners == [winner]
    assert f"“{winner}” has the lowest gate error" in text(race._status)
    assert_markup_stays_text(race)


def test_the_x_axis_switches():
    race = Race(racers(), budget=4, unit="iterations", pace=None)
    use(race, "Run")
    assert race._plots.functionals.drawn["four"].x.tolist() == [0, 1, 2, 3, 4]
    use(race, "x axis", "propagations")
    assert race._plots.functionals.drawn["three"].x.tolist() == [0, 6, 12, 18, 24]
    assert race._plots.errors.drawn["four"].x[-1] == 32
    race.show("seconds")
    seconds = race.optimizers["four"].history.seconds
    assert race._plots.functionals.drawn["four"].x.tolist() == seconds.tolist()
    assert text(race._plots.errors.x_label) == "seconds"


def test_a_budget_of_seconds():
    race = Race({"a": krotov(lambda_a=300.0)}, budget=0.02, unit="seconds")
    use(race, "Run")
    seconds = race.optimizers["a"].history.seconds
    assert seconds[-2] < 0.02 <= seconds[-1]


def test_step_run_again_and_reset():
    race = Race({"a": krotov(), "b": krotov(states="2d")}, budget=2, unit="iterations", pace=None)
    for button, expected in (("Step", 1), ("Run", 2), ("Run", 4), ("Reset", 0)):
        use(race, button)
        assert [opt.iteration for opt in race.optimizers.values()] == [expected] * 2
        assert text(race._status).startswith(f"Iteration {expected} ")
    assert race.previous["b"].iteration == 4
    use(race, "of", "propagations")
    assert (control(race, "Budget").value, control(race, "x axis").value) == (400, "propagations")


def test_each_unit_keeps_its_budget():
    race = Race({"a": krotov()}, budget=200)
    use(race, "of", "seconds")
    type_into(race, "Budget", "0,5")
    for unit, budget in (("propagations", "200"), ("seconds", "0.5")):
        use(race, "of", unit)
        assert control(race, "Budget").box.value == budget
        assert f"0 of {budget} {unit}" in text(race._status)


def test_run_says_that_it_has_doubled_the_budget():
    race = Race({"a": krotov()}, budget=2, unit="iterations", pace=None)
    use(race, "Run")
    assert text(race._error_display) == ""
    use(race, "Run")
    assert "2 iterations was spent, so Run doubled it to 4." in text(race._error_display)


def test_a_long_race_outlasts_reset_step_reset():
    race = Race(racers(), budget=6, unit="iterations", pace=None)
    use(race, "Run")
    ends = {label: (opt.error, opt.pulses["x"]) for label, opt in race.optimizers.items()}
    for button in ("Reset", "Step", "Reset", "Reset"):
        use(race, button)
    long, short = race.attempts
    assert race.previous == short
    for label, (error, pulse) in ends.items():
        assert (long[label].iteration, short[label].iteration) == (6, 1)
        assert long[label].pulses["x"].tolist() == pulse.tolist()
        assert f"#16{number(error)}{label} (" in text(race._attempts.sheet.content)
    best = min(ends, key=lambda label: ends[label][0])
    assert race._plots.errors.drawn[f"#1 {best}"].y[-1] == ends[best][0]
    assert f"#1: {number(ends[best][0])}" in text(race._plots.errors.legend)
    show(race, "Pulse x")
    drawn = race._plots.pulses["x"].drawn
    shape = drawn[f"#1 {best}"].y / drawn[best].y
    assert shape == pytest.approx(ends[best][1] / qubit().guess["x"])
    show(race, "Attempts")
    assert_markup_stays_text(race)


def test_one_that_diverges_drops_out_and_the_others_finish():
    race = Race({"wild": krotov(lambda_a=1e-9), "calm": krotov()}, unit="iterations", pace=None)
    race.run(5)
    race.wait(60)
    assert [opt.iteration for opt in race.optimizers.values()] == [1, 5]
    assert "diverged" in text(race._table)
    assert "wild: The update made the pulse grow" in text(race._status)


def test_it_follows_a_dashboard_on_one_of_its_optimisers():
    opt = octlab.Grape(transfer())
    race = Race({"Grape": opt})
    Dashboard(opt).step()
    race.wait(60)
    assert race._plots.errors.drawn["Grape"].y[-1] == opt.error
    assert "state error" in text(race._table)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Race([krotov()]), "optimizers must be a dict"),
        (lambda: Race({}), "optimizers must hold 1 to 8"),
        (lambda: Race({"a": qubit()}), r"optimizers\['a'\] must be an optimiser"),
        (lambda: Race(dict.fromkeys("ab", krotov())), "'a' and 'b' were the same"),
        (lambda: Race({"a": krotov()}, unit="days"), "unit must be one of"),
        (lambda: Race({"a": krotov()}, goal=0), "goal must be positive"),
        (lambda: Race({"a": krotov()}, budget=-1), "budget must be positive"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
