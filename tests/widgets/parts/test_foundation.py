import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from octlab.widgets.parts import controls as controls
from octlab.widgets.parts import fields, markup
from octlab.widgets.parts.base import LabWidget
from octlab.widgets.parts.charts.matrix import MatrixView
from octlab.widgets.parts.charts.plots import BarChart, LinePlot, Series

MARKUP, ESCAPED = "<b>x</b>", "&lt;b&gt;x&lt;/b&gt;"


def test_an_error_in_a_handler_shows_as_text_until_the_next_action():
    widget, slider = LabWidget("Why?", "Try."), fields.Slider("a", "b", 0, 0, 1, 0.5)

    def handler():
        if slider.value == 1:
            raise ValueError(MARKUP)

    widget._on_change(slider, handler)
    slider.value = 1
    assert f"This raised ValueError: {ESCAPED}" in widget._error_display.value
    slider.value = 0
    assert widget._error_display.value == ""
    with widget._quietly():
        slider.value = 1
    assert widget._error_display.value == ""


def test_text_stays_text_everywhere():
    plot, bars, view = LinePlot(MARKUP, MARKUP, MARKUP), BarChart("", "", ""), MatrixView(size=200)
    plot.draw([Series(MARKUP, [0, 1], [0, 1])])
    bars.draw(["a"], {MARKUP: [1]})
    view.draw({MARKUP: np.eye(2)}, labels=[MARKUP, MARKUP])
    header = LabWidget(MARKUP, MARKUP)._header
    for part in (plot.title, plot.x_label, plot.y_label, plot.legend, bars.legend, view, header):
        assert ESCAPED in part.value
        assert MARKUP not in part.value
    assert MARKUP not in markup.readouts({MARKUP: MARKUP})


def test_a_control_sends_its_label_and_tooltip_as_text():
    menu = controls.dropdown(MARKUP, 'say "a"', ["a"])
    assert menu.description == MARKUP
    assert menu.get_state()["description"] == f'<span title="say &quot;a&quot;">{ESCAPED}</span>'


def test_only_the_papers_symbols_get_subscripts():
    assert markup.text("δJ_T, my_pulse, OBJ_T") == "δJ<sub>T</sub>, my_pulse, OBJ_T"


@pytest.mark.parametrize(
    ("value", "shown"),
    [(0, "0"), (-0.26894, "−0.269"), (4.561e-7, "4.56×10⁻⁷"), (0.9999, "1.00"), (np.inf, "∞")],
)
def test_numbers(value, shown):
    assert markup.number(value) == shown


def test_a_log_axis_leaves_gaps_for_what_it_cannot_show():
    plot = LinePlot("", "", "", log_y=True)
    plot.draw([Series("J", range(7), [1, 0, -1, np.inf, np.nan, 1e-3, 0])])
    assert_array_equal(plot.figure.marks[0].y, [0, np.nan, np.nan, np.nan, np.nan, -3])
    assert plot.y.axis.tick_labels == {"-3": "10⁻³", "-2": "10⁻²", "-1": "10⁻¹", "0": "1"}


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    "values",
    [[], [0], [np.nan], [3, 3], [0.1234, 0.1235], [0.02, 0.4], [1e-300, 1e140], [-1e308, 1e308],
     [1e-120, 2e-120], [1.1e-7, 1.1001e-7], [5e-324, 5e-324], [1, 1 + 1e-15]],
)  # fmt: skip
def test_any_data_gets_a_few_distinct_ticks(values, log):
    plot = LinePlot("", "", "", log_y=log)
    plot.draw([Series("y", range(len(values)), values)])
    labels = list(plot.y.axis.tick_labels.values())
    assert 2 <= len(labels) == len(set(labels)) <= 9
    placed = plot.y.place(values)
    assert plot.y.scale.min < plot.y.scale.max
    assert not ((placed < plot.y.scale.min) | (placed > plot.y.scale.max)).any()


def test_a_long_curve_is_thinned_and_keeps_its_spikes():
    y = np.zeros(100_001)
    y[[777, 55_555]] = 5, -2
    plot = LinePlot("", "", "")
    plot.draw([Series("y", np.arange(len(y)), y)])
    line = plot.figure.marks[0]
    assert len(line.x) < 1300
    assert (line.x[0], line.x[-1], line.y.max(), line.y.min()) == (0, 100_000, 5, -2)


def test_redrawing_reuses_marks_and_sends_changed_arrays():
    plot, y = LinePlot("", "", ""), np.array([1.0, 2.0])
    plot.draw([Series("a", [0, 1], y), Series("b", [0, 1], y)])
    first = plot.figure.marks[0]
    y[1] = 7
    assert first.y[1] == plot.drawn["a"].y[1] == 2
    plot.draw([Series("a", [0, 1], y)])
    assert plot.figure.marks == [first]
    assert first.y[1] == 7


def test_crowded_rules_keep_the_last_label():
    plot = LinePlot("", "", "")
    plot.draw([Series("y", [0, 100], [0, 1])], rules=[(10, "1"), (50, "2"), (51, "3"), (200, "4")])
    assert plot.figure.marks[1].text.tolist() == ["1", "", "3"]


def test_bars_have_their_heights():
    chart = BarChart("", "", "")
    chart.draw(["a", "b", "c"], {"share": [2, -1, np.inf]})
    assert_array_equal(chart.figure.marks[0].y[1::4], [2, -1, 0])
    assert chart.x.axis.tick_labels == {"0": "a", "1": "b", "2": "c"}


def test_a_discs_area_is_the_magnitude_and_its_hand_and_shade_the_phase():
    view = MatrixView(size=400, key=False)
    view.draw({"M": [[1, 0.25j], [-0.25j, -0.04]], "nothing": [[0, np.nan], [np.inf, 0]]})
    radii, shades = zip(*re.findall(r' r="(.*?)".*?opacity="(.*?)%', view.value), strict=True)
    assert_allclose(np.array(radii, dtype=float) / float(radii[0]), [1, 0.5, 0.5, 0.2])
    assert shades == ("85", "42", "42", "0")
    hands = np.array(re.findall(r'\dl(\S+) (\S+)" stroke-width', view.value), dtype=float)
    assert np.sign(hands).tolist() == [[1, 0], [0, -1], [0, 1], [-1, 0]]
