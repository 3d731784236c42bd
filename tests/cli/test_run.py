import errno
import itertools
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import octlab
from octlab import _atomic
from octlab.cli import main
from octlab.files.runs import autosave
from tests.systems import assert_same_run


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(arguments):
    return main(["run", *arguments.split()])


def test_the_options_reach_the_optimiser(capsys):
    options = "--states 2 --weights 10 1 --lambda-a 0.29 --set duration=50 --set lifetime=None"
    assert run(f"rydberg --variant figures --iterations 2 {options} --out run.npz") == 0
    problem = octlab.models.rydberg(variant="figures", duration=50, lifetime=None)
    expected = octlab.Krotov(problem, states="2", weights=[10, 1], lambda_a=0.29)
    expected.run(2, progress=False)
    assert_same_run(octlab.load("run.npz"), expected)
    assert f"Iteration 2: J_T = {expected.J_T:.2e}, error = " in capsys.readouterr().out


@pytest.mark.parametrize("again", ["--resume run.npz", "qubit --out run.npz --resume"])
def test_a_resumed_run_is_the_same_as_an_unbroken_one(again):
    run("qubit --method grape --iterations 3 --out run.npz --resume")
    assert run(f"{again} --iterations 2") == 0
    unbroken = octlab.Grape(octlab.models.qubit())
    unbroken.run(5)
    assert_same_run(octlab.load("run.npz"), unbroken)


def test_a_run_that_needs_a_users_function_is_left_to_python(capsys):
    opt = octlab.Grape(octlab.models.qubit(), functional=lambda finals: finals[0, 0, 0].real)
    octlab.save(opt, "run.npz")
    assert run("--resume run.npz") == 2
    assert re.search("needs no code of yours, .* which is functional", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("qubit --out run.npz", "--out must be a new file"),
        ("rydberg --resume run.npz", "MODEL must be that of the saved run"),
        ("--resume other.npz", "does not exist"),
        ("qubit --resume", "--resume must name a file"),
        ("", "MODEL must be one of"),
        ("qubit --iterations -1", "iterations must be at least 0"),
        ("qubit --variant figures", "keyword of qubit must be one of"),
        ("qubit --set decay=fast", "--set must be KEYWORD=NUMBER"),
        ("qubit --method grape --lambda-a 1", "--lambda-a must be left out"),
        ("qubit --out nowhere/run.npz", "nowhere"),
    ],
)
def test_a_mistake_gets_one_line_and_harms_no_file(arguments, message, capsys, tmp_path):
    run("qubit --iterations 1 --out run.npz")
    before = (tmp_path / "run.npz").read_bytes()
    assert run(arguments) == 2
    assert message in capsys.readouterr().err
    assert (tmp_path / "run.npz").read_bytes() == before


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Needs POSIX signals.")
@pytest.mark.parametrize("kill", ["SIGKILL", "SIGTERM"])
def test_a_killed_run_goes_on(kill, tmp_path):
    arguments = "run rydberg --states 2 --lambda-a 1 --iterations 100000 --out run.npz"
    with subprocess.Popen([sys.executable, "-m", "octlab", *arguments.split()]) as process:
        try:
            while not (tmp_path / "run.npz").exists() or octlab.load("run.npz").iteration < 2:
                assert process.poll() is None
                time.sleep(0.2)
            assert run("--resume run.npz") == 2
        finally:
            process.send_signal(getattr(signal, kill))
    assert process.returncode == {"SIGKILL": -9, "SIGTERM": 130}[kill]
    reached = octlab.load("run.npz").iteration
    assert run("--resume run.npz --iterations 2") == 0
    assert octlab.load("run.npz").iteration == reached + 2
    assert [path.name for path in tmp_path.iterdir()] == ["run.npz"]


def command(arguments, **options):
    return subprocess.run(
        [sys.executable, "-m", "octlab", *arguments.split()], capture_output=True, **options
    )


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_log_file_in_any_encoding_is_whole_and_has_no_bar(encoding):
    environment = {key: value for key, value in os.environ.items() if key != "TQDM_DISABLE"}
    done = command(
        "run transmon --iterations 2 --set points=200 --set levels=3",
        env=environment | {"PYTHONIOENCODING": encoding},
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.decode(encoding).splitlines()[0].endswith("transmon sqrt iSWAP (printed)")
    assert b"Iteration 2: " in done.stdout


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Needs ulimit -v.")
def test_too_many_levels_are_refused_within_a_limit_on_memory():
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))

    done = command("run transmon --set levels=30", preexec_fn=limit, text=True)
    assert done.returncode == 2
    assert re.search(r"900 levels with 116 jump operators needs 6.* only [0-3]\.", done.stderr)


def test_a_warning_is_one_line(capsys):
    assert run("qubit --states 2 --iterations 1") == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith('octlab: warning: states="2"')


@pytest.fixture
def refusals(monkeypatch):
    """While it holds a true value, run.npz cannot be replaced, as if open in a Windows program."""
    answers, replace = [], os.replace

    def refusing(source, target):
        if Path(target).name == "run.npz" and answers and answers.pop(0):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    monkeypatch.setattr(_atomic, "_PAUSES", ())
    return answers


def test_a_failed_periodic_save_is_reported_once_and_the_run_goes_on(
    refusals, monkeypatch, capsys, tmp_path
):
    clock = itertools.count(step=5)
    monkeypatch.setattr(autosave, "time", SimpleNamespace(monotonic=lambda: 2.0 ** next(clock)))
    refusals += [False, True, True]
    assert run("qubit --iterations 5 --out run.npz") == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert "Iteration 2 was not saved to 'run.npz'" in line
    assert octlab.load("run.npz").iteration == 5
    assert [path.name for path in tmp_path.iterdir()] == ["run.npz"]


def test_a_failed_last_save_goes_to_another_name(refusals, capsys, tmp_path):
    (tmp_path / "run-2.npz").write_text("mine")
    refusals += [True] * 10
    assert run("qubit --iterations 3 --out run.npz") == 0
    assert "Saved to run-3.npz." in capsys.readouterr().out
    assert octlab.load("run-3.npz").iteration == 3
    assert (tmp_path / "run-2.npz").read_text() == "mine"


@pytest.mark.parametrize("second", ["qubit --out run.npz", "--resume ./run.npz"])
def test_a_second_run_on_the_same_file_is_refused(second, capsys, tmp_path):
    with autosave.claimed("--out", tmp_path / "run.npz"):
        assert run(second) == 2
    assert "another run is saving to" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="Windows always has locks.")
def test_on_a_disk_without_locks_a_killed_job_keeps_no_one_out(monkeypatch, capsys, tmp_path):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr("fcntl.flock", unsupported)
    (tmp_path / ".run.npz.lock").write_text("4242\nanother-node\n")
    assert run("qubit --iterations 2 --out run.npz --resume") == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert "cannot be locked on this disk" in line
    assert [path.name for path in tmp_path.iterdir()] == ["run.npz"]


def test_a_folder_that_only_seems_writable_is_refused_before_the_run(monkeypatch, capsys, tmp_path):
    opened = Path.open

    def denying(path, mode="r", *more, **keywords):
        if path.parent == tmp_path.resolve() and "r" not in mode:
            raise PermissionError(13, "Access is denied")
        return opened(path, mode, *more, **keywords)

    monkeypatch.setattr(Path, "open", denying)
    assert os.access(tmp_path, os.W_OK)
    assert run("qubit --iterations 2 --out run.npz") == 2
    printed = capsys.readouterr()
    assert "--out must be in a folder that can be written to" in printed.err
    assert not printed.out
