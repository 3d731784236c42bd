"""The interface that all optimisers share."""

import inspect
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from octlab._checks import Array, shown, whole_number
from octlab._summary import Rows, Summarised
from octlab._warnings import warn
from octlab.landscape.landscape import Landscape, SteeredLandscape
from octlab.landscape.settings import DEFAULT_STATES, checked_objective
from octlab.optimizers import stops
from octlab.optimizers._method import Method
from octlab.optimizers.history import History, Record
from octlab.optimizers.own_method import OwnMethod
from octlab.optimizers.runner import Kept, Runner
from octlab.optimizers.running import run_until
from octlab.optimizers.snapshot import Snapshot
from octlab.optimizers.stops import Stop
from octlab.problems import Problem
from octlab.problems.problem import title
from octlab.problems.replay import Verification, replayed_error


class Optimizer(Summarised):
    """Minimises J_T one iteration at a time. For a method of your own, define `advance`.

    It takes the arguments of `Grape`, and a `seed` for `rng`. It is safe to use one optimiser from
    several threads, as a widget and a cell do.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        states: Any = DEFAULT_STATES,
        weights: Any = None,
        penalties: Any = (),
        functional: Any = None,
        seed: int = 0,
    ) -> None:
        seed = whole_number("seed", seed)
        objective = checked_objective(problem, states, weights, penalties, functional)
        guess = Snapshot(**vars(objective.at_the_guess()), seed=seed)
        self._resume(Kept(problem, [guess], [Record.of(guess.score)], {}))

    def advance(self, x: Array, memory: dict[str, Any]) -> Array:
        """Return the vector that follows `x`. It is then clipped to the bounds.

        `memory` starts empty, and holds the numbers and arrays that you put in it. It is rewound
        and saved with the run. `Krotov` and `Grape` do not go through this method.
        """
        raise NotImplementedError(f"{type(self).__name__} has no advance. Use step or run.")

    @cached_property
    def landscape(self) -> Landscape:
        """What is minimised, with the present states and weights."""
        return self.runner.method.landscape

    @cached_property
    def rng(self) -> np.random.Generator:
        """In `advance`, it gives the same numbers whenever the same iteration is repeated."""
        return self.runner.method.rng

    @cached_property
    def runner(self) -> Runner:
        """Not public: the way in for octlab's widgets, analysis and files."""
        raise TypeError(
            f"{type(self).__name__}.__init__ must call super().__init__(problem) first."
        )

    @property
    def problem(self) -> Problem:
        """The problem being optimised."""
        return self.runner.problem

    @property
    def iteration(self) -> int:
        """The number of iterations done."""
        return self.runner.present.iteration

    @property
    def J_T(self) -> float:
        """The functional for the present pulses, without any penalties."""
        return self.runner.present.J_T

    @property
    def error(self) -> float:
        """`problem.error` of the present pulses. It is computed on demand, and then recorded."""
        return self.runner.error(self.runner.present)

    @property
    def pulses(self) -> dict[str, Array]:
        """A copy of the present pulses: for each control's name, one value an interval."""
        return self.runner.present.named_pulses

    @property
    def parameters(self) -> dict[str, Any]:
        """The present values of the formulas' parameters, by name."""
        return self.runner.present.named_parameters

    @property
    def states(self) -> str | list[Array]:
        """The name of the state set, or the density matrices that were given."""
        return self.runner.present.objective.states

    @property
    def weights(self) -> Array:
        """The weight of each state. They sum to 1."""
        return self.runner.present.objective.weights.copy()

    @property
    def history(self) -> History:
        """The run so far, as a snapshot that later iterations do not change."""
        return self.runner.history()

    def step(self) -> None:
        """Do one iteration. Warns if J_T rises, or if the pulses cannot be improved."""
        old, stop, new = self.runner.present, self.runner.step(), self.runner.present
        if self.runner.record(new).rose and not self.runner.method.is_own:
            warn(stops.describe_rises(new.objective, [new.iteration]))
        elif stop and stop.reason != "converged" and new.obstacle and not old.obstacle:
            warn(stop.message)
        if (complaints := new.unresolved_formulas) and not old.unresolved_formulas:
            warn("\n".join(complaints))

    def run(
        self,
        iterations: int,
        *,
        goal: float | None = None,
        seconds: float | None = None,
        error_every: int | None = None,
        progress: bool = True,
    ) -> Stop:
        """Do up to `iterations` more iterations, and return why they ended.

        After Ctrl-C the optimiser stands at its last complete iteration, and can go on.

        Args:
            iterations: The most to do.
            goal: Stop once `error` is at or below this. A `functional` is not compared with it.
            seconds: Begin no iteration after this much time.
            error_every: Record the error at the start, at the end, and at every multiple of this.
            progress: Show a progress bar, and print the outcome with its error.
        """
        return run_until(
            self.runner, type(self).__name__, iterations, goal, seconds, error_every, progress
        )

    def rewind(self, iteration: int) -> None:
        """Go back to an earlier iteration and its settings, and forget the later ones."""
        self.runner.rewind(iteration)

    def pulses_at(self, iteration: int) -> dict[str, Array]:
        """The pulses of an earlier iteration, without rewinding."""
        return self.runner.at(iteration).named_pulses

    def configure(self, *, states: Any = None, weights: Any = None) -> None:
        """Go on from the present pulses with other states or weights.

        New states have equal weights unless `weights` is given too.
        """
        self.runner.configure(states=states, weights=weights)

    def verify(self) -> Verification:
        """Replay the present pulses with QuTiP's `mesolve`, and show its error beside ours."""
        now = self.runner.present
        for complaint in now.unresolved_formulas:
            warn(complaint)
        return Verification(self.runner.error(now), replayed_error(self.problem, now.pulses))

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for name, value in vars(cls).items():
            if not (callable(value) or hasattr(value, "__get__")):
                _warn_if_hidden(f"{cls.__name__}.{name}", name, value)

    def __setattr__(self, name: str, value: Any) -> None:
        known = getattr(type(self), name, None)
        if isinstance(known, property) and known.fset is None and hasattr(Optimizer, name):
            raise AttributeError(
                f"{name} must not be assigned to, since the optimiser keeps it itself, but was "
                f"given {shown(value)}. For an attribute of your own, choose another name."
            )
        if callable(known):
            _warn_if_hidden(f"self.{name}", name, value)
        super().__setattr__(name, value)

    def __getstate__(self) -> tuple[Kept, dict[str, Any]]:
        """The run, and the attributes that a subclass has set."""
        method = self.runner.method
        ours = {"runner": self.runner, "landscape": method.landscape, "rng": method.rng}
        theirs = {k: v for k, v in vars(self).items() if k not in ours or v is not ours[k]}
        slots = {name: getattr(self, name) for name in self._slots() if hasattr(self, name)}
        return self.runner.kept(), theirs | slots

    def __setstate__(self, state: tuple[Kept, dict[str, Any]]) -> None:
        self._resume(state[0])
        slots = self._slots()
        for name, value in state[1].items():
            if name in slots:
                object.__setattr__(self, name, value)
            else:
                vars(self)[name] = value

    @classmethod
    def _slots(cls) -> list[str]:
        return [name for name, _ in inspect.getmembers_static(cls, inspect.ismemberdescriptor)]

    def _resume(self, kept: Kept) -> None:
        self.runner = Runner(kept, self._method(SteeredLandscape(kept.snapshots[-1])))
        self.runner.method.reseed(self.runner.present)
        if type(self).advance is not Optimizer.advance and not self.runner.method.is_own:
            warn(
                f"{type(self).__name__}.advance is never called, since Krotov and Grape have "
                "updates of their own. Derive your class from octlab.Optimizer."
            )

    def _method(self, landscape: SteeredLandscape) -> Method:
        if type(self).advance is Optimizer.advance:
            raise TypeError(
                f"{type(self).__name__} must define advance(self, x, memory), but did not. For a "
                "ready method, use Krotov or Grape."
            )
        return OwnMethod(landscape, self.advance, f"{type(self).__name__}.advance")

    def _summary(self) -> tuple[str, Rows, Sequence[str]]:
        now = self.runner.present
        error = self.runner.record(now).error
        rows = [
            ("settings", self.runner.method.describe(now)),
            ("iteration", str(now.iteration)),
            *((name, _briefly(value)) for name, value in self.parameters.items()),
            ("J_T", f"{now.J_T:.3e}"),
            *([("with penalties", f"{now.score.total:.3e}")] if now.objective.penalties else []),
            ("error", "not evaluated yet: ask for .error" if math.isnan(error) else f"{error:.3e}"),
        ]
        return f"{type(self).__name__} on {title(self.problem)}", rows, ()


def _warn_if_hidden(label: str, name: str, value: Any) -> None:
    if not name.startswith("_") and callable(vars(Optimizer).get(name)):
        other = "step_size" if name == "step" else f"my_{name}"
        warn(
            f"{label} = {shown(value)} hides the optimiser's method {name}(). Unless you mean "
            f"to replace that, choose another name, such as {other}."
        )


def _briefly(value: float | Array) -> str:
    return f"{value:.6g}" if isinstance(value, float) else f"an array of shape {value.shape}"
