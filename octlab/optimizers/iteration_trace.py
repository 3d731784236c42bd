"""The inside of Krotov's next iteration, for `widgets.IterationView`."""

from dataclasses import dataclass

import numpy as np

from octlab._checks import Array, shown
from octlab.optimizers._krotov import Krotov
from octlab.optimizers._optimizer import Optimizer
from octlab.optimizers.snapshot import Snapshot
from octlab.problems import Ensemble


@dataclass(frozen=True)
class IterationTrace:
    """The iteration that leads on from `old`. The optimiser itself has not moved.

    Attributes:
        old: The snapshot before the iteration.
        new: That after it. Its `obstacle` says why the pulses stay as they are, if they do.
        frames: The indices into `tlist` at which the states are kept, from the first to the last.
        costates: σ under the old pulses, of shape (frames, states, N, N).
        states: ρ under the new pulses, of the same shape.
        shares: For each control, each state's part of Δε, of shape (states, intervals). They add
            up to the whole change wherever no bound cuts it.
    """

    old: Snapshot
    new: Snapshot
    frames: Array
    costates: Array
    states: Array
    shares: dict[str, Array]


def require_traceable(opt: object) -> None:
    if not isinstance(opt, Krotov):
        found, cure = shown(opt), "Try IterationView(octlab.Krotov(problem))."
        if isinstance(opt, Optimizer):
            found = type(opt).__name__
            if opt.problem.system.controls.curves or opt.runner.present.objective.functional:
                cure = "Krotov takes no bandwidth, Formula or functional, so use Dashboard(opt)."
        raise TypeError(
            "opt must be a Krotov optimiser, whose update goes interval by interval, but was "
            f"{found}. {cure}"
        )
    if isinstance(opt.problem, Ensemble):
        raise TypeError(
            "opt must optimise a single problem, since one ρ and one σ are drawn for each state, "
            "but had an Ensemble. Use Dashboard(opt), or watch one member with "
            "IterationView(octlab.Krotov(opt.problem.problems[0]))."
        )
    if penalties := opt.runner.present.objective.penalties:
        raise ValueError(
            "opt must have no penalties, since the update is drawn as a sum over the states alone, "
            f"but had {type(penalties[0]).__name__}. Use Dashboard(opt), or leave them out with "
            "IterationView(octlab.Krotov(opt.problem))."
        )


def trace_next_iteration(opt: Krotov, most_frames: int = 101) -> IterationTrace:
    require_traceable(opt)
    system = opt.problem.system.only("IterationView")
    old, step = opt.runner.preview()
    new, objective = step.new, old.objective
    controls, propagator, (member,) = system.controls, system.propagator, objective.members
    at_T = objective.costates(member, propagator.final(old.pulses, member.initial, new.splits))
    intervals = len(propagator.dt)
    frames = np.unique(np.linspace(0, intervals, most_frames).round().astype(int))
    lambdas = np.inf if new.obstacle else np.array(step.lambda_a)[controls.owners]

    operators = np.array([A.toarray() for A in controls.operators])
    costates, states, shares = [], [], []
    # One state at a time, because a whole trajectory is large.
    for sigma_T, rho_0 in zip(at_T, member.initial, strict=True):
        sigma = propagator.backward_trajectory(old.pulses, sigma_T[None], new.splits)[:, 0]
        rho = propagator.trajectory(new.pulses, rho_0[None], new.splits)[:, 0]
        # Im Tr[σ[H, ρ]] = 2 Im Tr[Hρσ] for Hermitian σ, H and ρ.
        overlaps = np.tensordot(rho[:-1] @ sigma[:-1], operators, axes=([1, 2], [2, 1]))
        shares.append(controls.to_pulses(controls.shapes / lambdas * overlaps.imag))
        costates.append(sigma[frames])
        states.append(rho[frames])
    return IterationTrace(
        old,
        new,
        frames,
        np.stack(costates, axis=1),
        np.stack(states, axis=1),
        {name: np.array([share[name] for share in shares]) for name in controls.names},
    )
