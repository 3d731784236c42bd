import dataclasses

import numpy as np
import pytest

from octlab.classroom import stored
from octlab.classroom.results import reproduce
from octlab.classroom.results._recipes import RECIPES
from octlab.classroom.results.stored import _SHIPPED
from octlab.cli import main
from octlab.optimizers.runner import Runner


@pytest.mark.parametrize("name", RECIPES)
def test_a_stored_run_starts_and_ends_as_it_says(name):
    run, opt = stored(name), RECIPES[name].start()
    opt.run(2, error_every=2, progress=False)
    np.testing.assert_allclose(run.J_T[:3], opt.history.J_T, rtol=1e-6)
    np.testing.assert_allclose(run.error[[0, 2]], opt.history.error[[0, 2]], rtol=1e-6)
    assert run.iteration[-1] == RECIPES[name].iterations
    assert run.problem.error(run.pulses) == pytest.approx(run.error[-1], abs=1e-7)
    assert f"octlab reproduce {name}" in repr(run)
    if (reached := run.iterations_to(1e-2)) is not None:
        assert reached - 1 in run.iteration


def test_the_stored_results_are_small():
    assert sum(path.stat().st_size for path in _SHIPPED.iterdir()) < 3e6


def test_reproduce_goes_on_after_an_interrupt(tmp_path, monkeypatch, capsys):
    name = "rydberg_closed_2"
    monkeypatch.setitem(RECIPES, name, dataclasses.replace(RECIPES[name], iterations=6))
    steps, step = [], Runner.step

    def interrupted_once(runner):
        steps.append(runner.present.iteration)
        if len(steps) == 4:
            raise KeyboardInterrupt
        return step(runner)

    monkeypatch.setattr(Runner, "step", interrupted_once)
    command = ["reproduce", name, "--out", str(tmp_path)]
    assert [main(command) for _ in range(3)] == [130, 0, 0]
    assert steps == [0, 1, 2, 3, 3, 4, 5]
    assert "already in" in capsys.readouterr().out
    np.testing.assert_allclose(
        stored(name, folder=tmp_path).error, stored(name).error[:7], rtol=1e-6
    )
    assert [path.name for path in tmp_path.iterdir()] == [f"{name}.npz"]


def test_names_are_selected_by_their_start():
    assert len(reproduce.selected(["transmon_weak", "rydberg_decay_2"])) == 6
    with pytest.raises(ValueError, match=r"NAME must be one of.*but was 'atom'"):
        reproduce.selected(["atom"])
