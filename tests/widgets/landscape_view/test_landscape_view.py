import sys
from functools import partial

import numpy as np
import pytest
import qutip

import octlab
from tests.widgets.landscape_view.flips import RANGES, Downhill, Leap, flip, pulse
from tests.widgets.problems import (
    MARKUP,
    assert_markup_stays_text,
    control,
    qubit,
    show,
    text,
    type_into,
    use,
)


def run(view, iterations=None):
    view.run(iterations)
    view.wait(60)


def rows(view):
    return [row.replace("</td>", "|") for row in view._table.value.split("<tr>")[2:]]


def drawn(view, k=0):
    return np.array(view._map.layer.paths[k]["places"]) * [12, 6] - [0, 3]


def click(view, x, y, number=1):
    view._map.layer._handle_custom_msg({"start": [x, y], "number": number}, [])
    view.wait(60)


def test_a_path_is_what_the_method_does_by_itself(make):
    view = make(methods={"slow": partial(Downhill, rate=0.2), "Grape": octlab.Grape})
    assert view.start == {"area": 2, "detuning": 0.3}
    view.start = 8, -0.5
    run(view, 6)
    problem = flip(octlab.Formula(pulse, area=8, detuning=-0.5))
    for k, alone in enumerate([Downhill(problem, 0.2), octlab.Grape(problem)]):
        places = [[8, -0.5]]
        for _ in range(6):
            alone.step()
            places.append([*alone.parameters.values()])
        assert drawn(view, k) == pytest.approx(np.array(places), abs=1e-3)
        cost = alone.history.propagations[-1]
        for cell in (6, f"{places[-1][0]:.3f}", f"{alone.error:#.3g}", cost, "at the limit"):
            assert f"<td>{cell}|" in rows(view)[k]
    curve = view._plots.pulses["Pulse, Im"].drawn["Grape"]
    assert curve.y[::2] == pytest.approx(alone.pulses["drive"].imag)
    show(view, "Minimised")
    assert view._plots.minimised.drawn["Grape"].y == pytest.approx(alone.history.J_T)
    show(view, "Error")
    assert view._plots.errors.drawn["Grape"].y[-1] == pytest.approx(alone.error)


def test_a_long_path_is_sent_without_the_steps_that_nobody_could_see(make):
    view = make(methods={"creep": partial(Leap, factors=[1.001] * 650)})
    run(view, 650)
    assert 50 < len(drawn(view)) < 200
    assert drawn(view)[[0, -1], 0] == pytest.approx([2, 2 * 1.001**650], abs=1e-3)


def test_the_buttons(make):
    view = make(methods={"mine": partial(Downhill, rate=1e-3)}, iterations=3)
    for button, iteration in (("Step", 1), ("Run", 4), ("Run", 7), ("Reset", 0)):
        use(view, button)
        assert view.optimizers["mine"].iteration == len(drawn(view)) - 1 == iteration
    view.run(100_000)
    assert view.running
    view.pause()
    assert not view.running
    view.run()
    view.start = {"area": 5}
    assert (view.running, view.optimizers["mine"].iteration) == (False, 0)


def test_a_new_start_leaves_the_old_runs_alone_and_on_the_map_until_reset(make):
    view = make()
    run(view, 2)
    old, layer = view.optimizers["Grape"], view._map.layer
    click(view, 9, 1.5, number=4)
    assert layer.start == {"at": [0.75, 0.75], "heard": 4}
    assert control(view, "Start at area").box.value == "9"
    type_into(view, "detuning", "-1,5")
    assert view.start == view.optimizers["Grape"].parameters == {"area": 9, "detuning": -1.5}
    assert (old.iteration, [len(path["places"]) for path in layer.earlier]) == (2, [3])
    type_into(view, "detuning", "4")
    assert "between -3 and 3" in text(view._error_display)
    view.reset()
    assert (view.start, layer.earlier) == ({"area": 9, "detuning": -1.5}, [])


def test_a_range_that_leaves_the_guess_out_starts_in_its_middle(make):
    assert make(ranges={"detuning": (-1, 1), "area": (8, 10)}).start == {"detuning": 0.3, "area": 9}


