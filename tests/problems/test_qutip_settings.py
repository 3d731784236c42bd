"""QuTiP's global settings change no result."""

import itertools

import numpy as np
import pytest
import qutip

import octlab


def everything(path):
    lower, tlist = qutip.destroy(3), np.linspace(0, 2, 21)
    H = [qutip.num(3), [lower + lower.dag(), lambda t, size: size * np.sin(t)]]
    kets, c_ops = [qutip.basis(3, k) for k in range(2)], [qutip.lindblad_dissipator(0.2 * lower)]
    problems = [
        octlab.GateProblem.from_qutip(
            H, tlist, qutip.sigmax(), args={"size": 0.5}, basis=kets, c_ops=c_ops
        ),
        octlab.StateProblem.from_qutip(H, tlist, *kets, args={"size": 0.5}),
    ]
    results = []
    for problem in problems:
        opt = octlab.Krotov(problem, penalties=[octlab.penalties.Occupation(qutip.num(3), 0.1)])
        opt.run(2, progress=False)
        octlab.save(opt, path)
        results += [octlab.load(path).J_T, opt.error, opt.verify().replayed]
    return results


@pytest.mark.parametrize(
    ("dtype", "scope"), list(itertools.product(["dense", "csr", "dia"], ["creation", "full"]))
)
def test_any_default_format_of_matrices(dtype, scope, tmp_path):
    if "default_dtype_scope" not in qutip.settings.core.options:
        pytest.skip("This QuTiP has no default_dtype_scope.")
    usual = everything(tmp_path / "run.npz")
    with qutip.CoreOptions(default_dtype=dtype, default_dtype_scope=scope):
        assert everything(tmp_path / "run.npz") == pytest.approx(usual, abs=1e-8)


def test_functions_are_read_without_the_setting_for_their_style(monkeypatch):
    options = qutip.settings.core.options
    monkeypatch.delitem(options, "function_coefficient_style", raising=False)
    H = [[qutip.sigmax(), lambda t, a: a], [qutip.sigmay(), lambda t, args: 2 * args["a"]]]
    problem = octlab.GateProblem.from_qutip(H, [0, 1], qutip.sigmax(), args={"a": 0.5})
    assert [pulse[0] for pulse in problem.guess.values()] == [0.5, 1]
