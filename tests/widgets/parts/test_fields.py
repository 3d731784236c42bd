import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from octlab.widgets.parts import boxes, fields, reading
from octlab.widgets.parts.base import LabWidget
from tests.widgets.problems import text


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_comma_means_what_a_point_does_or_is_refused(value):
    assert reading.number("x", repr(value)) == value
    typed = repr(value).replace(".", ",")
    if len(typed.partition(",")[2]) == 3 and "e" not in typed and 1 <= abs(value) < 1000:
        with pytest.raises(ValueError, match="thousands"):
            reading.number("x", typed)
    else:
        assert reading.number("x", typed) == value


@pytest.mark.parametrize(("typed", "value"), [(" 0,3 ", 0.3), (",5", 0.5), ("−2,5E-3", -0.0025)])
def test_numbers_that_are_read(typed, value):
    assert reading.number("x", typed) == value


@pytest.mark.parametrize("typed", ["", "0,3,1", "1.000,5", "3 ns", "nan", "1e999", "1_0", "2,500"])
def test_numbers_that_are_refused(typed):
    with pytest.raises(ValueError, match=f"^x must .* {typed!r}"):
        reading.number("x", typed)


@pytest.mark.parametrize("typed", ["1.000", "1,000", "2,5"])
def test_a_whole_number_has_no_marks(typed):
    with pytest.raises(ValueError, match="x must"):
        reading.number("x", typed, whole=True)


@pytest.mark.parametrize(
    ("typed", "values"),
    [("1,5:2", [1.5, 2]), ("20,1,1", [20, 1, 1]), ("20, 1", [20, 1]), ("0,5 2;3", [0.5, 2, 3])],
)
def test_lists(typed, values):
    assert reading.numbers("x", typed) == values


def test_a_value_out_of_range_is_refused_beside_its_field_and_outlasts_a_click():
    widget, rate = LabWidget("Why?", ""), fields.Slider("Rate", "tip", 0.2, 0, 1, 0.01)
    button = widget._button("Go", "tip", "play", lambda: None)
    widget._show(boxes.row(button), row := boxes.row(rate))
    rate.box.value = "1,5"
    button.click()
    assert text(row.children[-1]) == "Rate must be between 0 and 1, but was '1,5'. It stays 0.2."
    assert (rate.value, rate.box.value) == (0.2, "0.2")
    rate.box.value = "0,555"
    assert (rate.value, rate.track.placed[1], rate.box.value) == (0.555, 0.555, "0,555")
    assert row.children == (rate,)


def test_a_slider_is_told_which_move_a_value_answers_and_rounding_changes_nothing():
    slider = fields.Slider("Value", "tip", 0, -10, 10, 0.1)
    slider.track.set_state({"moved": [7, 5.0]})
    slider.show(4.999999999999999)
    assert (slider.value, slider.box.value, slider.track.placed) == (5, "5", [7, 5])


def test_a_typed_value_lengthens_a_slider():
    slider = fields.Slider("λ", "tip", 1.0, 0.1, 10, 0.01, log=True, limits=(1e-9, 1e9))
    for typed, position in (("1e-4", -4), ("1e3", 3)):
        slider.box.value = typed
        assert (slider.value, slider.track.placed[1]) == (float(typed), pytest.approx(position))
    assert slider.track.ends == [-4, 3, 0.01]