def test_methods_that_go_wrong_say_so_and_spoil_nothing(make):
    class Quits(octlab.Optimizer):
        def advance(self, x, memory):
            sys.exit("enough")

    factors = {"typo": [1.1], "wild": [9, 1e9], "nan": [np.nan], "back": [9, 1 / 9]}
    methods = {label: partial(Leap, factors=each) for label, each in factors.items()}
    view = make(methods=methods | {"quits": Quits, "Grape": octlab.Grape})
    run(view)
    ends = "failed", "diverged, off the map", "failed", "failed, was off the map", "failed"
    assert [row.split("<td>")[-1].split("|")[0] for row in rows(view)] == [*ends, "converged"]
    status = text(view._status)
    assert "typo: IndexError" in status
    assert "return x * self.factors" in status
    assert "wild: The update made the pulse grow without limit" in status
    alone = octlab.Grape(flip())
    alone.run(100, progress=False)
    assert view.optimizers["Grape"].parameters == alone.parameters
    assert view._plots.pulses["Pulse, Re"].y.limits == (-2, 2)
    assert "wild" not in view._plots.pulses["Pulse, Re"].drawn
    assert text(view._plots.pulses["Pulse, Re"].aside) == "1 too large to draw"


def test_it_says_when_the_minimum_of_J_T_is_not_that_of_the_error(make):
    view = make(methods={"few": octlab.Grape, "all": partial(octlab.Grape, states="full")})
    view.start = 9, 2
    run(view)
    areas = [opt.parameters["area"] for opt in view.optimizers.values()]
    assert areas == pytest.approx([9.48, 9.18], abs=0.02)
    assert view._status.value.count("\n") == 1
    assert "\nfew: Stopped at a minimum of J<sub>T</sub>" in view._status.value


def test_it_follows_an_optimiser_that_another_cell_moves(make):
    view = make(methods={"mine": Downhill})
    opt = view.optimizers["mine"]
    for move in (partial(opt.run, 5, progress=False), partial(opt.rewind, 2)):
        move()
        view._review()
        view.wait(60)
        assert len(drawn(view)) == opt.iteration + 1
        assert drawn(view)[-1] == pytest.approx([*opt.parameters.values()], abs=1e-3)


def test_all_else_is_held_so_that_the_paths_lie_on_the_map(make):
    def chirped(t, chirp, detuning, area):
        return pulse(t, area, detuning) * np.exp(1j * chirp[0] * t**2)

    def problem(area=2, detuning=0.3):
        Z = qutip.sigmaz()
        return flip(
            octlab.Formula(chirped, chirp=[0.1, 0], detuning=detuning, area=area),
            octlab.Control(Z, 0.1, name="samples"),
            octlab.Control(Z, 0.1, name="sines", bandwidth=3, bound=0.11),
            octlab.Control(Z, octlab.Formula(lambda t, k: k * t, k=0.02), name="ramp", bandwidth=4),
            octlab.Control(Z, octlab.Formula(lambda t, area: area / 50, area=area), name="shift"),
        )

    view = make(problem())
    run(view, 4)
    opt = view.optimizers["Grape"]
    assert sorted(opt.parameters) == ["area", "detuning"]
    there = problem(**opt.parameters)
    for name, values in opt.pulses.items():
        assert values == pytest.approx(there.guess[name])
    assert view._paths[0].errors[-1] == pytest.approx(there.error())
    assert opt.error < problem().error() - 0.01
    assert view._map.relief.errors[1, 3] == pytest.approx(problem(9, -1.5).error())
    assert [*view._plots.pulses] == ["Re drive", "Im drive", "Pulse shift"]
    assert text(view._map.aside) == "holding chirp, k, samples, sines, ramp fixed"


def test_an_ensemble_has_the_map_of_its_mean_error(make):
    members = [flip(drift=0.1), flip(drift=-0.2, c_ops=[0.1 * qutip.destroy(2)])]
    view = make(octlab.Ensemble(members, [3, 1]))
    errors = [member.error(lambda t: pulse(t, 3, 1.5)) for member in members]
    run(view, 3)
    assert view._map.relief.errors[3, 1] == pytest.approx(np.average(errors, weights=[3, 1]))
    assert view._paths[0].errors[-1] == pytest.approx(view.optimizers["Grape"].error)
    assert "mean gate error" in text(view._table)


