import pytest

from octlab import Grape, Krotov
from octlab.penalties import Power
from octlab.widgets import Race
from octlab.widgets.parts.markup import number
from tests.laboratory.problems import ladder
from tests.widgets.laboratory import OPTIMISERS, J_dist, flips
from tests.widgets.problems import control, qubit, text, use


def raced(optimizers):
    race = Race(optimizers, budget=3, unit="iterations", pace=None)
    use(race, "Run")
    assert text(race._error_display) == ""
    return race


@pytest.mark.parametrize("make", OPTIMISERS.values(), ids=OPTIMISERS)
def test_it_draws_what_is_minimised_before_and_after_a_reset(make):
    race, alone = raced({"a": make()}), make()
    alone.run(3, progress=False)
    for button in ("Reset", "Step", "Run"):
        use(race, button)
    assert race._plots.functionals.drawn["a"].y.tolist() == alone.history.total.tolist()
    assert race._plots.errors.drawn["a"].y[-1] == alone.error


def test_the_table_has_J_T_and_the_sum_and_blames_no_rise():
    opt = Krotov(ladder(), penalties=[Power(5)])
    race = raced({"frugal": opt, "free": Grape(ladder())})
    assert opt.history.J_T[0] < opt.J_T
    assert "with penalties" in text(race._table)
    assert number(opt.J_T) + number(opt.history.total[-1]) in text(race._table)
    assert "rose" not in text(race._table)
    assert text(race._status).endswith("The error leaves out the penalties.")


def test_the_default_budget_allows_for_the_members():
    ensemble = flips()
    single = control(Race({"a": Krotov(ensemble.problems[0])}), "Budget").value
    assert control(Race({"a": Krotov(ensemble)}), "Budget").value == 3 * single
    assert "lowest mean gate error" in text(raced({"a": Krotov(ensemble)})._status)


def test_errors_of_different_kinds_name_no_winner():
    race = raced({"robust": Grape(flips()), "nominal": Grape(flips().problems[1])})
    assert "name no winner" in text(race._status)
    assert "mean gate error" in text(race._table)


def test_a_negative_functional_is_drawn_and_not_called_J_T():
    opt = Grape(qubit(), states="3", functional=lambda finals: J_dist(finals) - 9)
    race = raced({"a": opt})
    assert race._plots.functionals.drawn["−a"].y.tolist() == (-opt.history.J_T).tolist()
    assert "J_T" not in text(race._table) + text(race._plots.functionals.y_label)
    assert "own functional" in text(raced({"a": opt, "b": Grape(qubit())})._table)
