"""A subclass with only `advance` can do all that Krotov and Grape can."""

import copy
import pickle
from collections import deque

import numpy as np
import pytest
import qutip

import octlab
from octlab import Grape, Krotov, OptimizationWarning, Optimizer, analysis, load, models, save
from octlab.files.runs import save_load
from octlab.optimizers import snapshot
from octlab.widgets import Dashboard, IterationView, PulseEditor, Race
from tests.optimizers.own_methods import (
    Adam,
    Annealing,
    Descent,
    Momentum,
    RandomSearch,
    Scheduled,
    SciPyStep,
)
from tests.systems import assert_same_run, count_sweeps, random_gate_problem
from tests.widgets.problems import qutrit, text, transfer, use

pytestmark = pytest.mark.filterwarnings("error::octlab.OptimizationWarning")
every_method = pytest.mark.parametrize(
    "method", [Descent, Momentum, Adam, RandomSearch, Annealing, SciPyStep]
)


def qubit(**keywords):
    return models.qubit(**{"points": 21} | keywords)


def mine(advance, problem=None, base=Optimizer):
    return type("Mine", (base,), {"advance": advance})(problem or qubit())


def after(iterations, opt):
    assert opt.run(iterations, progress=False).reason == "iterations"
    return opt


def busy_run(method, iterations):
    return after(iterations, method(random_gate_problem(2, decay=0.01, even=False)))


@every_method
def test_it_optimises_without_a_complaint(method, capsys):
    opt = method(qubit(decay=0))
    opt.step()
    assert opt.run(500, goal=0.01).reason == "goal"
    assert opt.error == pytest.approx(opt.problem.error(opt.pulses))
    assert len(opt.history) == opt.iteration + 1
    assert opt.history.J_T[-1] == opt.J_T
    assert "rose" not in capsys.readouterr().out
    assert repr(opt).startswith(f"{method.__name__} on GateProblem")


def test_a_run_is_the_plain_loop_over_the_landscape():
    land = octlab.Landscape(problem := qubit(bound=0.5), states="3", weights=[2, 1, 1])
    x, v, values = land.x0, 0, []
    for _ in range(15):
        v = 0.8 * v - 0.5 * land.gradient(x)
        values.append(land.value(x := land.clip(x + v)))
    opt = after(15, Momentum(problem, states="3", weights=[2, 1, 1]))
    assert opt.history.J_T[1:].tolist() == values
    np.testing.assert_equal(opt.pulses, land.pulses(x))


def backtracking(self, x, memory):
    gradient = self.landscape.gradient(x)
    return min((x - rate * gradient for rate in (1e-4, 1e-3, 1e-2)), key=self.landscape.value)


def looking_back(self, x, memory):
    self.landscape.value(x + 1e-3)
    return x - 0.01 * self.landscape.gradient(x)


@pytest.mark.parametrize(
    ("advance", "sweeps"),
    [
        (lambda self, x, _: x + 1e-3, 1),
        (lambda self, x, _: x - 0.01 * self.landscape.gradient(x), 2),
        (lambda self, x, _: x - 0.01 * self.landscape.gradient(x + 1e-3), 3),
        (backtracking, 4),
        (looking_back, 4),
    ],
)
def test_the_history_counts_the_sweeps_that_were_made(advance, sweeps, monkeypatch):
    opt = mine(advance)
    opt.step()
    made = count_sweeps(opt.problem, monkeypatch)
    opt.step()
    opt.step()
    assert len(made) == 2 * sweeps
    assert opt.history.propagations.tolist() == [4 * sweeps * n for n in range(4)]


@pytest.mark.parametrize("method", [RandomSearch, Annealing])
def test_a_trial_costs_one_sweep_whether_it_is_taken_or_not(method, monkeypatch):
    opt = method(qubit(decay=0))
    made, history = count_sweeps(opt.problem, monkeypatch), after(9, opt).history
    assert 0 < np.count_nonzero(np.diff(history.J_T)) < 9
    assert np.diff(history.propagations).tolist() == [4] * len(made) == [4] * 9


