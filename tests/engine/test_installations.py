"""The engine on other CPUs and in read-only folders. Each case compiles it anew."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import octlab

ROOT = Path(__file__).resolve().parents[2]
NOTICE = "Compiling octlab's engine"


def python(*arguments, cwd=ROOT, **environment):
    inherited = {
        key: value for key, value in os.environ.items() if not key.startswith(("NUMBA", "PYTEST"))
    }
    environment = inherited | {key: str(value) for key, value in environment.items()}
    result = subprocess.run(
        [sys.executable, *arguments], cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
    return result.stdout


def test_importing_compiles_nothing_and_loads_no_widget_library(tmp_path):
    code = "import sys, octlab; octlab.models.rydberg(); print(*sys.modules)"
    modules = python("-c", code, NUMBA_CACHE_DIR=tmp_path).split()
    assert not {"ipywidgets", "bqplot", "octlab.widgets"} & set(modules)
    assert list(tmp_path.rglob("*.nbc")) == []


@pytest.mark.slow
def test_the_engine_is_right_on_a_cpu_without_avx(tmp_path):
    tests = ["tests/engine/test_propagator.py", "tests/optimizers/test_krotov.py"]
    output = python(
        "-m", "pytest", "-q", *tests, NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=tmp_path
    )
    assert NOTICE in output


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="AVX is x86's.")
def test_the_tiles_for_avx_512_are_right_on_any_cpu(tmp_path):
    # The first feature makes octlab take its wide tiles. For the compiler, the second undoes it.
    cpu = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "+avx512f,-avx"}
    tests = [f"tests/engine/test_{name}.py" for name in ("propagator", "kets", "shortcuts")]
    assert NOTICE in python("-m", "pytest", "-q", *tests, **cpu, NUMBA_CACHE_DIR=tmp_path)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME is Linux's user cache.")
def test_a_read_only_package_compiles_once_into_the_users_cache(tmp_path):
    package = tmp_path / "site" / "octlab"
    shutil.copytree(
        Path(octlab.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file in the folder's place stops even root, whom permissions do not.
    (package / "engine" / "__pycache__").touch()
    code = "import octlab; print(octlab.__file__, f'{octlab.models.qubit().error():.5f}')"
    first, second = (
        python("-c", code, cwd=package.parent, XDG_CACHE_HOME=tmp_path / "cache") for _ in range(2)
    )
    assert first.count(NOTICE) == 1
    assert second == f"{package / '__init__.py'} {octlab.models.qubit().error():.5f}\n"
    assert list((tmp_path / "cache").rglob("*.nbc"))
