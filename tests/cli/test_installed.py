"""The package as pip installs it, used away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
pytestmark = pytest.mark.slow


def call(*command, **keywords):
    result = subprocess.run(command, capture_output=True, text=True, **keywords)
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_command_works_outside_the_checkout(source, tmp_path):
    if source == "wheel":
        # By way of the source distribution, which thereby is tested too.
        call(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", ROOT)
        (requirement,) = tmp_path.glob("dist/*.whl")
    elif (ROOT / ".git").exists() and shutil.which("git"):
        requirement = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("This copy is not a git repository.")
    site = tmp_path / "site"
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, requirement)

    away = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = "import octlab; print(octlab.classroom.stored('rydberg_decay_2').name, octlab.__file__)"
    assert str(site) in call(sys.executable, "-c", where, **away)
    command = shutil.which("octlab", path=site / "bin")
    assert "Iteration 3: J_T" in call(command, "run", "rydberg", "--iterations", "3", **away)
    call(command, "init", "course", **away)
    handed_out = {path.name for path in (tmp_path / "course").glob("*.ipynb")}
    assert handed_out == {path.name for path in (ROOT / "notebooks").glob("*.ipynb")}
    for kind in ("css", "js"):
        shipped, own = (
            sorted(p.name for p in top.glob(f"octlab/**/*.{kind}")) for top in (site, ROOT)
        )
        assert shipped == own != []
