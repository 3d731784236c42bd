import numpy as np
import pytest
import qutip

import octlab
from octlab.units import MHz
from octlab.widgets import PulseEditor
from tests.widgets.problems import (
    MARKUP,
    assert_markup_stays_text,
    populations,
    qubit,
    qutrit,
    text,
    transfer,
    use,
)


def drag(editor, knot, *heights):
    """What the browser sends: the last position arrives after the end of the drag."""
    handles = editor._plot.handles
    handles._handle_custom_msgs(None, {"event": "drag_start"})
    for count, height in enumerate(heights, start=1):
        if count == len(heights):
            handles._handle_custom_msgs(None, {"event": "drag_end"})
        handles.y = np.where(np.arange(len(handles.y)) == knot, height, handles.y)
    editor.wait(60)
    assert text(editor._error_display) == ""


def test_a_flat_pulse_has_the_error_of_a_rotation():
    editor = PulseEditor(qubit(frequency=0, decay=0), knots=2)
    for knot in (0, 1):
        editor.move("x", knot, 0.2)
    assert editor.error == pytest.approx(2 / 3 * np.cos(0.2 * 5) ** 2)


def test_dragging_moves_the_pulse_the_populations_and_the_error():
    problem = qubit()
    editor = PulseEditor(problem, initial="1")
    drag(editor, 4, 60, 90)
    pulse = editor.pulses["x"]
    assert pulse.max() == pytest.approx(90 * MHz, rel=1e-3)
    assert editor._plot.plot.drawn["x"].y == pytest.approx(pulse / MHz)
    assert editor.error == problem.error(pulse)
    assert f"gate error{editor.error:.3f}" in text(editor._scores)
    final = editor._populations.plot.drawn["|0⟩"].y[-1]
    assert final == pytest.approx(populations(problem, pulse, qutip.basis(2, 1))[0], abs=1e-4)


def test_a_drag_is_one_step_to_undo_and_the_best_is_kept():
    editor = PulseEditor(qubit())
    start, first_error = editor.pulses["x"].tolist(), editor.error
    drag(editor, 4, 60, 70, 90)
    good = editor.pulses["x"].tolist()
    drag(editor, 4, 0, -50)
    assert editor.best_error < first_error < editor.error
    assert editor.best_pulses["x"].tolist() == good
    for button, expected in (("Best", good), ("Reset", start), ("Undo", good)):
        use(editor, button)
        assert editor.pulses["x"].tolist() == expected
    for _ in range(4):
        use(editor, "Undo")
    assert editor.pulses["x"].tolist() == start
    assert editor.best_error == qubit().error(good)


@pytest.mark.parametrize("seed", range(3))
def test_no_drag_breaks_a_bound(seed):
    random = np.random.default_rng(seed)
    complex_, real = PulseEditor(qutrit(bound=1.0)), PulseEditor(transfer())
    for _ in range(6):
        for editor in (complex_, real):
            use(editor, "Curve", int(random.integers(2)))
            drag(editor, random.integers(9), random.normal(scale=2))
            assert editor._plot.handles.y == pytest.approx(editor._values[:, editor._curve.value])
        assert abs(complex_.pulses["drive"]).max() <= 1
        assert 0 <= real.pulses[MARKUP].min() <= real.pulses[MARKUP].max() <= 1
    assert_markup_stays_text(real)


def test_the_sliders_move_one_knot_of_one_quadrature():
    editor = PulseEditor(qutrit())
    expected = np.array(editor._values)
    for label, value in (("Curve", 1), ("Knot", 2), ("Value", -0.4), ("Value", -0.5)):
        use(editor, label, value)
    expected[2, 1] = -0.5
    assert editor._values.tolist() == expected.tolist()
    editor.undo()
    assert editor._values.tolist() == editor._knots.of_guess.tolist()
    editor.move("drive", 0, 0.1 + 0.2j)
    assert editor.pulses["drive"][0] == pytest.approx(0.1 + 0.2j, abs=0.02)


def test_optimise_hands_over_the_drawn_pulse():
    editor = PulseEditor(qubit(), method=octlab.Grape)
    editor.move("x", 3, 0.5)
    use(editor, "Optimise")
    (opt,) = editor.optimizers
    assert (type(opt), opt.iteration, opt.error) == (octlab.Grape, 0, editor.error)
    assert opt.problem.guess["x"].tolist() == editor.pulses["x"].tolist()
    assert editor._below.children[0].optimizer is opt
    second = editor.optimize()
    assert editor.optimizers == [opt, second]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PulseEditor("qubit"), "problem must be a GateProblem"),
        (lambda: PulseEditor(qubit(), knots=1), "knots must be between 2 and 41"),
        (lambda: PulseEditor(qubit(), method="Grape"), "method must be"),
        (lambda: PulseEditor(qubit()).move("y", 0, 1), "control must be one of 'x'"),
        (lambda: PulseEditor(qubit()).move("x", 9, 1), "knot must be between 0 and 8"),
        (lambda: PulseEditor(qubit()).move("x", 0, 1j), "value must be a real number"),
        (lambda: PulseEditor(qubit()).move("x", 0, np.nan), "value must be finite"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
