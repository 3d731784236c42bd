import numpy as np
import pytest
import qutip

import octlab
from octlab.units import MHz
from octlab.widgets import PulseEditor
from tests.widgets.problems import (
    MARKUP,
    assert_markup_stays_text,
    control,
    populations,
    qubit,
    qutrit,
    show,
    text,
    transfer,
    type_into,
    use,
)
from tests.widgets.pulse_editor.page import dots, drag, touch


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
    assert editor._view.pulse.plot.drawn["x"].y == pytest.approx(pulse / MHz)
    assert editor.error == problem.error(pulse)
    assert text(editor._view.scoreboard.figure).startswith(f"{editor.error:.3f}gate error")
    final = editor._view.populations.plot.drawn["|0⟩"].y[-1]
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
            knot, height = int(random.integers(9)), random.normal(scale=2)
            low, high = (dots(editor)[end][knot] for end in ("low", "high"))
            drag(editor, knot, height)
            assert dots(editor)["values"][knot] == np.clip(
                height, low, np.inf if high is None else high
            )
        assert abs(complex_.pulses["drive"]).max() <= 1
        assert 0 <= real.pulses[MARKUP].min() <= real.pulses[MARKUP].max() <= 1
    assert_markup_stays_text(real)


def test_the_sliders_move_one_knot_of_one_quadrature():
    editor = PulseEditor(qutrit())
    expected = np.array(editor._drawing.shape.values)
    for label, value in (("Curve", 1), ("Knot", 2), ("Value", -0.4), ("Value", -0.5)):
        use(editor, label, value)
    expected[2, 1] = -0.5
    assert editor._drawing.shape.values.tolist() == expected.tolist()
    editor.undo()
    assert editor._drawing.shape.values.tolist() == editor._knots.of_guess.tolist()
    editor.move("drive", 0, 0.1 + 0.2j)
    assert editor.pulses["drive"][0] == pytest.approx(0.1 + 0.2j, abs=0.02)


def test_a_touch_goes_to_the_curve_that_the_user_saw_and_gets_its_receipt():
    editor = PulseEditor(qutrit())
    use(editor, "Curve", 1)
    touch(editor, 6, 0.25, column=0)
    assert editor._drawing.shape.values[6].tolist() == [0.25, editor._knots.of_guess[6, 1]]
    assert (dots(editor)["heard"], dots(editor)["chosen"]) == (1, 6)
    assert control(editor, "Knot").value == 6


def test_value_reads_a_comma_and_refuses_what_is_beyond_the_bound():
    editor = PulseEditor(qutrit(bound=1.0))
    editor.move("drive", 4, 0.6j)
    type_into(editor, "Value", "0,5")
    type_into(editor, "Value", "0,9")
    assert editor._drawing.shape.values[4].tolist() == [0.5, 0.6]
    assert text(editor._error_display).startswith("Value must be between -0.8 and 0.8")


def test_the_slider_says_so_when_the_bound_holds_it():
    editor = PulseEditor(qutrit(bound=1.0))
    editor.move("drive", 4, 0.6j)
    use(editor, "Value", -0.82)
    assert text(editor._error_display) == "The bound holds this knot at -0.8."


def test_a_bound_is_on_the_axis_unless_it_would_flatten_the_pulse():
    near, far = (PulseEditor(qubit(bound=bound))._view.pulse.plot for bound in (5, 100))
    assert near.y.scale.min < -5 / MHz < 5 / MHz < near.y.scale.max
    assert far.y.scale.max < 1 / MHz
    assert f"bound (−{100 / MHz:.0f}, {100 / MHz:.0f})" in text(far.legend)


def test_the_axis_grows_at_the_drop_and_not_under_the_mouse():
    editor = PulseEditor(qubit())
    scale = editor._view.pulse.plot.y.scale
    top = scale.max
    touch(editor, 4, top, drag=1, is_held=True)
    assert scale.max == top
    touch(editor, 4, top, drag=1)
    assert scale.max > 1.2 * top


def test_the_gate_follows_the_knots():
    editor = PulseEditor(qubit(frequency=0, decay=0), knots=2)
    for knot in (0, 1):
        editor.move("x", knot, 0.2)
    cos, sin = np.cos(0.2 * 5), np.sin(0.2 * 5)
    drawn = editor._view.gate.drawn
    assert abs(drawn["achieved"]) == pytest.approx(np.array([[cos, sin], [sin, cos]]))
    assert drawn["wanted"].tolist() == [[0, 1], [1, 0]]


def test_a_plot_that_comes_into_sight_is_up_to_date():
    editor = PulseEditor(problem := qubit())
    show(editor, "Spectrum")
    editor.move("x", 4, 1.0)
    show(editor, "Populations")
    final = editor._view.populations.plot.drawn["|1⟩"].y[-1]
    expected = populations(problem, editor.pulses, qutip.basis(2, 0))[1]
    assert final == pytest.approx(expected, abs=1e-4)


def test_a_pulse_that_cannot_be_scored_shows_no_older_score():
    editor = PulseEditor(qubit())
    first = editor.error
    type_into(editor, "Value", "1e30")
    assert text(editor._view.scoreboard.figure).startswith("–")
    assert text(editor._error_display)
    use(editor, "Undo")
    assert (editor.error, text(editor._error_display)) == (first, "")


def test_optimise_hands_over_the_drawn_pulse():
    editor = PulseEditor(qubit(), method=octlab.Grape)
    editor.move("x", 3, 0.5)
    use(editor, "Optimise")
    (opt,) = editor.optimizers
    assert (type(opt), opt.iteration, opt.error) == (octlab.Grape, 0, editor.error)
    assert opt.problem.guess["x"].tolist() == editor.pulses["x"].tolist()
    assert editor.children[-1].optimizer is opt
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
