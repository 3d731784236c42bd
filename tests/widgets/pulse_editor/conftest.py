import pytest

from octlab.widgets.pulse_editor._rival import Rival


@pytest.fixture(autouse=True)
def _no_rival_outlives_its_test(monkeypatch):
    started, start = set(), Rival.start
    monkeypatch.setattr(Rival, "start", lambda rival: (started.add(rival), start(rival)))
    yield
    for rival in started:
        rival.stop()
        rival.worker.wait(60)