def test_each_member_plays_its_own_formula_on_the_map(make):
    def member(gain):
        def drive(t, area, detuning, spare):
            return gain * (area + spare) + detuning

        shift = octlab.Formula(lambda t, offset: gain * offset, offset=0.2)
        guess = octlab.Formula(drive, area=2.0, detuning=0.0, spare=0.1)
        controls = [octlab.Control(qutip.sigmax() / 2, each) for each in (guess, shift)]
        return octlab.GateProblem(0, controls, np.linspace(0, 1, 5), qutip.sigmax())

    gains = np.array([0.8, 1.1])
    view = make(octlab.Ensemble(map(member, gains)), {"area": (0, 4), "detuning": (-2, 2)})
    run(view, 3)

    def error(area, detuning):
        return np.mean(2 / 3 * np.cos((gains * (area + 0.3) + detuning) / 2) ** 2)

    assert view._map.relief.errors[3, 1] == pytest.approx(error(1, 1))
    opt = view.optimizers["Grape"]
    assert opt.error == pytest.approx(error(**opt.parameters))


def test_no_start_lies_beyond_the_bound(make):
    view = make(flip(bound=4))
    click(view, 10, 0, number=2)
    assert np.isnan(view._map.relief.errors).all(axis=0).tolist() == [False] * 3 + [True] * 2
    assert "not allowed" in text(view._map.legend)
    assert "within its bound" in text(view._error_display)
    assert view._map.layer.start["heard"] == 2
    with pytest.raises(ValueError, match="but was at area = 9, detuning = 0"):
        view.start = 9, 0
    assert view.start == {"area": 2, "detuning": 0.3}
    assert control(view, "Start at area").value == 2


def test_labels_stay_text(make):
    formula = octlab.Formula(lambda t, **p: pulse(t, *p.values()), **{MARKUP: 2, "b": 0.3})
    methods = {MARKUP: partial(Leap, factors=[1.1])}
    view = make(flip(formula), {MARKUP: (0, 9), "b": (0, 1)}, methods, labels={"b": MARKUP + "!"})
    run(view)
    assert_markup_stays_text(view)
    assert (text(view._map.x_label), text(view._map.y_label)) == (MARKUP, MARKUP + "!")


ARRAY = octlab.Formula(lambda t, area, detuning: pulse(t, area[0], detuning), area=[1], detuning=0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"problem": "qubit"}, "problem must be a GateProblem"),
        ({"problem": qubit()}, "problem must have a Formula"),
        ({"problem": flip(ARRAY)}, r"'area' was an array of shape \(1,\)"),
        ({"ranges": [(0, 1), (0, 1)]}, "ranges must be a dict"),
        ({"ranges": {"area": (0, 1)}}, "for two of the formula's parameters"),
        ({"ranges": {"area": (0, 1), "phase": (0, 1)}}, "'area', 'detuning', but had 'phase'"),
        ({"ranges": RANGES | {"area": 3}}, r"ranges\['area'\] must be a pair"),
        ({"ranges": RANGES | {"area": np.linspace(0, 1, 9)}}, "must be a pair"),
        ({"ranges": RANGES | {"area": (3, 3)}}, "with low < high"),
        ({"ranges": RANGES | {"area": (3, 1)}}, "with low < high"),
        ({"ranges": RANGES | {"area": (0, np.inf)}}, "must be finite"),
        ({"ranges": RANGES | {"area": (0, "9")}}, "must be a real number"),
        ({"methods": [octlab.Grape]}, "methods must be a dict"),
        ({"methods": {}}, "methods must hold 1 to 8"),
        ({"methods": {1: Downhill, "1": Downhill}}, "labels that differ"),
        ({"methods": {"k": octlab.Krotov}}, r"methods\['k'\].*no Formula for Krotov.*Use Grape"),
        ({"methods": {"g": octlab.Grape(flip())}}, "without brackets"),
        ({"methods": {"g": lambda problem: None}}, "must return an optimiser"),
        ({"methods": {"g": lambda problem: octlab.Grape(qubit())}}, "the problem that it is given"),
        ({"labels": {"size": "size"}}, "labels must be a dict from 'area' and 'detuning'"),
        ({"labels": "xy"}, "labels must be a dict"),
        ({"points": 4}, "points must be"),
        ({"iterations": 0}, "iterations must be"),
    ],
)
def test_bad_arguments(make, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make(**arguments)


@pytest.mark.parametrize("start", [3, (1, 2, 3), {"size": 1}, (13, 0), (1, np.nan), (1, None)])
def test_a_bad_start(make, start):
    with pytest.raises((TypeError, ValueError), match=r"start.* must be"):
        make().start = start
