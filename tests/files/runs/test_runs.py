import csv
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
import qutip

import octlab
from octlab import Grape, Krotov, load, models, save
from octlab.files.runs import _archive, save_load
from tests.laboratory.mixtures import chirp, curved, ripple
from tests.laboratory.own_formulas import FILTERS
from tests.optimizers.own_methods import Descent, Momentum, Scheduled
from tests.systems import assert_same_run, random_gate_problem

SAMPLES = Path(__file__).resolve().parents[2] / "data"


def transfer():
    control = octlab.Control(qutip.sigmax(), lambda t: 0.1 * t, name="=ü <x>", bound=(-np.inf, 1))
    initial, target = (qutip.rand_ket(2, seed=seed) for seed in (1, 2))
    return octlab.StateProblem(
        qutip.sigmaz(), control, np.linspace(1, 3, 41), initial, target, c_ops=0.1 * qutip.sigmam()
    )


@pytest.fixture
def saved(tmp_path):
    opt = Krotov(models.qubit(points=21))
    opt.run(3)
    save(opt, tmp_path / "run.npz")
    return tmp_path / "run.npz"


def rewrite(path, header=(), **arrays):
    with np.load(path) as file:
        content = dict(file)
    text = json.dumps(json.loads(content["header"].tobytes()) | dict(header))
    np.savez(path, **content | arrays | {"header": np.frombuffer(text.encode(), np.uint8)})


@pytest.mark.parametrize("method", [Krotov, Grape])
@pytest.mark.parametrize(
    "problem",
    [
        transfer,
        lambda: random_gate_problem(0, even=False),
        lambda: models.rydberg(points=200, bound=2),
    ],
)
def test_a_loaded_run_goes_on_with_the_same_numbers(method, problem, tmp_path):
    opt = method(problem())
    opt.run(5, error_every=2)
    save(opt, tmp_path / "run.npz")
    loaded = load(tmp_path / "run.npz")
    assert repr(loaded.problem) == repr(opt.problem)
    assert (loaded.problem.target, loaded.problem.labels) == (
        opt.problem.target,
        opt.problem.labels,
    )
    np.testing.assert_equal(loaded.history.error, opt.history.error)
    np.testing.assert_equal(loaded.history.seconds, opt.history.seconds)
    for each in (opt, loaded):
        each.run(5)
    assert_same_run(loaded, opt)


@pytest.mark.parametrize("budget", [0, 2**20])
def test_a_loaded_run_rewinds_through_changed_settings(budget, tmp_path, monkeypatch):
    monkeypatch.setattr(save_load, "_CHECKPOINT_BYTES", budget)
    opt = Krotov(models.qubit(points=51), lambda_a={"x": 1})
    opt.run(3)
    opt.configure(states=[[1, 0], [0.6, 0.8j]], weights=[2, 1], lambda_a=None)
    opt.run(4)
    save(opt, tmp_path / "run")
    loaded = load(tmp_path / "run")
    for iteration in (5, 2):
        for each in (opt, loaded):
            each.rewind(iteration)
            each.step()
        assert_same_run(loaded, opt)
    assert loaded.lambda_a == {"x": 1}


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("run_v*.npz")), ids=lambda path: path.stem)
def test_a_run_from_each_released_format_opens_whole(sample):
    assert_is_the_sample(load(sample), sample)


def test_a_run_of_a_users_method_opens_with_its_memory_attributes_and_seed():
    sample = SAMPLES / "own_v2_scheduled.npz"
    opt = load(sample, method=Scheduled, schedule=lambda n: 2 / n)
    assert opt.noise.tolist() == [0.005, 0.01]
    assert_is_the_sample(opt, sample)


@pytest.mark.parametrize(
    ("name", "functions"),
    [
        ("lab_v2_formula", {"complex": chirp, "functional": curved}),
        ("lab_v2_band", {}),
        ("lab_v2_krotov", {}),
        ("lab_v3_filters", {"complex": FILTERS, "method": Descent, "method_attribute": np.sin}),
    ],
)
@pytest.mark.filterwarnings("ignore:The 13 points of tlist do not resolve")
def test_a_run_with_a_laboratorys_constraints_opens_whole(name, functions):
    opt = load(SAMPLES / f"{name}.npz", **functions)
    expected = json.loads((SAMPLES / f"{name}.json").read_text(encoding="utf-8"))
    np.testing.assert_equal(opt.history.total, expected["total"][:5])
    assert opt.problem.error(opt.pulses) == pytest.approx(expected["error"], abs=1e-7)
    assert {k: np.asarray(v).tolist() for k, v in opt.parameters.items()} == expected["parameters"]
    opt.rewind(2)
    opt.run(4)
    np.testing.assert_allclose(opt.history.total, expected["total"], rtol=1e-5)


