import numpy as np
import pytest
import qutip

from octlab import (
    Control,
    Drive,
    GateProblem,
    Grape,
    Krotov,
    OptimizationWarning,
    StateProblem,
    models,
)

X, Z, LOWER = qutip.sigmax(), qutip.sigmaz(), qutip.destroy(2)
TLIST = np.linspace(0, 1, 5)


def gate(*controls, drift=Z, tlist=TLIST, target=X, **keywords):
    return GateProblem(
        drift, list(controls) or [Control(X, 1, name="x")], tlist, target, **keywords
    )


def transfer(initial):
    return StateProblem(Z, [Control(X, 1)], TLIST, initial, [0, 1])


MISTAKES = {
    r"controls\[0\] must be 3×3, like drift, but was 2×2": lambda: gate(drift=np.eye(3)),
    r"c_ops\[0\] must be 2×2, like drift, but was 3×3": lambda: gate(c_ops=[np.eye(3)]),
    "target must be 2×2.*basis.*but was 3×3": lambda: gate(target=np.eye(3)),
    "target must be unitary.*normalisation": lambda: gate(target=[[1, 1], [1, -1]]),
    "drift must be a square matrix": lambda: gate(drift=[1, 2]),
    "drift must be a Qobj, an array.*but was 'Z'": lambda: gate(drift="Z"),
    "drift must be Hermitian.*c_ops": lambda: gate(drift=LOWER),
    "drift must hold finite numbers": lambda: gate(drift=np.diag([np.nan, 0])),
    "drift must be a constant operator.*from_qutip": lambda: gate(drift=[Z, [X, np.sin]]),
    "drift must be a Liouvillian of Lindblad form": lambda: gate(drift=qutip.to_super(Z)),
    "must act by less than.*unit of time": lambda: gate(drift=5e9 * Z),
    r"subsystems \[2, 3\], like drift, but had \[3, 2\]": lambda: gate(
        Control(qutip.qeye([3, 2]), 1), drift=qutip.qeye([2, 3])
    ),
    "operator must be Hermitian.*use Drive": lambda: Control(LOWER, 1),
    "operator must act on the system": lambda: Drive(0 * LOWER, 1),
    "guess of 'control_1' must be real.*use Drive": lambda: gate(Control(X, lambda t: 1j * t)),
    "guess of 'control_1' must be finite, but was nan at t = 0.375": lambda: gate(
        Control(X, [0, np.nan, 0, 0])
    ),
    r"must have 4 values.*or 5.*shape \(3,\)": lambda: gate(Control(X, [1, 2, 3])),
    "must be a number, a function of time or an array, but was None": lambda: gate(
        Control(X, None)
    ),
    "must return one number for each time, but returned None": lambda: gate(
        Control(X, lambda t: None)
    ),
    r"raised KeyError\('w'\).*from_qutip": lambda: gate(Control(X, lambda t, args: args["w"])),
    "shape of 'control_1' must not be negative": lambda: gate(Control(X, 1, shape=-1)),
    "must lie within its bound, 0.5, but was 1 at": lambda: gate(Control(X, 1, bound=0.5)),
    r"within its bound, \(2.0, 3.0\)": lambda: gate(Control(X, 1, bound=(2, 3))),
    "within its bound, 1.0, but was 0.8": lambda: gate(Drive(LOWER, 0.8 + 0.8j, bound=1)),
    "must be a number, a function of time or an array, but was <gen": lambda: gate(
        Control(X, (t for t in TLIST))
    ),
    r"c_ops\[0\] must be a constant operator, but": lambda: gate(c_ops=[[[[0, 1], [0, 0]], "t"]]),
    "low < high": lambda: Control(X, 1, bound=(1, 0)),
    "bound must be positive, but was -1": lambda: Control(X, 0, bound=-1),
    r"largest \|Ω\| of a Drive, must be a real number": lambda: Drive(X, 0, bound=(0, 1)),
    "different names, but 'a' came": lambda: gate(Control(X, 1, name="a"), Drive(Z, 1, name="a")),
    r"controls\[0\] must be a Control or a Drive": lambda: gate([X, np.sin]),
    "controls must hold at least one": lambda: GateProblem(Z, [], TLIST, X),
    r"tlist must increase, but tlist\[2\] = 1 came after": lambda: gate(tlist=[0, 1, 1]),
    "tlist must have at least 2 points": lambda: gate(tlist=[0]),
    "tlist must be finite": lambda: gate(tlist=[0, np.inf]),
    "tlist must be a list or array of real times, but was 5": lambda: gate(tlist=5),
    r"c_ops\[0\] must be a constant operator, but was time-dependent. Rates of decay cannot": (
        lambda: gate(c_ops=[[LOWER, np.sin]])
    ),
    r"c_ops\[1\] must be a constant": lambda: gate(c_ops=[Z, qutip.QobjEvo([LOWER, lambda t: t])]),
    r"basis must be orthonormal, but \|⟨basis\[0\]\|basis\[1\]⟩\| was 0.6": lambda: gate(
        basis=[[1, 0], [0.6, 0.8]]
    ),
    r"basis must have a ket of 2 entries in each column.*\(3, 3\)": lambda: gate(basis=np.eye(3)),
    "target must be a square matrix, but was a ket.*StateProblem": lambda: gate(
        target=qutip.basis(2, 0)
    ),
    "target must be unitary.*however it is scaled": lambda: gate(target=qutip.num(2)),
    "initial must be.*eigenvalue -1. If it is an observable.*eigenstate": lambda: transfer(Z),
    "initial must be.*not Hermitian. For a gate": lambda: transfer(np.diag([1, 1j])),
    r"initial must be.*norm 0\.$": lambda: transfer([0, 0]),
    r"initial must be.*trace 0\.$": lambda: transfer(0 * Z),
    r"target must be a constant operator, but was time-dependent\.$": lambda: gate(target=np.sin),
    r"basis\[0\] must be a ket with 2 entries": lambda: gate(basis=[0, 1]),
    "labels must be 2 different strings": lambda: gate(labels=["g"]),
    "initial must be a normalised ket.*norm 2": lambda: transfer([2, 0]),
    "initial must be.*trace 2": lambda: transfer(np.eye(2)),
    "initial must be.*negative eigenvalue": lambda: transfer(np.diag([2, -1])),
    "initial must be.*not Hermitian": lambda: transfer([[1, 1], [0, 0]]),
    "pulses must use the names of the controls, 'x', but had 'y'": lambda: gate().error({"y": 1}),
    "problem must be a GateProblem, a StateProblem or an Ensemble": lambda: Grape(models.qubit),
    "states must be one of '2', '3'.*but was 'all'": lambda: Krotov(gate(), states="all"),
    r"states\[1\] must be a normalised ket or a density": lambda: Krotov(
        gate(), states=[[1, 0], Z]
    ),
    r"states\[0\] must lie in the span": lambda: Krotov(
        gate(basis=[[1, 0]], target=[[1]]), states=[[0, 1]]
    ),
    "states must be left out for a StateProblem": lambda: Krotov(transfer([1, 0]), states="3"),
    "weights must be a list of 3 numbers": lambda: Krotov(gate(), states="3", weights=[1, 2]),
    "weights must be finite, not negative": lambda: Grape(gate(), states="3", weights=[1, -1, 1]),
    "lambda_a must be positive, but was 0": lambda: Krotov(gate(), lambda_a=0),
    r"lambda_a\['x'\] must be positive": lambda: Krotov(gate(), lambda_a={"x": -1}),
    "lambda_a must use the names of the controls": lambda: Krotov(gate(), lambda_a={"y": 1}),
    "lambda_a must have a value for every control": lambda: Krotov(gate(), lambda_a={}),
    "iterations must be a whole number, but was 2.5": lambda: Krotov(gate()).run(2.5),
    "goal must be zero or positive": lambda: Krotov(gate()).run(1, goal=-1),
    "seconds must be positive": lambda: Krotov(gate()).run(1, seconds=0),
    "iteration must be between 0 and 0, but was 1": lambda: Krotov(gate()).rewind(1),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_named(message):
    with pytest.raises((ValueError, TypeError), match=message):
        MISTAKES[message]()


def test_two_states_for_a_gate_that_is_not_diagonal_warn_and_run():
    with pytest.warns(OptimizationWarning, match="not diagonal") as caught:
        opt = Krotov(models.qubit(), states="2")
    assert caught[0].filename == __file__
    opt.step()
    assert opt.history.J_T[1] < opt.history.J_T[0]


def test_a_problem_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setenv("MEM_LIMIT", str(2 * 10**9))
    problem = models.transmon(levels=8, points=20_000)
    with pytest.raises(MemoryError, match=r"needs 13\.\d\d GB.*fewer states.*fewer points"):
        Krotov(problem, states="full")
