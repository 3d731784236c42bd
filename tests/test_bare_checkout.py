"""The test suite on somebody else's CI service, without the authors' data and without Chromium."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
CURVE = "tests/models/test_published.py::test_the_closed_rydberg_curves[3-3-None]"
NEEDS_DATA = "tests/models/test_published.py::test_the_authors_transmon_pulse"
NEEDS_CHROMIUM = "tests/browser/test_dashboard.py::test_plots_answer_the_pointer"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variables", "summary"),
    [
        ({}, "1 passed, 2 skipped"),
        ({"OCTLAB_REQUIRE_DATA": "1", "OCTLAB_REQUIRE_TOOLS": "1"}, "3 errors"),
    ],
    ids=["unasked", "required"],
)
def test_what_is_absent_fails_only_where_it_is_required(variables, summary, tmp_path):
    project = tmp_path / "project"
    shutil.copytree(ROOT / "tests", project / "tests", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", project)
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("OCTLAB", "PYTEST"))}
    bare = {"CI": "true", "PATH": str(tmp_path), "PLAYWRIGHT_BROWSERS_PATH": str(tmp_path)}
    result = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "--color=no", CURVE, NEEDS_DATA, NEEDS_CHROMIUM],
        cwd=project,
        env=inherited | bare | variables,
        capture_output=True,
        text=True,
    )
    assert result.stdout.splitlines()[-1].startswith(summary), result.stdout[-3000:]
    assert "not in ../shared/published" in result.stdout
    assert "Chromium is not on PATH" in result.stdout