@pytest.mark.parametrize(
    ("functions", "message"),
    [
        ({}, "could not hold, which is complex, functional, but were missing"),
        ({"complex": chirp}, "which is complex, functional, but were complex"),
        ({"complex": ripple, "functional": curved}, "complex must be the function of the Formula"),
        (
            {"complex": lambda t, size, rate: 2 * chirp(t, size, rate), "functional": curved},
            "complex must be the function .* gave another guess",
        ),
        (
            {"complex": lambda t, size, rate: chirp(t, size, 0.3), "functional": curved},
            "complex must be the function .* gave other pulses for iteration 4",
        ),
        ({"complex": chirp, "functional": 1}, "functional must be a function, but was 1"),
        ({"complex": chirp, "functional": len}, "functional must be the function .* but gave 3"),
    ],
)
def test_a_missing_or_wrong_function_is_named(functions, message):
    with pytest.raises(TypeError, match=message):
        load(SAMPLES / "lab_v2_formula.npz", **functions)


def assert_is_the_sample(opt, sample):
    expected = json.loads(sample.with_suffix(".json").read_text())
    assert (type(opt).__name__, opt.iteration) == (expected["method"], 6)
    assert opt.history.changes == {3: expected["change"]}
    np.testing.assert_equal(opt.history.J_T, expected["J_T"][:7])
    assert opt.problem.error(opt.pulses) == pytest.approx(expected["error"], abs=1e-7)
    opt.run(2)
    np.testing.assert_allclose(opt.history.J_T, expected["J_T"], rtol=1e-6)
    opt.rewind(1)
    assert opt.states == "2d"


def test_a_bounded_run_without_a_revision_recomputes_the_iterations_that_it_had(tmp_path):
    # Written by the first release, with only the first and the last state kept.
    save(load(SAMPLES / "jammed_v1_grape.npz"), tmp_path / "again.npz")
    for opt in (load(SAMPLES / "jammed_v1_grape.npz"), load(tmp_path / "again.npz")):
        recorded = opt.history.J_T
        for iteration in (12, 5):
            opt.rewind(iteration)
            np.testing.assert_allclose(opt.J_T, recorded[iteration], rtol=1e-7)


def test_an_automatic_lambda_a_of_version_1_recomputes_the_iterations_that_it_had(tmp_path):
    # Written by the first release. It keeps iterations 0, 6 (with other states) and 24 alone.
    save(load(SAMPLES / "thinned_v1_krotov.npz"), tmp_path / "again.npz")
    for opt in (load(SAMPLES / "thinned_v1_krotov.npz"), load(tmp_path / "again.npz")):
        recorded = opt.history
        opt.configure(lambda_a=None)
        opt.rewind(7)
        opt.run(17)
        np.testing.assert_equal(opt.history.propagations, recorded.propagations)
        for iteration in (23, 15, 5):
            opt.rewind(iteration)
            np.testing.assert_allclose(opt.J_T, recorded.J_T[iteration], rtol=1e-7)


def test_other_settings_give_a_run_of_version_1_the_present_choice_of_lambda_a():
    old = load(SAMPLES / "thinned_v1_krotov.npz")
    old.rewind(0)
    old.configure(states="3")
    new = Krotov(old.problem, states="3")
    for opt in (old, new):
        opt.run(10)
    np.testing.assert_allclose(old.history.J_T, new.history.J_T, rtol=1e-7)


def test_the_present_format_has_a_sample():
    assert len(list(SAMPLES.glob(f"run_v{_archive.VERSION}_*.npz"))) == 2


def test_a_failed_save_leaves_the_old_run(saved, monkeypatch):
    def half_written(file, **_):
        file.write(b"PK")
        raise OSError("disk full")

    monkeypatch.setattr(np, "savez_compressed", half_written)
    with pytest.raises(OSError, match="disk full"):
        save(Grape(models.qubit()), saved)
    assert load(saved).iteration == 3
    assert list(saved.parent.iterdir()) == [saved]


