"""What gate problems and state problems share: a system, its controls and a time grid."""

import copy
import dataclasses
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import qutip

from octlab._checks import Array, shown
from octlab._summary import Rows, Summarised
from octlab._warnings import warn
from octlab.problems import _changes, _resampling, samples
from octlab.problems._controls import Drive, Term
from octlab.problems._on_grid import default_shape
from octlab.problems.formula import Formula
from octlab.problems.groups import Groups, checked_groups
from octlab.problems.system import Plant

# On 30 even intervals the default shape begins at a quarter.
_SMOOTH_EDGE = 0.26

# A part of a guess's power. Its amplitude has then changed by a thousandth.
_NOTICEABLE_LOSS = 1e-6


class Problem(Summarised, ABC):
    """The base of `GateProblem`, `StateProblem` and `Ensemble`. A problem never changes.

    Wherever a method takes `pulses`, that is a dict from control name to anything a guess may
    be. A control that is left out keeps its guess, and `None` is the guess of every control.
    """

    def __init__(
        self,
        system: Plant,
        name: str | None,
        time_unit: str | None,
        labels: Any = None,
        groups: Any = None,
    ) -> None:
        self.system = system
        self._name, self._time_unit = _text("name", name), _text("time_unit", time_unit)
        subsystems = system.members[0].subsystems
        self._labels, self._groups = _checked_labels(labels, subsystems), Groups(subsystems, {})
        if groups is not None:
            self._groups = checked_groups(groups, self.labels, subsystems)

    @property
    def drift(self) -> qutip.Qobj:
        """The Hamiltonian without the controls."""
        system = self.system.only("drift")
        return system.qobj(system.drift)

    @property
    def controls(self) -> tuple[Term, ...]:
        """The controls, each with a name, and with `guess` and `shape` on the intervals.

        A `Formula` stays one, and a guess is as it was before its projection on a bandwidth.
        """
        return tuple(copy.deepcopy(self.system.controls.terms))

    @property
    def c_ops(self) -> list[qutip.Qobj]:
        """The jump operators."""
        system = self.system.only("c_ops")
        return [system.qobj(A) for A in system.jumps]

    @property
    def tlist(self) -> Array:
        """The edges of the intervals on which the pulses are constant."""
        return self.system.tlist.copy()

    @property
    def midpoints(self) -> Array:
        """The middle of each interval: the times to plot a pulse against."""
        return samples.midpoints(self.system.tlist)

    @property
    def guess(self) -> dict[str, Array]:
        """The pulses to start from, with one value for each interval."""
        controls = self.system.controls
        return controls.named_pulses(controls.guess, controls.parameters)

    @property
    def dimension(self) -> int:
        """The number of levels, N."""
        return self.system.only("dimension").levels

    @property
    def labels(self) -> tuple[str, ...]:
        """The name of each level, such as `"01"`."""
        subsystems = self.system.only("labels").subsystems
        return self._labels or _digits(subsystems)

    @property
    def groups(self) -> dict[str, list[str]]:
        """The labels of the levels in each named group."""
        self.system.only("groups")
        labels = self.labels
        return {name: [labels[k] for k in group] for name, group in self._groups.levels.items()}

    @property
    def name(self) -> str | None:
        """The title of the problem in summaries."""
        return self._name

    @property
    def time_unit(self) -> str | None:
        """The unit of `tlist` on axes. With `"ns"`, pulses are drawn as Ω/2π in MHz."""
        return self._time_unit

    def error(self, pulses: Any = None) -> float:
        """1 − F_avg with leakage for a gate, or 1 − fidelity for a state, to within 1e-5."""
        return self.system.error(self.system.controls.to_columns(pulses))

    def hamiltonian(self, pulses: Any = None) -> qutip.QobjEvo:
        """H(t) with stepwise constant pulses, ready for `qutip.mesolve`."""
        controls = self.system.only("hamiltonian").controls
        sampled = controls.to_pulses(controls.to_columns(pulses))
        parts: list[Any] = [self.drift]
        for term, pulse in zip(controls.terms, sampled.values(), strict=True):
            operator = term.operator
            parts.append([operator, self._stepwise(pulse)])
            if isinstance(term, Drive):
                parts.append([operator.dag(), self._stepwise(pulse.conj())])
        return qutip.QobjEvo(parts)

    def resample(
        self, times: Any, values: Any, *, at: str | None = None, stepwise: bool = False
    ) -> Array:
        """A pulse from another grid of the same duration, with a value for each interval here.

        Args:
            times: The time of each value, or the edges of their slots, which are one more.
            values: The pulse, real or complex.
            at: Where in its slot each time lies: `"start"`, `"middle"` or `"end"`. By default it
                is the start if the times begin with `tlist` but end a slot early, the end in the
                opposite case, and otherwise the middle.
            stepwise: Keep the pulse constant on each of its slots, in place of interpolating it
                linearly. Times at both ends of `tlist` then count as starts, as they do in QuTiP.
        """
        return _resampling.resample(times, values, self.system.tlist, at, stepwise)

    def replace(self, *, guess: Any = None, c_ops: Any = None, **changes: Any) -> Self:
        """A copy with other values for any of the constructor's arguments.

        On another `tlist`, sampled guesses and shapes are stretched to the new duration and
        interpolated, and a `Formula` is evaluated at the new times. `groups` keep their levels
        under new `labels`, and are dropped if the sizes of the subsystems change.

        Args:
            guess: Other pulses to start from. Samples in place of a `Formula` free every sample.
            c_ops: Other jump operators, or `[]` for none.
            **changes: Other arguments. `shape`, `bound` and `bandwidth` change the controls: give
                one value for all, or a dict by name.
        """
        system, arguments = self.system.only("replace"), self._arguments()
        arguments |= {"drift": self.drift, "controls": None, "tlist": system.tlist}
        arguments |= {"c_ops": system.jumps if c_ops is None else c_ops, "labels": self._labels}
        arguments |= {"name": self._name, "time_unit": self._time_unit}
        arguments["groups"] = self._groups if self._groups.levels else None
        if unknown := [key for key in changes if key not in (*arguments, *_changes.SETTINGS)]:
            known = ", ".join([*arguments, "guess", *_changes.SETTINGS])
            raise TypeError(f"The keywords of replace must be among {known}, but had {unknown[0]}.")
        arguments |= {key: value for key, value in changes.items() if key in arguments}
        arguments["controls"] = _changes.changed_controls(system.controls, guess, changes)
        keeps_formulas = guess is None and not changes.keys() & {"controls", "tlist"}
        if keeps_formulas and (change := system.controls.changed_formula()):
            warn(f"{change} The copy has the function as it is now.")
        # A user's subclass keeps its attributes, and may have a constructor of any form.
        changed = copy.copy(self)
        kind: Any = next(k for k in type(self).__mro__ if "_arguments" in vars(k))
        kind.__init__(changed, **arguments)
        return changed

    def _arguments(self) -> dict[str, Any]:
        """Those of the constructor that describe the goal."""
        return {}

    @abstractmethod
    def _system_rows(self) -> Rows:
        """What the summary says about the levels and the target."""

    def _stepwise(self, pulse: Array) -> Any:
        values = np.append(pulse, pulse[-1])
        dt = np.diff(self.system.tlist)
        if np.allclose(dt, dt[0]) and not np.allclose(dt, dt[0], rtol=1e-9, atol=0):
            # QuTiP would take this grid for an even one, as it does any grid in seconds.
            return qutip.coefficient(_Steps(self.system.tlist, values).at)
        return qutip.coefficient(values, tlist=self.tlist, order=0)

    def _summary(self) -> tuple[str, Rows, Sequence[str]]:
        unit = f" {self._time_unit}" if self._time_unit else ""
        times = f"{self.system.tlist[0]:g} to {self.system.tlist[-1]:g}{unit}"
        rows = [*self._system_rows(), ("time", f"{times}, in {len(self.system.dt)} intervals")]
        jumps = sorted({len(member.jumps) for member in self.system.members})
        rows.append(("jump operators", " or ".join(str(count or "none") for count in jumps)))
        rate = f" rad/{self._time_unit}" if self._time_unit else ""
        for term, guess in zip(self.system.controls.terms, self.guess.values(), strict=True):
            text = f"{term.name}: guess up to {abs(guess).max():.3g}{rate}"
            if isinstance(term.guess, Formula):
                text += f", a formula in {', '.join(term.guess.parameters)}"
            if term.bound is not None:
                text += ", bound " + " to ".join(f"{end:.3g}" for end in np.atleast_1d(term.bound))
            if term.bandwidth:
                text += f", bandwidth {term.bandwidth:.3g}{rate}"
            rows.append((type(term).__name__.lower(), text))
        for name, part in self.system.controls.lost.items():
            if part >= _NOTICEABLE_LOSS:
                text = f"The guess of {name} lost {100 * part:.3g} % of its power to fit its band."
                rows.append(("note", text))
        rows += self._abrupt_edges()
        return title(self), rows, ()

    def _abrupt_edges(self) -> Rows:
        default = default_shape(self.system.tlist)
        edge = default[[0, -1]].max() / default.max()
        controls = self.system.controls
        curved = [name for curve, _ in controls.curves for name in curve.names]
        names = [
            str(t.name)
            for t in controls.terms
            if t.name not in curved and np.allclose(t.shape, default)
        ]
        if edge < _SMOOTH_EDGE or not names:
            return []
        text = (
            f"{', '.join(names)} can switch on or off abruptly: on this grid the default shape is "
            f"{100 * edge:.0f} % at an end. Use 30 intervals or more, or give a shape."
        )
        return [("note", text)]