def test_looking_at_the_landscape_between_iterations_changes_nothing():
    opt = busy_run(Momentum, 3)
    opt.landscape.gradient(20 * opt.landscape.x0)
    opt.rng.normal()
    assert_same_run(after(3, opt), busy_run(Momentum, 6))


def test_diverging_keeps_the_pulses_and_counts_the_gradient():
    opt = after(2, Descent(qubit()))
    opt.rate = 1e9
    stop = opt.run(10)
    assert (stop.reason, opt.history.propagations.tolist()) == ("diverged", [0, 8, 16, 20])
    assert "Let Descent.advance take shorter steps" in stop.message
    np.testing.assert_equal(opt.pulses, opt.pulses_at(2))
    with pytest.warns(OptimizationWarning, match="grow without limit"):
        Descent(qubit(), 1e9).step()
    opt.rate = 1
    assert opt.history.J_T[2] > after(1, opt).J_T


@pytest.mark.parametrize(
    ("make", "reason", "message"),
    [
        (lambda: Momentum(qubit(decay=0)), "converged", "to zero"),
        (lambda: Descent(qubit(bound=0.3), 5), "converged", "to a minimum"),
        (lambda: Descent(qubit(), 1e-9), "stalled", "steps that Descent.advance takes"),
        (lambda: Descent(qubit(amplitude=0)), "stalled", "no gradient"),
        (lambda: mine(lambda self, x, _: x), "stalled", "no other pulse was tried"),
    ],
)
def test_a_run_says_why_it_stopped(make, reason, message):
    stop = make().run(2000)
    assert stop.reason == reason
    assert message in stop.message


def test_going_uphill_is_recorded_and_reported():
    opt = Descent(qubit(), -0.2)
    opt.step()
    first, second = opt.run(5).message.splitlines()
    assert first.endswith("Did the 5 iterations asked for.")
    assert second.startswith(f"J_T rose from {opt.history.J_T[0]:.3g} to {opt.J_T:.3g}. ")
    assert opt.history.rises == [1, 2, 3, 4, 5, 6]


def test_a_random_method_may_find_nothing_for_long():
    def hopeless(self, x, memory):
        self.landscape.value(x + 0.01 * self.rng.normal(size=len(x)))
        return x

    assert len(set(after(40, mine(hopeless)).history.J_T)) == 1


def test_noise_leads_away_from_a_guess_without_a_gradient():
    opt = after(40, Scheduled(qubit(amplitude=0), lambda n: 2))
    assert opt.history.J_T[0] / 5 > opt.J_T


def test_random_numbers_depend_on_the_seed_and_the_iteration():
    first, same, other = (after(8, RandomSearch(qubit(), seed=seed)) for seed in (1, 1, 2))
    assert_same_run(first, same)
    assert first.J_T != other.J_T
    drawn = []
    after(5, mine(lambda self, x, _: drawn.append(self.rng.random()) or x))
    assert len(set(drawn)) == 5


@pytest.mark.parametrize("method", [Adam, Annealing, SciPyStep])
def test_bounds_hold_and_a_zero_shape_freezes(method):
    shape, a = np.arange(20) % 5, qutip.destroy(2)
    controls = [
        octlab.Drive(a, 0.1, name="disc", shape=shape, bound=0.15),
        octlab.Control(a + a.dag(), 0.1, name="range", shape=shape, bound=(0, 0.12)),
    ]
    opt = method(octlab.GateProblem(a.dag() * a, controls, np.linspace(0, 5, 21), qutip.sigmax()))
    opt.run(10)
    disc, real = (
        np.array([opt.pulses_at(n)[name] for n in opt.history.iteration])
        for name in ("disc", "range")
    )
    assert 0.15 - 1e-12 < abs(disc).max() <= 0.15
    assert (real.min(), real.max()) == (0, 0.12)
    assert {*disc[:, shape == 0].flat, *real[:, shape == 0].flat} == {0.1}


