import os
from contextlib import ExitStack

import pytest

from tests.browser.harness import WINDOW, NoChromium, jupyterlab


@pytest.fixture(scope="session")
def _window(tmp_path_factory):
    with ExitStack() as stack:
        try:
            window = stack.enter_context(jupyterlab(tmp_path_factory.mktemp("jupyterlab")))
        except NoChromium as absent:
            is_required = os.environ.get("OCTLAB_REQUIRE_TOOLS") == "1"
            (pytest.fail if is_required else pytest.skip)(str(absent))
        yield window


@pytest.fixture
def lab(_window):
    """The shared JupyterLab window, in the light theme and with no notebook open."""
    _window.set_theme("light")
    _window.resize(**WINDOW)
    _window.set_round_trip(0)
    yield _window
    _window.close()
