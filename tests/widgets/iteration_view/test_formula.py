"""The numbers that a student reads in the update's formula."""

import re

import numpy as np
import pytest
import qutip
from scipy.linalg import expm

import octlab
from octlab.units import MHz
from octlab.widgets import IterationView
from tests.widgets import laboratory
from tests.widgets.problems import krotov, qubit, qutrit, text, use

PLAIN = str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")
NUMBER = r"-?[\d.]+(?:e-?\d+)?"


def read(view):
    """S, λₐ, the terms by their captions, the result, and the remark under it."""
    page = view._formula.value.partition("<div><span>=")[2].replace("</small>", ";")
    page = re.sub(r'<span style="visibility:hidden">.</span>', "", page)
    line = re.sub(r"<[^>]*>", " ", page.replace("<small>", ":"))
    line = re.sub(r"×10(\S+)", lambda m: "e" + m[1].translate(PLAIN), line).replace("−", "-")
    head = rf"({NUMBER}) +2 × ({NUMBER}) +\((.*)\) *(e-?\d+)? += +({NUMBER}).*:(.*);"
    S, lambda_a, terms, power, result, remark = re.search(head, line).groups()
    terms = {
        name: float(sign + digits + (power or ""))
        for sign, digits, name in re.findall(r"([+-]?) +([\d.]+) *:(.*?);", terms)
    }
    return float(S), float(lambda_a), terms, float(result), remark


def carried(problem, operators, columns, intervals):
    """The superoperator of these intervals, from QuTiP's Liouvillian."""
    whole = np.eye(problem.dimension**2)
    for n in intervals:
        H = problem.drift + sum(value * A for value, A in zip(columns[n], operators, strict=True))
        dt = problem.tlist[n + 1] - problem.tlist[n]
        whole = expm(qutip.liouvillian(H, problem.c_ops).full() * dt) @ whole
    return whole


@pytest.mark.parametrize("column", [0, 1])
@pytest.mark.parametrize("n", [36, 126])
def test_its_numbers_are_those_of_an_independent_calculation(column, n):
    problem, a, weights = qutrit(), qutip.destroy(3), np.array([5, 2, 1]) / 8
    view = IterationView(krotov(problem, weights=weights, lambda_a=0.7))
    use(view, "Curve", column)
    view.show("forward", problem.tlist[n])
    operators = (a + a.dag()) / 2, 0.5j * (a - a.dag())
    old, new = (np.c_[p["drive"].real, p["drive"].imag] for p in (problem.guess, view.pulses))
    before = carried(problem, operators, new, range(n))
    after = carried(problem, operators, old, range(n, len(old)))
    H, X, expected = operators[column].full(), np.eye(3)[[1, 0, 2]], []
    states = np.diag([2, 1]) / 3, np.ones((2, 2)) / 2, np.eye(2) / 2
    for weight, start in zip(weights, (np.pad(state, (0, 1)) for state in states), strict=True):
        at_T = weight * X @ start @ X / np.vdot(start, start)
        sigma = (after.conj().T @ at_T.ravel("F")).reshape(3, 3, order="F")
        rho = (before @ start.ravel("F")).reshape(3, 3, order="F")
        expected.append(np.vdot(sigma, H @ rho - rho @ H).imag)

    S, lambda_a, terms, result, _ = read(view)
    assert (S, lambda_a, list(terms)) == (1, 0.7, ["ρ₁", "ρ₂", "ρ₃"])
    assert view._trace.terms[:, n, column] == pytest.approx(expected, abs=1e-5)
    assert list(terms.values()) == pytest.approx(expected, abs=5.1e-4)
    assert result == pytest.approx(sum(expected) / 1.4, rel=5e-3)
    assert result == pytest.approx((new - old)[n, column], rel=5e-3)


def test_it_has_the_shape_and_the_lambda_that_the_optimiser_uses():
    opt = krotov(lambda_a=None)
    view, old = IterationView(opt), opt.pulses["x"]
    view.show("forward", 1.0)
    S, lambda_a, terms, result, remark = read(view)
    opt.step()
    change = (opt.pulses["x"] - old)[40]
    assert pytest.approx(np.sin(np.pi * opt.problem.midpoints[40] / 5) ** 2, abs=5e-4) == S
    assert lambda_a == pytest.approx(
        np.ravel(opt.runner.record(opt.runner.present).lambda_a)[0], rel=5e-3
    )
    assert result == pytest.approx(change, rel=5e-3)
    assert S / (2 * lambda_a) * sum(terms.values()) == pytest.approx(change, rel=0.03)
    assert remark == f"{'-' * bool(change < 0)}2π × {abs(change) / MHz:#.3g} MHz"


@pytest.mark.parametrize(
    "problem", [qubit(bound=0.33), qutrit().replace(guess=0.3, bound=0.32)], ids=["real", "drive"]
)
def test_it_says_where_a_bound_cuts_the_update_and_is_the_update_elsewhere(problem):
    view = IterationView(krotov(problem, lambda_a=0.3))
    ((name, new),), cuts = view.pulses.items(), []
    bound = problem.system.controls.terms[0].bound
    for n in view._trace.frames[5:-5:6]:
        view.show("forward", problem.tlist[n])
        *_, result, remark = read(view)
        cuts.append(is_cut := "the bound cuts it to" in remark)
        assert is_cut == (abs(new[n]) > np.max(bound) - 1e-12) == ("bound" in text(view._status))
        made = float(remark.split()[-1]) if is_cut else result
        assert made == pytest.approx((new - problem.guess[name])[n].real, rel=5e-3)
    assert set(cuts) == {True, False}


@pytest.mark.parametrize(
    "make",
    [
        lambda: octlab.Krotov(laboratory.cz().replace(bound=None), states="full", lambda_a=1.0),
        lambda: krotov(qubit(amplitude=1e-6)),
    ],
    ids=["many states", "tiny terms"],
)
def test_the_terms_on_show_give_the_result(make):
    view = IterationView(make())
    view.show("forward", view.optimizer.problem.tlist[-1] / 2)
    S, lambda_a, terms, result, _ = read(view)
    assert len(terms) <= 3
    assert result != 0
    assert S / (2 * lambda_a) * sum(terms.values()) == pytest.approx(result, rel=0.03)


def test_the_terms_are_unknown_until_rho_sets_out():
    assert text(IterationView(krotov())._formula).count("?") == 4