@every_method
@pytest.mark.parametrize("kept_bytes", [2**30, 8000])
def test_a_rewound_run_repeats_itself(method, kept_bytes, monkeypatch):
    monkeypatch.setattr(snapshot, "_KEPT_BYTES", kept_bytes)
    opt, early = busy_run(method, 20), busy_run(method, 7)
    assert (7 in [kept.iteration for kept in opt.runner.kept().snapshots]) == (kept_bytes > 8000)
    np.testing.assert_equal(opt.pulses_at(7), early.pulses)
    assert_same_run(after(1, opt), busy_run(method, 21))
    opt.rewind(7)
    assert_same_run(opt, early)
    assert_same_run(after(13, opt), busy_run(method, 20))


def test_a_method_with_a_hidden_state_is_not_rewound_to_a_wrong_place(monkeypatch):
    monkeypatch.setattr(snapshot, "_KEPT_BYTES", 8000)
    opt = after(20, Descent(qubit(), 0.1))
    opt.rate = 0.2
    with pytest.raises(RuntimeError, match=r"advance must depend on x, memory and self\.rng alone"):
        opt.rewind(7)
    assert opt.iteration == 20


def test_other_states_clear_the_memory_until_they_are_rewound():
    opt = after(3, Momentum(qubit(decay=0)))
    land = opt.landscape
    opt.configure(states="3", weights=[20, 1, 1])
    fresh = Momentum(opt.problem.replace(guess=opt.pulses), states="3", weights=[20, 1, 1])
    assert land.value(fresh.landscape.x0) == pytest.approx(fresh.J_T)
    np.testing.assert_allclose(after(2, opt).pulses["x"], after(2, fresh).pulses["x"])
    assert opt.history.changes == {3: "3 states, weighted 20:1:1"}
    opt.rewind(2)
    opt.configure(states="2d")
    assert_same_run(after(3, opt), after(5, Momentum(qubit(decay=0))))


def saved_and_loaded(opt, **functions):
    save(opt, "run.npz")
    return load("run.npz", method=type(opt), **functions)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@every_method
@pytest.mark.parametrize(
    "twin", [copy.copy, copy.deepcopy, lambda o: pickle.loads(pickle.dumps(o)), saved_and_loaded]
)
def test_a_copy_goes_its_own_way_with_the_same_numbers(method, twin, folder, monkeypatch):
    monkeypatch.setattr(save_load, "_CHECKPOINT_BYTES", 0)
    opt = after(4, method(qubit(), seed=5))
    other = after(3, twin(opt))
    assert opt.iteration == 4
    assert_same_run(other, after(3, opt))
    np.testing.assert_equal(other.pulses_at(3), opt.pulses_at(3))


def test_plain_attributes_are_saved_and_others_asked_for(folder):
    opt = after(3, Scheduled(qubit(), schedule := lambda n: 1 / n))
    opt.noise *= 2
    loaded = saved_and_loaded(opt, schedule=schedule)
    assert_same_run(after(3, loaded), after(3, opt))
    assert loaded.noise.flags.writeable
    for functions in ({}, {"schedule": schedule, "noise": 0}):
        with pytest.raises(TypeError, match="what the file could not hold, which is schedule, but"):
            load("run.npz", method=Scheduled, **functions)


def test_every_kind_of_memory_comes_back_from_a_file(folder):
    kinds = {
        "numbers": (None, True, 10**30, -np.inf, np.nan, 1j, "ü"),
        "arrays": [np.eye(2, 3, 1).T, np.zeros((0, 2)), np.array(1j), np.arange(3) > 0],
        7: {"array": np.arange(3, dtype="f4"), "list": []},
    }
    seen = []
    opt = mine(lambda self, x, memory: seen.append(dict(memory)) or memory.update(kinds) or x)
    saved_and_loaded(after(1, opt)).step()
    assert repr(seen) == repr([{}, kinds])


