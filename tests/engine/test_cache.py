"""The cache of compiled code, on two small kernels in a copy of the engine's folder."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import octlab.engine

pytestmark = pytest.mark.slow

HELPER = """
from octlab.engine._jit import inner

@inner
def scaled(x):
    return 2.0 * x
"""
KERNELS = """
from numba import types
from octlab.engine.helper import scaled
from octlab.engine._jit import callback, entry

@entry
def called(x):
    return scaled(x) + 1

def _linked(x):
    return scaled(x) - 1

def report():
    linked = callback(_linked, types.float64(types.float64))
    values = [called(10.0), linked.ctypes(10.0)]
    return {"values": values, "loaded": len(called.stats.cache_hits) + linked.cache_hits}
"""
COMPILED = {"values": [21, 19], "loaded": 0}
LOADED = {"values": [21, 19], "loaded": 2}
UPDATE = "Path('octlab/engine/helper.py').write_text({!r})".format(HELPER.replace("2.0", "3.0"))


def start(site, after_import="", before_import="", **variables):
    """What the kernels give in a new process, and how many of them came from the cache."""
    lines = [
        "import json, shutil; from pathlib import Path",
        before_import,
        "from octlab.engine import kernels",
        after_import,
        "print(json.dumps(kernels.report()))",
    ]
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA")}
    # Without -B, Python's own cache could miss an edit within the same second.
    result = subprocess.run(
        [sys.executable, "-B", "-c", "\n".join(lines)],
        cwd=site,
        env=inherited | variables,
        capture_output=True,
        text=True,
    )
    assert (result.returncode, result.stderr) == (0, "")
    return json.loads(result.stdout)


def cache_files(site):
    return sorted((site / "octlab" / "engine" / "__pycache__").iterdir())


@pytest.fixture(scope="module")
def _compiled_once(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    engine = site / "octlab" / "engine"
    source = Path(octlab.engine.__file__).parent
    shutil.copytree(source, engine, ignore=shutil.ignore_patterns("__pycache__"))
    (site / "octlab" / "__init__.py").touch()
    (engine / "helper.py").write_text(HELPER)
    (engine / "kernels.py").write_text(KERNELS)
    assert start(site) == COMPILED
    assert len(cache_files(site)) == 2
    return site


@pytest.fixture
def site(_compiled_once, tmp_path):
    return shutil.copytree(_compiled_once, tmp_path / "site")


def test_the_same_source_is_not_compiled_again_whatever_its_dates(site):
    for path in site.rglob("*.py"):
        os.utime(path, (1e9, 1e9))
    (site / "octlab" / "engine" / ".#helper.py").write_text("an editor's lock")
    assert start(site) == LOADED


def test_an_update_of_a_file_that_a_kernel_only_calls_replaces_the_kernel(site):
    before = cache_files(site)
    assert start(site, before_import=UPDATE) == {"values": [31, 29], "loaded": 0}
    assert start(site) == {"values": [31, 29], "loaded": 2}
    assert cache_files(site) == before


def test_a_process_that_outlives_an_update_does_not_hand_on_its_old_code(site):
    for path in cache_files(site):
        path.unlink()
    assert start(site, after_import=UPDATE) == COMPILED
    assert start(site) == {"values": [31, 29], "loaded": 0}


def test_another_numba_compiles_again(site):
    assert start(site, before_import="import numba; numba.__version__ += '.1'") == COMPILED


def test_two_kinds_of_cpu_share_a_folder(site):
    assert start(site, NUMBA_CPU_NAME="generic") == COMPILED
    assert start(site) == LOADED


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


def test_a_damaged_file_is_compiled_again_and_mended(site):
    for damage in (lambda content: b"", lambda content: content[:-100], flip_a_bit):
        for path in cache_files(site):
            path.write_bytes(damage(path.read_bytes()))
        assert start(site) == COMPILED
    assert start(site) == LOADED


def test_files_that_can_be_neither_read_nor_replaced_do_not_end_the_run(site):
    # A folder in a file's place stops even root, whom permissions do not.
    for path in cache_files(site):
        path.unlink()
        path.mkdir()
    assert start(site) == COMPILED


def test_losing_the_folder_after_the_import_does_not_end_the_run(site):
    block = "folder = Path('octlab/engine/__pycache__'); shutil.rmtree(folder); folder.touch()"
    assert start(site, after_import=block, XDG_CACHE_HOME=str(site / "user")) == COMPILED


@pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME is Linux's user cache.")
def test_having_no_folder_at_all_does_not_end_the_run(site):
    folder = site / "octlab" / "engine" / "__pycache__"
    shutil.rmtree(folder)
    folder.touch()
    assert start(site, XDG_CACHE_HOME=str(folder)) == COMPILED


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on the size of files.")
def test_a_disk_that_fills_up_does_not_end_the_run_or_spoil_the_next(site):
    for path in cache_files(site):
        path.unlink()
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    assert start(site, after_import=limit) == COMPILED
    assert [path.stat().st_size for path in cache_files(site)] == [1000, 1000]
    assert start(site) == COMPILED