@dataclasses.dataclass
class _Steps:
    tlist: Array
    values: Array

    def at(self, t: float) -> complex:
        return complex(self.values[max(int(self.tlist.searchsorted(t, side="right")) - 1, 0)])


def title(problem: Problem) -> str:
    return type(problem).__name__ + (f": {problem.name}" if problem.name else "")


def levels_row(subsystems: tuple[int, ...]) -> tuple[str, str]:
    factors = " = " + " × ".join(map(str, subsystems)) if len(subsystems) > 1 else ""
    return "levels", f"{math.prod(subsystems)}{factors}"


def _text(argument: str, value: Any) -> str | None:
    if value is not None and not isinstance(value, str):
        raise TypeError(f"{argument} must be a string or None, but was {shown(value)}.")
    return value


def _digits(subsystems: tuple[int, ...]) -> tuple[str, ...]:
    separator = "," if max(subsystems) > 10 else ""
    return tuple(separator.join(map(str, k)) for k in itertools.product(*map(range, subsystems)))


def _checked_labels(labels: Any, subsystems: tuple[int, ...]) -> tuple[str, ...] | None:
    if labels is None:
        return None
    default = _digits(subsystems)
    given = tuple(labels) if hasattr(labels, "__iter__") else ()
    if not all(isinstance(label, str) for label in given) or not (
        len(given) == len(set(given)) == len(default)
    ):
        raise ValueError(
            f"labels must be {len(default)} different strings, one for each level, "
            f"but was {shown(labels)}."
        )
    return None if given == default else tuple(map(str, given))
