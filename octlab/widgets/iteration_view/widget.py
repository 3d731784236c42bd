"""IterationView: one Krotov iteration in slow motion."""

import threading
from functools import partial

import ipywidgets as ipw
import numpy as np

from octlab._checks import Array, finite_number, one_of
from octlab.optimizers import Krotov
from octlab.optimizers.iteration_trace import require_traceable, trace_next_iteration
from octlab.widgets.iteration_view import _story
from octlab.widgets.iteration_view._curves import Curves
from octlab.widgets.iteration_view._formula import formula
from octlab.widgets.iteration_view._instant import Cast, Instant
from octlab.widgets.iteration_view._state_view import StateView
from octlab.widgets.parts import boxes, controls, fields
from octlab.widgets.parts.live.transport import FRAME_SECONDS
from octlab.widgets.parts.live.widget import LiveWidget
from octlab.widgets.parts.live.worker import paced
from octlab.widgets.parts.page import still

_MOST_FRAMES, _PLAY_FRAMES = 101, 100


class IterationView(LiveWidget):
    """What happens inside one iteration? Plays the optimiser's next one, sweep by sweep.

    Watching does not move the optimiser. Only the button Next iteration does.

    Args:
        opt: A `Krotov` optimiser without penalties, on a problem that is not an `Ensemble`.

    Examples:
        >>> import octlab
        >>> opt = octlab.Krotov(octlab.models.qubit(), states="3", lambda_a=1.0)
        >>> view = octlab.widgets.IterationView(opt)
        >>> opt.step()
        >>> bool((view.pulses["x"] == opt.pulses["x"]).all())
        True
    """

    def __init__(self, opt: Krotov) -> None:
        require_traceable(opt)
        super().__init__(
            "What happens inside one iteration?",
            "Press Play, and watch when the pulse changes.",
            [opt],
        )
        self._opt, problem = opt, opt.problem
        self._trace = trace_next_iteration(opt, _MOST_FRAMES)
        self._cast = Cast(problem, self._trace.old.objective)
        # Playing moves the slider from the worker, and must not undo what a hand has just done.
        self._moving = threading.RLock()
        self._last = 2 * len(self._trace.frames) - 1
        tooltip = "First half: σ backward. Second half: ρ forward"
        self._sweep = fields.Slider("Sweep", tooltip, 0, 0, self._last, 1).add_class("octlab-sweep")
        self._state = controls.dropdown("State", "Whose ρ, σ and target are drawn", [("", 0)])
        choices = [(column.label, k) for k, column in enumerate(self._cast.columns)]
        self._curve = controls.dropdown("Curve", "The pulse whose update is drawn", choices)
        self._play = self._button("Play", "Play both sweeps from here", "play", self.play)
        self._pause = self._button("Pause", "Stop playing", "pause", self._halt)
        tooltip = "Let the optimiser do this one, and show the next"
        onward = self._button(
            "Next iteration", tooltip, "forward", lambda: self._later(self._go_on)
        )
        self._status, self._formula = controls.Status(), ipw.HTML()
        self._states, self._curves = StateView(problem), Curves(self._cast)
        menus = [self._state, self._curve] if len(choices) > 1 else [self._state]
        self._show(
            boxes.panel(boxes.row(self._play, self._pause, self._sweep, *menus, onward)),
            self._status,
            self._formula,
            boxes.columns(
                self._states,
                boxes.stack(self._curves.pulse, self._curves.shares),
                widths=[2, 3] if problem.dimension == 2 else [6, 7],
            ),
        )
        self._connect()
        self._offer_states()
        self._now(self._draw)
        self._go_live()

    @property
    def optimizer(self) -> Krotov:
        """The optimiser that was given."""
        return self._opt

    @property
    def pulses(self) -> dict[str, Array]:
        """The pulses at the end of the iteration on show, which `opt.step()` gives too."""
        return self._trace.new.named_pulses

    @property
    def shares(self) -> dict[str, Array]:
        """For each control, each state's part of Δε, of shape (states, intervals).

        They add up to the change of the pulse wherever no bound cuts it.
        """
        each = list(map(self._opt.problem.system.controls.to_pulses, self._trace.shares))
        return {name: np.array([share[name] for share in each]) for name in each[0]}

    def play(self) -> None:
        """Play from here, or from the start if at the end, and return at once."""
        with self._moving:
            if self._sweep.value == self._last:
                self._move(0)
            self._keep_doing(self._tick)
            self._show_activity()

    def pause(self) -> None:
        """Stop playing."""
        self._halt()
        self.wait()

    def show(self, sweep: str = "forward", time: float | None = None) -> None:
        """Show the `"backward"` or the `"forward"` sweep nearest to a time, by default its end."""
        backward = one_of("sweep", sweep, ("backward", "forward")) == "backward"
        end = self._opt.problem.tlist[0 if backward else -1]
        self._go_to(end if time is None else finite_number("time", time), backward)
        self._now(self._draw)

    def next_iteration(self) -> None:
        """Let the optimiser do the iteration on show, unless it has moved, and show its next."""
        self._now(self._go_on)

    @property
    def _instant(self) -> Instant:
        return Instant(
            self._trace, self._cast, self._sweep.value, self._state.value, self._curve.value
        )

    def _connect(self) -> None:
        self._on_change(self._sweep, self._scrub)
        for choice in (self._state, self._curve):
            self._on_change(choice, lambda: self._later(self._draw, "draw"))
        self._curves.pulse.on_click("Click to go there", partial(self._click, in_any_sweep=True))
        # There is an update in the forward sweep only.
        hint = "Click to see this update"
        self._curves.shares.on_click(hint, partial(self._click, in_any_sweep=False))

    def _click(self, x: float, *, in_any_sweep: bool) -> None:
        def go() -> None:
            self._go_to(x / self._cast.time_axis.scale, in_any_sweep and self._instant.is_backward)
            self._later(self._draw, "draw")

        self._respond(go, self._sweep)

    def _go_to(self, time: float, backward: bool) -> None:
        times = self._opt.problem.tlist[self._trace.frames]
        frame = int(abs(times - time).argmin())
        self._halt()
        self._move(len(times) - 1 - frame if backward else len(times) + frame)

    def _move(self, position: int) -> None:
        with self._quietly():
            self._sweep.show(position)

    def _scrub(self) -> None:
        self._halt()
        self._later(self._draw, "draw")

    def _halt(self) -> None:
        with self._moving:
            super()._halt()
            self._show_activity()

    def _show_activity(self) -> None:
        controls.show_activity(self._play, self._pause, self._worker.repeated is not None)

    def _tick(self) -> None:
        with paced(1 / FRAME_SECONDS):
            with self._moving:
                if self._worker.repeated is None:
                    return
                self._move(min(self._sweep.value + max(1, self._last // _PLAY_FRAMES), self._last))
                if self._sweep.value == self._last:
                    self._worker.repeat(None)
            self._draw()

    def _go_on(self) -> None:
        self._presence.take_over()
        self._opt.runner.step(only_from=self._trace.old)
        trace = trace_next_iteration(self._opt, _MOST_FRAMES)
        cast, names = Cast(self._opt.problem, trace.old.objective), self._cast.states
        self._trace, self._cast = trace, cast
        if cast.states != names:
            self._offer_states()
        self._draw()
        self._presence.tell_peers()

    def _offer_states(self) -> None:
        """Beginning with the one that has most to say."""
        with self._quietly():
            self._state.options = [(name, k) for k, name in enumerate(self._cast.states)]
            self._state.value = int(abs(self._trace.shares).sum(axis=(1, 2)).argmax())

    def _follow(self) -> None:
        self._later(lambda: self._show_status(self._instant), "status")

    def _draw(self) -> None:
        now = self._instant
        self._states.draw(now)
        self._curves.draw(now)
        self._formula.value = formula(now)
        self._show_status(now)
        with self._moving:
            self._show_activity()

    def _show_status(self, now: Instant) -> None:
        is_outdated = self._opt.runner.present is not now.trace.old
        self._status.say(*_story.status(now, is_outdated=is_outdated))

    def _still_picture(self) -> str:
        now = self._instant
        title = (
            f"{self._question}  Iteration {now.trace.new.iteration} · {_story.outcome(now.trace)}"
        )
        return still.picture(title, self._curves.sketches(now))
