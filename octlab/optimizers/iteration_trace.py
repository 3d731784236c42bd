"""The inside of Krotov's next iteration, for `widgets.IterationView`."""

from dataclasses import dataclass
from functools import cached_property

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
        costates: σ under the old pulses, of shape (frames, states, N, N). Each is without its
            weight and of the size of its ρ, so the last frame has the targets.
        states: ρ under the new pulses, of the same shape.
        operators: H of each real column of the pulses, of shape (columns, N, N).
        shapes: S, of shape (intervals, columns).
        lambdas: λₐ of each column. It is NaN if none was given and none could be chosen.
        terms: Im⟨σᵢ, [H, ρᵢ]⟩ with the weighted σ, at the left edge of each interval, of shape
            (states, intervals, columns).
    """

    old: Snapshot
    new: Snapshot
    frames: Array
    costates: Array
    states: Array
    operators: Array
    shapes: Array
    lambdas: Array
    terms: Array

    @cached_property
    def shares(self) -> Array:
        """Each state's part of Δε, of the shape of `terms`."""
        return self.shapes / (2 * (np.inf if self.new.obstacle else self.lambdas)) * self.terms

    @cached_property
    def asked(self) -> Array:
        """Δε as the formula gives it, of shape (intervals, columns)."""
        return self.shares.sum(axis=0)

    @cached_property
    def change(self) -> Array:
        """Δε as it is made, which is what was `asked` unless it `is_cut`."""
        return self.new.pulses - self.old.pulses

    @cached_property
    def is_cut(self) -> Array:
        """Where a bound cuts the update."""
        wanted = self.old.pulses + self.asked
        allowed = self.old.objective.system.controls.bounds.clip(wanted)
        return abs(allowed - wanted) > 1e-12 * abs(wanted).max()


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
    finals = member.route().forward(old.pulses, new.splits).finish().finals
    ideals = member.embedded(member.ideals(finals))
    intervals = len(propagator.dt)
    frames = np.unique(np.linspace(0, intervals, most_frames).round().astype(int))
    lambdas = np.array(step.lambda_a or [np.nan] * len(controls.names))[controls.owners]

    operators = np.array([A.toarray() for A in controls.operators])
    costates, states, terms = [], [], []
    # One state at a time, because a whole trajectory is large.
    for weight, ideal, rho_0 in zip(objective.weights, ideals, member.initial, strict=True):
        sigma = propagator.backward_trajectory(old.pulses, ideal[None], new.splits)[:, 0]
        rho = propagator.trajectory(new.pulses, rho_0[None], new.splits)[:, 0]
        # Im Tr[σ[H, ρ]] = 2 Im Tr[Hρσ] for Hermitian σ, H and ρ.
        overlaps = np.tensordot(rho[:-1] @ sigma[:-1], operators, axes=([1, 2], [2, 1]))
        terms.append(2 * weight * overlaps.imag)
        # A target has the trace of its initial state; a traceless one has its norm.
        size = np.trace if abs(np.trace(rho_0)) > 0.5 else np.linalg.norm
        costates.append(sigma[frames] * abs(size(rho_0) / size(ideal)))
        states.append(rho[frames])
    return IterationTrace(
        old,
        new,
        frames,
        np.stack(costates, axis=1),
        np.stack(states, axis=1),
        operators,
        controls.shapes,
        lambdas,
        np.array(terms),
    )
