"""What a browser sends to a PulseEditor."""

from tests.widgets.problems import text


def open_page(editor):
    editor._companion._handle_custom_msg({"views": 1}, [])


def dots(editor):
    return editor._view.pulse.handles.dots


def touch(editor, knot, value, **more):
    now = dots(editor)
    message = {"number": now["heard"] + 1, "column": now["column"], "knot": knot, "value": value}
    message |= {"drag": None, "is_held": False} | more
    editor._view.pulse.handles._handle_custom_msg(message, [])


def drag(editor, knot, *heights):
    name = dots(editor)["heard"] + 1
    for height in (None, *heights):
        touch(editor, knot, height, drag=name, is_held=True)
    touch(editor, knot, heights[-1], drag=name)
    editor.wait(60)
    assert text(editor._error_display) == ""
