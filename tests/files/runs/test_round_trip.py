"""Whatever `save` accepts, `load` opens, and the run goes on with the same bits."""

import dataclasses
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import qutip
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import unitary_group

import octlab
from octlab import Control, Drive, Ensemble, Formula, Grape, Krotov, load, models, save
from octlab.files.runs._archive import read_archive
from octlab.files.runs._given import formula_keywords
from octlab.files.runs.save_load import keywords_to_load
from octlab.penalties import Occupation, Power
from tests.optimizers.own_methods import Annealing, Descent
from tests.systems import assert_same_run, random_hermitian, random_matrix, random_state

LEVELS = 5
NAMES = ["x", "blue laser", "path", "path_formula", "method", "functional", "path_attribute"]
VALUES = [np.sin, Path("logs/a b.txt"), 0.5, {1: [None, "ü", 2j]}, np.eye(2), {3}, range(3)]


@dataclasses.dataclass(frozen=True)
class Heating(Power):
    reason: object = print


class Leakage(Occupation):
    def __init__(self):
        super().__init__(qutip.fock_dm(LEVELS, LEVELS - 1), 0.2)


class Renamed(Grape):
    pass


def bump(t, height, tilt, gain=1):
    return gain * (height * np.sin(t) + tilt @ [np.cos(t), t / 3])


def spread(finals):
    return np.sum(abs(finals) ** 4)


@st.composite
def problems(draw, is_linear):
    """A problem, and the functions of its formulas by the name of their control."""
    rng, pick = np.random.default_rng(draw(st.integers(0, 999))), partial(choice, draw)
    tlist = np.cumsum([0, *pick(np.full(24, 0.1), rng.uniform(0.05, 0.15, 24))])
    kets = unitary_group.rvs(LEVELS, random_state=rng)
    states = kets[0], np.outer(kets[1], kets[1].conj()), random_state(rng, LEVELS)
    if pick("gate", "state") == "gate":
        goal = {"target": unitary_group.rvs(2, random_state=rng), "basis": list(kets[:2])}
        make = partial(octlab.GateProblem, **goal, up_to=pick(None, "phases"))
    else:
        target = pick(kets[3], *states[1:], kets[3:].T @ kets[3:].conj())
        make = partial(octlab.StateProblem, initial=pick(*states), target=target)
    count, functions, terms = pick(1, 3), {}, []
    names = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=2, unique=True))
    for name, kind in zip(names, (Control, Drive), strict=True):
        form = "samples" if is_linear else pick("samples", "one", "copies", "gains")
        if form != "samples":
            gains = 1 + np.arange(count) / 9 * (form == "gains")
            functions[name] = [bump if form == "one" else partial(bump, gain=g) for g in gains]
        limits = {"bound": pick(None, 1.0), "bandwidth": None if is_linear else pick(None, 6.0)}
        terms.append(kind(random_hermitian(rng, LEVELS), 0.2, name=name, **limits))
    members = [
        make(random_hermitian(rng, LEVELS), terms, tlist).replace(
            guess={n: Formula(f[k], height=0.2, tilt=[0.1, 0.0]) for n, f in functions.items()},
            c_ops=pick([], [0.3 * random_matrix(rng, LEVELS)]),
        )
        for k in range(count)
    ]
    return members[0] if count == 1 else Ensemble(members, rng.random(count)), functions


def choice(draw, *options):
    return options[draw(st.integers(0, len(options) - 1))]


@pytest.mark.filterwarnings("ignore::octlab.OptimizationWarning")
@settings(max_examples=120)
@given(st.data())
def test_a_run_with_any_features(tmp_path_factory, data):
    pick, path = partial(choice, data.draw), tmp_path_factory.getbasetemp() / "any.npz"
    method = pick(Grape, Krotov, Annealing, Renamed)
    problem, formulas = data.draw(problems(is_linear=method is Krotov))
    functional = None if method is Krotov else pick(None, spread)
    penalties = pick([], [Power(0.1)], [Heating(0.1), Leakage()])
    opt = method(problem, penalties=penalties, functional=functional)
    attributes = {}
    if method in (Annealing, Renamed):
        attributes = data.draw(st.dictionaries(st.sampled_from(NAMES), st.sampled_from(VALUES)))
        vars(opt).update(attributes)
    opt.run(pick(3, 0), progress=False)
    save(opt, path)

    header = read_archive(path)[0]
    keywords = {"method": method} if header["is_own"] else {}
    keywords |= {"functional": functional} if functional else {}
    for name, keyword in formula_keywords(header["problem"]).items():
        is_list = keywords_to_load(opt)[keyword] == "[...]"
        keywords[keyword] = formulas[name] if is_list else formulas[name][0]
    keywords |= {keyword: attributes[name] for name, keyword in header["asked_for"].items()}
    assert keywords.keys() == keywords_to_load(opt).keys()
    loaded = load(path, **keywords)
    np.testing.assert_equal({name: getattr(loaded, name) for name in attributes}, attributes)
    for each in (opt, loaded):
        each.run(3, progress=False)
    assert_same_run(loaded, opt)
    np.testing.assert_equal(loaded.history.total, opt.history.total)
    assert loaded.error == opt.error


def test_attributes_with_the_names_of_loads_own_arguments(tmp_path):
    opt = Descent(models.qubit(points=11))
    opt.path, opt.method, opt.log = Path("a/b.txt"), np.sin, Path("log")
    save(opt, tmp_path / "run.npz")
    with pytest.raises(TypeError, match="which is method_attribute, but were missing"):
        load(tmp_path / "run.npz", method=Descent)
    loaded = load(tmp_path / "run.npz", method=Descent, method_attribute=np.sin, log=Path("moved"))
    assert (loaded.path, loaded.method, loaded.log) == (opt.path, np.sin, Path("moved"))


def test_an_attribute_that_is_the_functional_needs_no_keyword_of_its_own(tmp_path):
    opt = Descent(models.qubit(points=11), functional=spread)
    opt.functional = spread
    save(opt, tmp_path / "run.npz")
    assert load(tmp_path / "run.npz", method=Descent, functional=spread).functional is spread


def test_an_attribute_in_a_slot(tmp_path):
    class Slotted(Descent):
        __slots__ = ("rate", "unset")

    save(Slotted(models.qubit(points=11), 0.3), tmp_path / "run.npz")
    assert load(tmp_path / "run.npz", method=Slotted).rate == 0.3


def test_noise_in_a_formula_or_a_functional(tmp_path):
    rng = np.random.default_rng(0)
    functions = {
        "x": lambda t, height: rng.normal(height, 0.01),
        "functional": lambda finals: rng.normal(spread(finals), 0.01),
    }
    problem = models.qubit(points=11).replace(guess=Formula(functions["x"], height=0.3))
    opt = Annealing(problem, functional=functions["functional"])
    opt.run(3, progress=False)
    save(opt, tmp_path / "run.npz")
    assert_same_run(load(tmp_path / "run.npz", method=Annealing, **functions), opt)


@pytest.mark.slow
def test_an_ensemble_of_over_a_thousand_members(tmp_path):
    opt = Grape(Ensemble([models.qubit(points=3, decay=0)] * 1300))
    save(opt, tmp_path / "run.npz")
    assert_same_run(load(tmp_path / "run.npz"), opt)
