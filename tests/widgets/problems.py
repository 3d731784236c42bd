"""Small problems of every kind, for the widgets that take any problem."""

import html
import re

import ipywidgets as ipw
import numpy as np
import qutip

import octlab
from octlab.widgets.parts.boxes import descendants as parts

MARKUP = "<b>x</b>"


def qubit(**keywords):
    return octlab.models.qubit(**({"points": 201} | keywords))


def krotov(problem=None, **keywords):
    return octlab.Krotov(problem or qubit(), **({"states": "3", "lambda_a": 1.0} | keywords))


def qutrit(bound=None):
    """A complex drive, leakage, and no units."""
    a = qutip.destroy(3)
    guess = lambda t: 0.8 * np.sin(np.pi * t / 6) ** 2 * np.exp(0.3j * t)  # noqa: E731
    return octlab.GateProblem(
        -2 * qutip.fock_dm(3, 2),
        [octlab.Drive(a / 2, guess, name="drive", bound=bound)],
        np.linspace(0, 6, 181),
        qutip.sigmax(),
        c_ops=[0.07 * a],
        basis=[qutip.basis(3, 0), qutip.basis(3, 1)],
    )


def transfer():
    """Two real controls on a coarse, uneven grid. One has markup for a name."""
    flip = lambda i, j: (qutip.projection(3, i, j) + qutip.projection(3, j, i)) / 2  # noqa: E731
    return octlab.StateProblem(
        0.5 * qutip.fock_dm(3, 1),
        [
            octlab.Control(flip(0, 1), 0.4, name=MARKUP, bound=(0, 1)),
            octlab.Control(flip(1, 2), 0.3, name="stokes"),
        ],
        10 * np.linspace(0, 1, 41) ** 1.5,
        qutip.basis(3, 0),
        qutip.basis(3, 2),
        c_ops=[0.3 * qutip.projection(3, 0, 1)],
    )


def populations(problem, pulses, ket):
    """The population of each level at T, from QuTiP."""
    options = {"max_step": np.diff(problem.tlist).min() / 2, "nsteps": 10**6, "atol": 1e-10}
    H, ends = problem.hamiltonian(pulses), problem.tlist[[0, -1]]
    return qutip.mesolve(H, ket, ends, problem.c_ops, options=options).states[-1].diag().real


def text(part):
    """What an HTML widget shows."""
    return html.unescape(re.sub(r"<[^>]*>", "", part.value.replace("<sub>", "_")))


def control(widget, label):
    return next(
        part
        for part in parts(widget)
        if "octlab-control" in part._dom_classes
        and re.sub(r"<[^>]*>", "", part.description) == label
    )


def use(widget, label, value=None):
    """Click a button or set a control, and wait for the outcome."""
    if value is None:
        control(widget, label).click()
    else:
        control(widget, label).value = value
    widget.wait(60)


def show(widget, name, slot=-1):
    """Choose a view in one of a gallery's menus."""
    menus = [part for part in parts(widget) if getattr(part, "description", "") == "Show"]
    menus[slot].value = name
    widget.wait(60)


def type_into(widget, label, typed):
    control(widget, label).box.value = typed
    if hasattr(widget, "wait"):
        widget.wait(60)


def assert_markup_stays_text(widget):
    shown = [part.value for part in parts(widget) if isinstance(part, ipw.HTML)]
    assert not any(MARKUP in value for value in shown)
    assert any(html.escape(MARKUP) in value for value in shown)