def test_load_asks_for_the_class(folder):
    save(after(2, Descent(qubit(), 0.3)), "own.npz")
    save(Krotov(qubit()), "krotov.npz")
    for method in (None, Krotov, Optimizer, "Descent", Descent(qubit())):
        with pytest.raises(TypeError, match="method must be your class Descent"):
            load("own.npz", method=method)
    with pytest.raises(TypeError, match="method must be left out for a run of Krotov"):
        load("krotov.npz", method=Descent)
    with pytest.warns(OptimizationWarning, match="made by Descent, and goes on with Momentum"):
        assert type(load("own.npz", method=Momentum)) is Momentum


@pytest.mark.parametrize("base", [Krotov, Grape])
def test_a_subclass_of_a_ready_method_is_that_method(base, folder):
    opt = after(2, type("Mine", (base,), {})(qubit()))
    opt.note = "first try"
    loaded = after(2, saved_and_loaded(opt))
    assert (type(loaded), loaded.note) == (type(opt), "first try")
    assert loaded.J_T == after(4, base(qubit())).J_T


@pytest.mark.parametrize("base", [Krotov, Grape])
def test_an_advance_that_would_never_be_called_is_pointed_out(base):
    with pytest.warns(OptimizationWarning, match=r"Mine\.advance is never called.*Optimizer"):
        mine(lambda self, x, _: x, base=base)


def test_mistakes_in_the_class_are_named():
    class Forgetful(Momentum):
        def __init__(self, problem):
            self.rate = 1

    with pytest.raises(TypeError, match=r"Forgetful\.__init__ must call super"):
        Forgetful(qubit()).run(1)
    with pytest.raises(TypeError, match=r"Typo must define advance\(self, x, memory\)"):
        type("Typo", (Optimizer,), {"advanse": Momentum.advance})(qubit())
    with pytest.raises(ValueError, match="seed must be"):
        Momentum(qubit(), seed=-1)


class Faulty(Adam):
    fault = None

    def advance(self, x, memory):
        x = super().advance(x, memory)
        return self.fault(x, memory) if self.fault else x


@pytest.mark.parametrize(
    ("fault", "error", "message"),
    [
        (lambda x, memory: memory["typo"], KeyError, r"'typo'\n.* at “return self\.fault"),
        (lambda x, _: None, TypeError, r"advance\(...\) must be 20 real numbers .* was None"),
        (lambda x, _: x * np.nan, ValueError, r"advance\(...\) must be finite, .* was nan"),
        (lambda x, _: x + np.inf, ValueError, "must be finite, .* was inf"),
        (lambda x, _: x[1:], ValueError, r"must be 20 real numbers .* of shape \(19,\)"),
        (lambda x, _: x[:, None], ValueError, r"of shape \(20, 1\)"),
        (lambda x, _: 0.1, ValueError, "but was 0.1"),
        (lambda x, _: x + 0j, TypeError, "must be 20 real numbers .* was complex"),
        (lambda x, memory: (x, memory), TypeError, r"must be 20 real numbers .* was \(array"),
        (lambda x, memory: memory.update(q=[deque()]) or x, TypeError, r"memory\['q'\]\[0\] must"),
    ],
)
def test_a_fault_in_advance_is_named_and_spoils_nothing(fault, error, message):
    opt = after(3, Faulty(qubit(bound=1)))
    opt.fault = fault
    with pytest.raises(error, match=message) as caught:
        opt.run(5)
    (note,) = caught.value.__notes__
    assert note.startswith("That came from Faulty.advance")
    assert note.endswith("The optimiser is still at iteration 3.")
    assert_same_run(opt, after(3, Faulty(opt.problem)))
    opt.fault = None
    assert_same_run(after(2, opt), after(5, Faulty(opt.problem)))


