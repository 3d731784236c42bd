import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
import qutip
from numpy.testing import assert_allclose

import octlab
from octlab import models
from octlab.analysis import dynamics
from octlab.analysis.quantities.dynamics import group_names
from tests.analysis.systems import basis_of, exact_states, random_problem, transfer


def gate(sizes, logical, jumps=(), coupling=None, **keywords):
    """Ladders, with `jumps` as (to, from, rate)."""
    a = sum(qutip.expand_operator(qutip.destroy(n), sizes, k) for k, n in enumerate(sizes))
    kets = np.eye(a.shape[0])
    return octlab.GateProblem(
        0 * a if coupling is None else coupling,
        [octlab.Drive(a, 0.7)],
        np.linspace(0, 1, 5),
        np.eye(len(logical)),
        basis=list(kets[logical]),
        c_ops=[np.sqrt(rate) * np.outer(kets[i], kets[j]) for i, j, rate in jumps],
        **keywords,
    )


def test_the_rydberg_model_tells_the_needed_level_from_the_lossy_one():
    evolved = dynamics(models.rydberg(points=100), "00")
    curves, levels = evolved.group_populations, evolved.populations
    assert list(curves) == ["|r⟩", "|i⟩, decays"]
    assert_allclose(curves["|r⟩"], sum(levels[k] for k in ("0r", "r0", "ir", "ri", "rr")))
    both = levels["ir"] + levels["ri"]
    assert_allclose(sum(curves.values()) - both, evolved.leakage, atol=1e-9)


@pytest.mark.parametrize(
    ("make", "names"),
    [
        (models.qubit, []),
        (transfer, []),
        (lambda: transfer().replace(groups={"up": 1}), ["up"]),
        (lambda: models.rydberg(lifetime=None), ["|r⟩", "|i⟩"]),
        (lambda: models.rydberg().replace(groups=None), ["|i⟩, decays", "|r⟩"]),
        (lambda: models.transmon(levels=2), []),
        (lambda: models.transmon(levels=3), ["|2⟩"]),
        (lambda: models.transmon(levels=11, dissipation=0), ["|2⟩", "above |2⟩"]),
        (lambda: models.transmon().replace(groups={}), ["|2⟩", "|3⟩", "|4⟩"]),
    ],
)
def test_names_of_the_models(make, names):
    assert group_names(make()) == names


def test_the_transmons_groups_follow_its_levels():
    assert models.transmon(levels=4).groups == {
        "|2⟩": ["02", "12", "20", "21", "22"],
        "above |2⟩": ["03", "13", "23", "30", "31", "32", "33"],
    }


@pytest.mark.parametrize(
    ("arguments", "keywords", "names"),
    [
        (([4], [0, 1], [(0, 2, 1), (3, 3, 1)]), {"labels": "01er"}, ["|e⟩, decays", "|r⟩"]),
        (([4], [0, 1], [(0, 2, 1), (0, 3, 1e-4)]), {}, ["|2⟩, decays", "|3⟩"]),
        (([3], [0, 1], [(0, 1, 1), (1, 2, 2)]), {}, ["|2⟩"]),
        (([9], [0, 1]), {}, ["|2⟩", "other levels"]),
        (([9], [0, 1], [(0, 4, 1)]), {}, ["|2⟩", "decaying levels", "other levels"]),
        (([9], [0, 1]), {"coupling": np.ones((9, 9))}, ["leakage"]),
        (
            ([9], [0, 1], [(0, 4, 1)]),
            {"coupling": np.ones((9, 9))},
            ["decaying levels", "other levels"],
        ),
        (([2, 2], [1, 2]), {}, ["|00⟩", "|11⟩"]),
        (([3, 3], [0, 1, 3, 4]), {"labels": "abcdefghi"}, ["|2⟩"]),
        (([2, 3], [0, 3]), {}, ["|·,1⟩", "|·,2⟩"]),
        (([2, 12], [0, 12]), {}, ["|·,1⟩", "other levels"]),
        (([2, 2, 2], [1, 2, 4]), {}, ["leakage"]),
    ],
)
def test_chosen_groups_share_out_the_leakage(arguments, keywords, names):
    problem = gate(*arguments, **keywords)
    evolved = dynamics(problem)
    assert list(evolved.group_populations) == group_names(problem) == names
    assert list(dynamics(problem, pulses=0).group_populations) == names
    assert evolved.leakage.max() > 0.01
    assert_allclose(sum(evolved.group_populations.values()), evolved.leakage, atol=1e-9)


