"""Scans over formulas, functionals, penalties and whole problems."""

import csv

import numpy as np
import pytest
import qutip

import octlab
from octlab.analysis import scan
from octlab.penalties import Occupation, Power

X = qutip.sigmax()


def flip(guess, gain=1.0, **settings):
    control = octlab.Control(gain * X / 2, guess, **settings)
    return octlab.GateProblem(0, [control], np.linspace(0, 1, 41), X, up_to="phases")


def test_lambdas_go_to_the_workers_and_come_back(tmp_path):
    def make(functional, weight):
        bump = octlab.Formula(lambda t, peak: peak * np.sin(np.pi * t), peak=2)
        ensemble = octlab.Ensemble([flip(bump, gain, bandwidth=20) for gain in (1, -1)])
        return octlab.Grape(ensemble, functional=functional, penalties=[Power(weight)])

    # The first state is |0⟩. These ask for a quarter and a half of it to be flipped.
    functionals = [lambda finals, p=p: (finals[0, 1, 1].real - p) ** 2 for p in (0.25, 0.5)]
    grid = {"functional": functionals, "weight": [0, 0.01]}
    table = scan(make, grid, iterations=30, jobs=2, progress=False)
    for functional, angle in zip(functionals, (np.pi / 3, np.pi / 2), strict=True):
        opt = table.optimizer(functional=functional, weight=0)
        assert opt.parameters["peak"] == pytest.approx(angle * np.pi / 2, rel=1e-3)

    table.to_csv(tmp_path / "scan.csv")
    with open(tmp_path / "scan.csv", encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["functional"] for row in rows[::2]] == ["<lambda> #0", "<lambda> #1"]
    power = table.optimizers[-1].parameters["peak"] ** 2 / 2
    assert float(rows[-1]["total"]) == pytest.approx(table.J_T[1, 1] + 0.01 * power)
    assert "own functional  with penalties" in repr(table)
    ax = table.plot("total").ax
    assert ax.get_ylabel() == "own functional with penalties"
    assert len(ax.get_legend().get_texts()) == 2
    assert ax.lines[1].get_ydata()[1] == float(rows[-1]["total"])


def test_objects_that_read_alike_are_told_apart():
    problems = [flip(1), flip(2)]
    taxes = [Occupation(np.diag(levels), 0.1) for levels in ([1, 0], [0, 1])]
    table = scan(
        lambda problem, penalties: octlab.Krotov(problem, penalties=penalties),
        {"problem": problems, "penalties": [[tax] for tax in taxes]},
        iterations=0,
        jobs=1,
        progress=False,
    )
    assert table.optimizer(problem=problems[1], penalties=[taxes[1]]) is table.optimizers[3]
    assert len(repr(table).splitlines()) == 2 + len(table)
    with pytest.raises(LookupError, match="very object"):
        table.optimizer(problem=flip(2), penalties=[taxes[1]])


def test_a_table_without_penalties_has_no_column_for_them(tmp_path):
    table = scan(lambda a: octlab.Grape(flip(a)), {"a": [1]}, iterations=0, jobs=1, progress=False)
    table.to_csv(tmp_path / "scan.csv")
    with open(tmp_path / "scan.csv", encoding="utf-8-sig", newline="") as stream:
        header = next(csv.reader(stream))
    assert header == ["a", "error", "J_T", "iterations", "seconds", "reason", "failure"]
    assert table.plot("J_T").ax.get_ylabel() == "$J_T$"
