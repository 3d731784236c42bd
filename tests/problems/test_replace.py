import inspect

import numpy as np
import pytest
import qutip

from octlab import Control, Formula, GateProblem, StateProblem, models

X, Y, Z = qutip.sigmax(), qutip.sigmay(), qutip.sigmaz()
SHARED = {
    "drift": (Z, Y),
    "controls": ([Control(X, 0.3, name="x")], [Control(Y, 0.2, name="y", bound=1)]),
    "tlist": (np.linspace(0, 2, 41), np.linspace(1, 4, 51)),
    "c_ops": ([0.2 * Z], [0.3 * X]),
    "name": ("old", "new"),
    "labels": (["g", "e"], ["down", "up"]),
    "groups": ({"upper": [1]}, {"both": [0, 1]}),
    "time_unit": ("ns", None),
}
CHOICES = {
    GateProblem: SHARED
    | {"target": (X, Y), "basis": (None, [[0, 1], [1j, 0]]), "up_to": (None, "phases")},
    StateProblem: SHARED | {"initial": ([1, 0], [0.6, 0.8]), "target": ([0, 1], [0.8, 0.6j])},
}


def seen(problem):
    return repr(problem), problem.labels, problem.groups, round(problem.error(), 12)


@pytest.mark.parametrize(
    ("kind", "argument"), [(k, name) for k in CHOICES for name in inspect.signature(k).parameters]
)
def test_every_argument_can_be_replaced(kind, argument):
    arguments = {name: values[0] for name, values in CHOICES[kind].items()}
    problem, change = kind(**arguments), {argument: CHOICES[kind][argument][1]}
    before = seen(problem)
    assert seen(problem.replace(**change)) == seen(kind(**arguments | change)) != before
    assert seen(problem) == seen(problem.replace()) == before


def test_on_another_grid_samples_are_stretched_and_a_formula_is_evaluated():
    controls = [
        Control(X, lambda t: t, name="samples", shape=lambda t: 1 + t),
        Control(Y, Formula(lambda t, a: a * t, a=1), name="formula"),
    ]
    problem = GateProblem(0, controls, np.linspace(0, 1, 101), X)
    longer = problem.replace(tlist=np.linspace(0, 3, 41))
    np.testing.assert_allclose(longer.guess["samples"], longer.midpoints / 3)
    np.testing.assert_allclose(longer.controls[0].shape, 1 + longer.midpoints / 3)
    np.testing.assert_allclose(longer.guess["formula"], longer.midpoints)


def test_the_controls_settings_change_for_all_or_by_name():
    problem = models.rydberg(points=200).replace(bound=5, bandwidth={"blue": 1})
    assert [(c.bound, c.bandwidth) for c in problem.controls] == [(5, None), (5, 1)]
    assert [c.bound for c in problem.replace(bound={"red": None}).controls] == [None, 5]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"decay": 0.1}, "keywords of replace must be among .*drift.*, but had decay"),
        ({"initial": [1, 0]}, "but had initial"),
        ({"bound": {"y": 1}}, "bound must use the names of the controls, 'x', but had 'y'"),
        ({"drift": np.eye(3)}, "must be 3×3, like drift"),
        ({"tlist": [1, 0]}, "tlist must increase"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        models.qubit().replace(**change)