def test_a_truncated_or_damaged_file_is_never_misread(saved):
    whole, original = saved.read_bytes(), load(saved)
    for size in range(0, len(whole), 211):
        saved.write_bytes(whole[:size])
        with pytest.raises(ValueError, match=r"truncated|empty"):
            load(saved)
    for position in range(0, len(whole), 29):
        saved.write_bytes(
            whole[:position] + bytes([whole[position] ^ 0x5A]) + whole[position + 1 :]
        )
        try:
            loaded = load(saved)
        except ValueError as error:
            assert "path must be a run written by octlab.save" in str(error)  # noqa: PT017
        else:
            assert_same_run(loaded, original)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_text("time,value\n0,1\n"), "not an .npz file.*read_pulse"),
        (lambda path: np.savez(path, x=[1]), "archive of another kind"),
        (lambda path: rewrite(path, {"version": 99}), "version 99, from a newer octlab.*Upgrade"),
        (
            lambda path: rewrite(path, drift=np.array([print], dtype=object)),
            "drift.npy does not hold",
        ),
        (lambda path: rewrite(path, pulse_arrays=np.zeros((9, 3, 1))), "pulses do not fit"),
        (lambda path: rewrite(path, initial_states=np.zeros((4, 3, 3))), "damaged"),
        (lambda path: rewrite(path, {"method": "Other"}), "damaged"),
        (lambda path: path.unlink(), "does not exist"),
    ],
)
def test_another_kind_of_file_is_named(saved, spoil, message):
    spoil(saved)
    with pytest.raises((ValueError, FileNotFoundError), match=message):
        load(saved)


def last_state(**changes):
    return lambda header: header["states"][-1].update(changes)


def first_array(*layout):
    return lambda header: header["data"].__setitem__(0, layout)


@pytest.mark.parametrize(
    "spoil",
    [
        *(
            pytest.param(lambda header, key=key: header.pop(key), id=f"no {key}")
            for key in ("method", "is_own", "attributes", "asked_for", "seed", "data", "states")
        ),
        lambda header: header.update(is_own=False),
        lambda header: header.update(seed=-1),
        lambda header: header.update(seed=0.5),
        lambda header: header.update(asked_for=None),
        lambda header: header.update(attributes=[]),
        lambda header: header.update(attributes={"rate": {"pickle": "cos"}}),
        lambda header: header.update(data=[]),
        lambda header: header.update(states=[]),
        first_array("O", [20]),
        first_array("<U2", [20]),
        first_array("nonsense", [20]),
        first_array("<f8", [-1]),
        first_array("<f8", [10**9]),
        first_array("<f8", [10**30]),
        first_array("<f8"),
        last_state(memory=None),
        last_state(memory={"dict": [{"tuple": ["v", {"array": 99}]}]}),
        last_state(memory={"dict": [{"tuple": ["v", {"complex": [1, 2, 3]}]}]}),
        last_state(memory={"dict": [{"tuple": ["v"]}]}),
        last_state(memory={"dict": [], "list": []}),
        last_state(iteration=7),
    ],
)
def test_a_damaged_header_is_refused(spoil, tmp_path):
    opt, path = Momentum(models.qubit(points=21)), tmp_path / "run.npz"
    opt.run(2)
    save(opt, path)
    header, arrays = _archive.read_archive(path)
    _archive.write_archive(path, header, arrays)
    assert_same_run(load(path, method=Momentum), opt)
    spoil(header)
    _archive.write_archive(path, header, arrays)
    with pytest.raises(ValueError, match=r"path must be a run written by .* is damaged: \S"):
        load(path, method=Momentum)


def test_a_small_file_that_unpacks_past_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr(_archive, "SIZE_LIMIT", 10**6)
    with zipfile.ZipFile(saved, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding.npy", bytes(10**6))
    assert saved.stat().st_size < 10**5
    with pytest.raises(ValueError, match=r"unpacks to .* past the limit of 1 GiB"):
        load(saved)


def test_a_history_as_csv(tmp_path):
    opt = Krotov(transfer(), lambda_a=2)
    opt.run(2)
    octlab.write_history(tmp_path / "history.csv", opt)
    with (tmp_path / "history.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["J_T"]) for row in rows] == opt.history.J_T.tolist()
    assert [row["error"] for row in rows] == ["", "", str(opt.error)]
    assert [row["lambda_a =ü <x>"] for row in rows] == ["", "2.0", "2.0"]
