import pytest

import octlab
from octlab.widgets import Dashboard, Race
from tests.widgets.problems import (
    MARKUP,
    assert_markup_stays_text,
    control,
    krotov,
    qubit,
    text,
    transfer,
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
        assert race._functionals.drawn[label].y.tolist() == alone.history.J_T.tolist()
        assert race._errors.drawn[label].y[[0, -1]].tolist() == [qubit().error(), alone.error]
    winner = min(race.optimizers, key=lambda label: race.optimizers[label].error)
    assert f"“{winner}” has the lowest gate error" in text(race._status)
    assert_markup_stays_text(race)


def test_the_x_axis_switches():
    race = Race(racers(), budget=4, unit="iterations", pace=None)
    use(race, "Run")
    assert race._functionals.drawn["four"].x.tolist() == [0, 1, 2, 3, 4]
    use(race, "x axis", "propagations")
    assert race._functionals.drawn["three"].x.tolist() == [0, 6, 12, 18, 24]
    assert race._errors.drawn["four"].x[-1] == 32
    race.show("seconds")
    seconds = race.optimizers["four"].history.seconds
    assert race._functionals.drawn["four"].x.tolist() == seconds.tolist()
    assert text(race._errors.x_label) == "seconds"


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
    assert race._errors.drawn["Grape"].y[-1] == opt.error
    assert "state error" in text(race._table)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Race([krotov()]), "optimizers must be a dict"),
        (lambda: Race({}), "optimizers must hold 1 to 8"),
        (lambda: Race({"a": qubit()}), r"optimizers\['a'\] must be an optimiser"),
        (lambda: Race(dict.fromkeys("ab", krotov())), "'a' and 'b' were the same"),
        (lambda: Race({"a": krotov()}, unit="days"), "unit must be one of"),
        (lambda: Race({"a": krotov()}, budget=-1), "budget must be positive"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
