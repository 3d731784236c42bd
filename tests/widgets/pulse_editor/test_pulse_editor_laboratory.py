from functools import partial

import numpy as np
import pytest

from octlab import Ensemble, Grape, Krotov
from octlab.widgets import PulseEditor
from tests.laboratory.problems import drag_x
from tests.widgets.laboratory import banded, cz, flips, into_subspace
from tests.widgets.problems import text


@pytest.mark.parametrize(
    ("make", "name"),
    [(cz, "gate error up to phases"), (flips, "mean gate error"), (into_subspace, "state error")],
)
def test_it_scores_and_hands_over(make, name):
    editor = PulseEditor(problem := make())
    editor.move(problem.controls[0].name, 3, 0.5)
    assert name in text(editor._view.scoreboard.figure)
    assert editor.error == problem.error(editor.pulses)
    assert editor.optimize().error == pytest.approx(editor.error)


def test_each_member_has_its_bar():
    editor = PulseEditor(problem := flips())
    editor.move(problem.controls[0].name, 3, 0.5)
    assert editor._view.members.drawn[""] == pytest.approx(problem.errors(editor.pulses))


@pytest.mark.parametrize("wrap", [lambda p: p, lambda p: Ensemble([p, p.replace(c_ops=[])])])
def test_what_is_scored_and_handed_over_keeps_to_the_band_and_the_bound(wrap):
    editor = PulseEditor(problem := wrap(banded(bound=0.8)), method=Grape)
    for knot, value in enumerate([0.8, 0.8, 0.8, -0.8]):
        editor.move("drive", knot, value)
    pulse = editor.pulses["drive"]
    sines = np.sin(np.outer(problem.midpoints, np.arange(1, 5)) * np.pi / 8)
    assert sines @ np.linalg.lstsq(sines, pulse, rcond=None)[0] == pytest.approx(pulse)
    assert 0.7 < abs(pulse).max() <= 0.8
    curves = editor._view.pulse.plot.drawn
    assert curves["before the bandwidth"].y[0] > 5 * curves["Re drive"].y[0]
    opt = editor.optimize()
    assert opt.pulses["drive"] == pytest.approx(pulse)
    assert opt.error == pytest.approx(editor.error)


@pytest.mark.parametrize("method", [Krotov, partial(Krotov, states="3")])
def test_krotov_is_refused_for_a_bandwidth_before_anything_is_drawn(method):
    with pytest.raises(ValueError, match=r"bandwidth of 'drive'.*method=octlab.Grape"):
        PulseEditor(banded(), method=method)


def test_a_formula_is_refused_with_a_cure_that_works():
    problem = drag_x()
    with pytest.raises(ValueError, match=r"no Formula.*replace\(guess=problem.guess\)"):
        PulseEditor(problem, method=Grape)
    editor = PulseEditor(problem.replace(guess=problem.guess))
    assert editor.error == pytest.approx(problem.error(), rel=0.05)