@pytest.mark.parametrize(("angle", "names"), [(0.1, ["|2⟩", "other levels"]), (0.7, ["leakage"])])
def test_a_logical_superposition_is_no_leakage(angle, names):
    tilted = [0, np.cos(angle), 1j * np.sin(angle)]
    evolved = dynamics(gate([3], [0, 1]).replace(basis=[[1, 0, 0], tilted]), tilted)
    curves = evolved.group_populations
    assert list(curves) == names
    assert_allclose([curve[0] for curve in curves.values()], 0, atol=1e-12)
    assert_allclose(sum(curves.values()), evolved.leakage, atol=1e-9)


def test_named_groups_overlap_and_leave_a_remainder():
    problem = random_problem(0).replace(groups={"b": ["1", 2, 2], "a": np.array([0, 1])})
    basis = basis_of(problem)
    states = exact_states(problem, np.outer(basis[:, 0], basis[:, 0].conj()))
    Q, curves = np.eye(4) - basis @ basis.conj().T, dynamics(problem).group_populations
    assert list(curves) == ["b", "a", "other levels"]
    assert_allclose(curves["b"], states[:, 1, 1] + states[:, 2, 2], atol=1e-5)
    assert_allclose(curves["a"], states[:, 0, 0] + states[:, 1, 1], atol=1e-5)
    assert_allclose(curves["other levels"], (Q @ states @ Q)[:, 3, 3], atol=1e-5)


@pytest.mark.parametrize("make", [transfer, lambda: models.qubit(points=21)])
def test_groups_last(make, tmp_path):
    problem = make().replace(groups={"z ⟩": [1], "a": ["0", "1"]})
    problem.groups["a"].clear()
    octlab.save(octlab.Grape(octlab.Ensemble([problem, problem])), tmp_path / "run.npz")
    for same in (
        problem.replace(c_ops=[]),
        copy.deepcopy(problem),
        pickle.loads(pickle.dumps(problem)),
        octlab.load(tmp_path / "run.npz").problem.problems[1],
    ):
        assert list(same.groups.items()) == [("z ⟩", ["1"]), ("a", ["0", "1"])]


@pytest.mark.parametrize("name", ["run_v1_grape.npz", "run_v2_krotov.npz"])
def test_a_file_without_groups_has_none(name):
    assert octlab.load(Path(__file__).parents[2] / "data" / name).problem.groups == {}


def test_groups_follow_new_labels_and_do_not_enter_another_space():
    small, large = models.transmon(levels=3), models.transmon(levels=4)
    assert small.replace(labels="abcdefghi").groups == {"|2⟩": list("cfghi")}
    parts = {key: getattr(large, key) for key in ("drift", "controls", "c_ops", "basis")}
    assert small.replace(**parts).groups == {}
    assert small.replace(**parts, groups=large.groups).groups == large.groups


def test_from_qutip_takes_groups():
    H, groups = [qutip.sigmaz(), [qutip.sigmax(), lambda t: t]], {"up": ["1"]}
    problem = octlab.GateProblem.from_qutip(H, [0, 1], qutip.sigmax(), groups=groups)
    assert problem.groups == groups


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        (["0"], r"groups must be a dict from a name to a list of levels, but was \['0'\]"),
        ({1: [0]}, "names in groups must be strings.*but one was 1"),
        ({" ": [0]}, "neither blank"),
        ({"other levels": [0]}, "but one was 'other levels'"),
        ({"a": []}, r"groups\['a'\] must hold at least one level"),
        ({"a": ["e"]}, r"groups\['a'\] must hold indices or the labels \['0', '1'\], but had 'e'"),
        ({"a": [2]}, r"groups\['a'\] must be between 0 and 1, but was 2"),
        ({"a": [-1]}, "but was -1"),
        ({"a": [True, False]}, "must be a whole number, but was True"),
        ({"a": None}, "must be a whole number, but was None"),
        ({"a": qutip.basis(2, 1)}, "must be a whole number, but was Qobj"),
    ],
)
def test_bad_groups(groups, message):
    with pytest.raises((TypeError, ValueError), match=message):
        transfer().replace(groups=groups)