def test_ctrl_c_in_advance_leaves_the_last_iteration():
    def interrupt(x, memory):
        raise KeyboardInterrupt

    opt = after(3, Faulty(qubit()))
    opt.fault = interrupt
    assert opt.run(5).reason == "interrupted"
    opt.fault = None
    assert_same_run(after(2, opt), after(5, Faulty(qubit())))


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_scan_over_the_step_size(jobs):
    class Local(Descent):
        """Like a class in a notebook, it cannot be imported by a worker."""

    def make(rate):
        return Local(models.qubit(points=21), rate)

    with pytest.warns(OptimizationWarning, match=r"Local\.advance"):
        table = octlab.scan(make, {"rate": [0.5, 2, None]}, iterations=4, jobs=jobs, progress=False)
    assert table.reasons == ["iterations", "iterations", "failed"]
    for rate, opt in zip((0.5, 2), table.optimizers, strict=False):
        assert_same_run(after(1, opt), after(5, make(rate)))


def test_the_analysis_takes_it():
    opt = after(5, Adam(qutrit()))
    assert analysis.error_budget(opt) == analysis.error_budget(opt.problem, pulses=opt.pulses)
    assert opt.verify().replayed == pytest.approx(opt.error, abs=1e-5)


@pytest.mark.parametrize("problem", [qubit, qutrit, transfer])
def test_the_dashboard_runs_branches_resets_and_saves(problem, folder):
    dashboard = Dashboard(opt := Annealing(problem()), iterations=8, pace=None)
    use(dashboard, "Run")
    assert_same_run(opt, after(8, Annealing(problem())))
    assert "That was the limit" in text(dashboard._status)
    dashboard.show(3)
    use(dashboard, "Step")
    assert_same_run(dashboard.previous, after(8, Annealing(problem())))
    assert_same_run(load(dashboard.save(), method=Annealing), after(4, Annealing(problem())))
    assert ", method=Annealing)." in text(dashboard._error_display)
    use(dashboard, "Reset")
    assert_same_run(opt, Annealing(problem()))


def test_the_dashboard_changes_the_states_and_does_not_blame_a_rise():
    dashboard = Dashboard(opt := Descent(qubit(), -0.2), iterations=2, pace=None)
    use(dashboard, "States", "3")
    use(dashboard, "Run")
    assert (opt.states, opt.history.rises) == ("3", [1, 2])
    assert "rose" not in text(dashboard._status)


def test_the_dashboard_shows_a_fault_and_can_go_on():
    dashboard = Dashboard(opt := after(2, Faulty(qubit())), iterations=3, pace=None)
    opt.fault = lambda x, _: 1 / 0
    use(dashboard, "Run")
    assert "ZeroDivisionError" in text(dashboard._error_display)
    assert "Faulty.advance" in text(dashboard._error_display)
    opt.fault = None
    use(dashboard, "Run")
    assert (opt.iteration, text(dashboard._error_display)) == (5, "")


def test_a_race_against_krotov():
    racers = {"mine": Momentum(qubit()), "up": Descent(qubit(), -0.2), "luck": Annealing(qubit())}
    race = Race(racers | {"Krotov": Krotov(qubit(), lambda_a=2)}, budget=48, pace=None)
    use(race, "Run")
    assert [opt.iteration for opt in race.optimizers.values()] == [6, 6, 12, 6]
    assert_same_run(racers["mine"], after(6, Momentum(qubit())))
    assert "has the lowest gate error" in text(race._status)
    assert "rose" not in text(race._table)


def test_a_method_that_raises_drops_out_of_a_race_and_the_others_finish():
    class Typo(Optimizer):
        def advance(self, x, memory):
            return memory["typo"] if self.iteration == 2 else 0.9 * x

    racers = {"mine": Typo(qubit()), "Krotov": Krotov(qubit(), lambda_a=2)}
    race = Race(racers, budget=5, unit="iterations", pace=None)
    use(race, "Run")
    assert [opt.iteration for opt in racers.values()] == [2, 5]
    assert "mine: KeyError: 'typo'" in text(race._status)
    assert "failed" in text(race._table)


def test_the_pulse_editor_hands_over_and_the_iteration_view_refuses():
    editor = PulseEditor(qubit(), method=Momentum)
    use(editor, "Optimise")
    (opt,) = editor.optimizers
    assert (type(opt), opt.error) == (Momentum, editor.error)
    with pytest.raises(TypeError, match="opt must be a Krotov optimiser"):
        IterationView(opt)
