"""Plausible wrong answers, each as a change to the sheet's solution.

A row holds words from the diagnosis that it must get, a piece of the solution, and what a student
might have written there. With `BODY` in place of the piece, the student's text is the whole body.
"""

BODY = None

WRONG = {
    "1.1": [
        ("Which way does each operator jump", "[[0, 1], [0, 0]]", "[[0, 0], [1, 0]]"),
        ("relaxation destroys coherence too", "1 / T2 - 1 / (2 * T1)", "1 / T2"),
        ("how fast your dephasing operator", "dephasing / 2", "dephasing"),
        ("come out squared", "np.sqrt", ""),
        ("Nothing excites", "np.sqrt(p / T1)", "0"),
    ],
    "1.2": [
        ("does not keep the trace", ", seen_excited]", "]"),
        ("amplitude damping alone", "np.exp(-t / T2)", "np.exp(-t / T1 / 2) - 1e-15"),
        ("only once", "np.exp(-t / T2)", "np.exp(-t / T2 - t / T1 / 2)"),
    ],
    "1.3": [
        ("F_avg itself", "return 1 - ", "return "),
        ("process fidelity", "(d * process + 1) / (d + 1)", "process"),
        (
            "product states only",
            BODY,
            "return 1 - ((3 + np.exp(-t / T1) + 2 * np.exp(-t / T2)) / 6) ** n",
        ),
    ],
    "1.4": [
        ("no better than a single pulse", BODY, "return [(theta, 0)]"),
        (
            "is better than a single pulse",
            "(np.pi, phi), (2 * np.pi, 3 * phi), (np.pi, phi)",
            "(2 * np.pi, phi), (2 * np.pi, -phi)",
        ),
        ("Even with the right amplitude", "(theta, 0)", "(theta, np.pi / 2)"),
        ("only 6π", BODY, "return [(theta + 8 * np.pi, 0)]"),
    ],
    "2.1": [
        ("twice too long", "(2 * (lambda_a", "((lambda_a"),
        ("at the old pulse", " + lambda_b * S", ""),
        ("λ_b plays no part", BODY, "return S * g / (2 * lambda_a)"),
        (
            "ZeroDivisionError",
            BODY,
            "return (g / 2 - lambda_b * epsilon) / (lambda_a / S + lambda_b)",
        ),
    ],
    "2.2": [
        ("sign is wrong", "tau - rho", "rho - tau"),
        ("half of what", "2 * ", ""),
        ("lost the purity", "(tau - rho)", "tau"),
    ],
    "2.3": [
        ("Im Ω never changes", "-1j * S / lambda_a * z", "S / lambda_a * z.imag"),
        ("Is it C or C†", "-1j * S / lambda_a * z", "1j * S / lambda_a * z.conjugate()"),
        ("half as long", "S / lambda_a", "S / (2 * lambda_a)"),
        ("Only the first state", "zip(sigmas, rhos, strict=True)", "[(sigmas[0], rhos[0])]"),
    ],
    "2.4": [
        ("beyond the bound", BODY, "return np.cos(omega * np.arange(100) / 10)"),
        ("does not flip", BODY, "return np.full(100, np.pi / 20)"),
        (
            "too long in |1⟩",
            BODY,
            "t = np.arange(100) / 10; return 0.5 * np.cos(omega * t) * (t < 6.3)",
        ),
    ],
    "3.1": [
        ("(Lσ)†, not L†σ", "A.conj().T @ sigma @ A", "A @ sigma @ A.conj().T"),
        ("the sign that it has in L", "return 1j", "return -1j"),
        ("swapped A and A† everywhere", "loss = A.conj().T @ A", "loss = A @ A.conj().T"),
        ("complex conjugate of A", "[1, 1j, 0]", "[1, -1j, 0]"),
        ("−L†σ", "+ dissipator", "- dissipator"),
    ],
    "3.2": [
        ("for stacked columns", "np.kron(X, Y.T)", "np.kron(Y.T, X)"),
        ("Test your rule", "np.kron(X, Y.T)", "np.kron(X, Y)"),
        ("matrix of L, not of L†", BODY, "return octlab.theory.liouvillian_matrix(H, [A])"),
    ],
    "3.3": [
        ("transpose of τ", "iajb,ba", "iajb,ab"),
        ("τ of the environment has dropped out", ", tau)\n", ", np.eye(2))\n"),
        ("changed places", "N = len(sigma)", "N, U = len(sigma), U.conj().T"),
    ],
    "3.4": [
        ("still on its way down", BODY, "return np.diag(np.eye(len(H))[0])"),
        ("end in |1⟩", "[1, 0, 0, 0]", "[0, 0, 0, 1]"),
        ("conserved, but so are others", BODY, "return np.eye(len(H))"),
        (
            "too short for these rates",
            "np.linalg.lstsq(np.vstack([conserved, known]), values)[0]",
            "__import__('scipy.linalg').linalg.expm(100 * conserved)[:, 0]",
        ),
    ],
    "4.1": [
        ("another eigenbasis", BODY, "return np.full((3, 3), 1 / 3)"),
        ("commutes with ρ₁", "eigenvectors.sum(axis=1) / np.sqrt(3)", "eigenvectors[:, 0]"),
        ("partly rotated", ".sum(axis=1) / np.sqrt(3)", "[:, :2].sum(axis=1) / np.sqrt(2)"),
        ("the trace 3", " / np.sqrt(3)", ""),
    ],
    "4.2": [
        ("the gate itself", BODY, "return [gate]"),
        ("must take it to O|ψ⟩", "gate @ error", "error"),
        ("before the gate, or after", "gate @ error", "error @ gate"),
        ("not unital", BODY, "return [np.outer(gate @ psi, bra) for bra in np.eye(len(psi))]"),
        ("Reach 0.5", "2j * np.pi", "1j"),
    ],
    "4.3": [
        ("only a global phase", BODY, "return 1j * np.eye(len(states[0]))"),
        ("`states[1]` does not commute", "for rho in states]", "for rho in states[:1]]"),
        ("transpose of your V", "octlab.theory.unvec(mixture)", "mixture.reshape(one.shape)"),
        ("gate error is only", "1, -1)", "1, np.exp(0.1j))"),
    ],
    "4.4": [
        ("A unital channel", BODY, "return [gate]"),
        ("a better deal", BODY, "return [np.outer(gate[:, 0], bra) for bra in np.eye(4)]"),
        (
            "You spare ρ₂ entirely",
            BODY,
            "yes = np.full((4, 4), 0.25); "
            "return [gate @ yes] + [np.outer(gate[:, 0], bra) for bra in np.eye(4) - yes]",
        ),
    ],
    "5.1": [
        ("yet to be weighted", " / (d + 1)", ""),
        ("modulus squared", "overlap**2", "overlap"),
        ("Count them again", " / (d + 1)", " / d"),
    ],
    "5.2": [
        ("Equal weights", "d**2", "1"),
        ("needs more weight", "d**2", "d + 1"),
        ("stricter than F_avg", "[1] * d", "[0] * d"),
    ],
    "5.3": [
        (
            "lie in one plane",
            "return [first] +",
            "return [first, opposite] + [(first + s * opposite) / 2**0.5 for s in (1, -1)] #",
        ),
        ("do not add up to zero", "np.sqrt(1 / 3) * first + np.sqrt(2 / 3)", "0.6 * first + 0.8"),
        (
            "Now do it with four",
            "return [first] +",
            "return [first, opposite] + [(first + 1j**k * opposite) / 2**0.5 for k in range(4)] #",
        ),
    ],
    "5.4": [
        ("Make it at least", BODY, "return gate"),
        ("mostly ρ₂", BODY, "return gate * np.exp(1j * np.arange(len(gate)))"),
        ("ρ₂ is blind to it", BODY, "return gate[:, [1, 0, *range(2, len(gate))]]"),
    ],
    "6.1": [
        ("the population of |i⟩", "excited / tau", "excited"),
        ("weak light only", " + 2 * red**2", ""),
        ("far from resonance only", " + 2 * red**2 + 1 / tau**2", ""),
    ],
    "6.2": [
        ("sign is wrong", "return -", "return "),
        ("four times too large", "blue]) / 2", "blue])"),
        ("shifts its own level", ") / Delta", ") / Delta * (1 - np.eye(2))"),
        ("Only the phase", "np.conj(red)", "red"),
    ],
    "6.3": [
        ("sign is wrong", "return ", "return -"),
        ("|00⟩ against |11⟩", "rho[0, 1] * rho[3, 2]", "rho[0, 3]"),
        ("|00⟩ against |01⟩", " * rho[3, 2]", ""),
    ],
    "6.4": [
        ("do not come back", BODY, "return [0, np.pi / 2]"),
        ("for a perfect blockade", "[0, 0, U]", "[0, 0, 1e6]"),
        ("opposite sign", "return least_squares", "return -least_squares"),
        ("entangling phase", "b[0] + a[0] ** 2", "b[0] + np.exp(0.3j) * a[0] ** 2"),
    ],
    "7.1": [
        ("two-level atom", " - upper", ""),
        ("⟨1|b|2⟩", "upper = 2 * ", "upper = "),
        ("four times too large", "(Omega / 2)", "Omega"),
    ],
    "7.2": [
        ("half the shift", "2 * J**2", "J**2"),
        ("There is another", " + 1 / above_02", ""),
        ("two-level qubits", BODY, "return 0"),
        (
            "wrong qubit",
            "    above_20 =",
            "    delta_1, delta_2 = delta_2, delta_1\n    above_20 =",
        ),
    ],
    "7.3": [
        ("even A = 1", " - abs(np.trace(A)) ** 2 / d", ""),
        ("process fidelity", "harm / (d + 1)", "harm / d"),
        ("per unit of time", "T * harm", "harm"),
    ],
    "7.4": [
        ("only 2 levels", BODY, "return [np.pi / 5]"),
        ("only 3 levels", "levels = 6", "levels = 3"),
        ("complex conjugate", '["drive"]', '["drive"].conj()'),
        ("beyond the bound", BODY, "return [0, np.pi, 0, 0, 0]"),
    ],
    "8.1": [
        ("half the time", "return 2 * ", "return "),
        ("long way round", "abs(np.trace(gate))", "np.trace(gate).real"),
        ("global phase", "abs(np.trace(gate))", "abs(np.trace(gate).real)"),
    ],
    "8.2": [
        ("only the operators themselves", BODY, "return len(operators)"),
        ("count the identity", " - np.trace(H) / N * np.eye(N)", ""),
        ("stop too soon", "for known in found]", "for known in found if len(found) < 5]"),
    ],
    "8.3": [
        ("unchanged", BODY, "return wanted"),
        ("only for dt ≪ τ", BODY, "return wanted + tau / dt * np.diff(wanted, prepend=0)"),
        ("starts from y = 0", "[[0], ", "[wanted[:1], "),
    ],
    "8.4": [
        ("too slow to entangle", BODY, "return 2, [1], [1]"),
        ("more iterations", "opt.run(60, goal=4.3e-3", "opt.run(60, goal=0.1"),
        ("gate is too slow", "5.3, np", "8, np", "goal=4.3e-3", "goal=6.6e-3"),
        ("beyond the bound", BODY, "return 5, [3], [1]"),
        ("(T, Omega_1, Omega_2)", BODY, "return {'T': 5}"),
    ],
}


def changed(solution, *edits):
    """The solution after one or more pairs of a piece and its replacement."""
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        if old is BODY:
            solution = f"{solution.splitlines()[0]}\n    {new}"
        else:
            assert old in solution
            solution = solution.replace(old, new)
    return solution
