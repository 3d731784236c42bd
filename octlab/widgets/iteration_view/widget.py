"""IterationView: one Krotov iteration in slow motion."""

import ipywidgets as ipw
import numpy as np

from octlab._checks import Array, finite_number, one_of
from octlab._palette import GREY, SERIES
from octlab.analysis.plots.axes import pulse_axis
from octlab.analysis.plots.pulses import control_colours
from octlab.optimizers import Krotov, stops
from octlab.optimizers.iteration_trace import require_traceable, trace_next_iteration
from octlab.widgets.iteration_view._state_view import StateView, state_names
from octlab.widgets.parts import boxes, controls, fields, markup
from octlab.widgets.parts.charts.plots import LinePlot, Series
from octlab.widgets.parts.charts.pulses import on_intervals, quadratures, time_plot
from octlab.widgets.parts.live.transport import FRAME_SECONDS
from octlab.widgets.parts.live.widget import LiveWidget
from octlab.widgets.parts.live.worker import paced

_MOST_FRAMES, _PLAY_FRAMES = 101, 100
_OBSTACLES = {
    stops.DIVERGED: "The update would grow without limit, so the pulse stays. Use a larger λₐ.",
    stops.NO_GRADIENT: "J_T has no gradient here, so the pulse stays as it is.",
    stops.NO_DESCENT: "No step size lowers J_T from here, so the pulse stays as it is.",
}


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
            "Press Play: σ goes backward, then ρ goes forward, and where they differ the pulse "
            "changes.",
            [opt],
        )
        self._opt, problem = opt, opt.problem
        self._parts, self._axis = quadratures(problem), pulse_axis(problem)
        self._position = controls.int_slider(
            "Sweep", "First half: σ backward. Second half: ρ forward", 0, 0, 1, readout=False
        )
        self._state = controls.dropdown("State", "Whose ρ and σ are drawn", [("", 0)])
        choices = [(part.label, k) for k, part in enumerate(self._parts)]
        self._curve = controls.dropdown("Curve", "The pulse whose update is drawn", choices)
        self._states, self._status = StateView(problem), ipw.HTML().add_class("octlab-status")
        self._pulse = time_plot(problem, "The pulse", self._axis.label, 140)
        change = f"change ({self._axis.unit})"
        self._shares = time_plot(problem, "Each state's share of the update", change, 140)
        play = self._button("Play", "Play both sweeps from here", "play", self.play)
        pause = self._button("Pause", "Stop playing", "pause", self._halt)
        tooltip = "Let the optimiser do this one, and show the next"
        onward = controls.button("Next iteration", tooltip, icon="forward")
        curve = [self._curve] if len(self._parts) > 1 else []
        self._show(
            boxes.panel(boxes.row(play, pause, self._position, onward)),
            self._status,
            boxes.columns(
                boxes.stack(boxes.row(self._state, *curve), self._states),
                boxes.stack(self._pulse, self._shares),
                widths=[280, 460] if problem.dimension == 2 else [415, 370],
            ),
        )
        self._on_click(onward, lambda: self._later(self._go_on))
        self._on_change(self._position, self._scrub)
        for choice in (self._state, self._curve):
            self._on_change(choice, lambda: self._later(self._draw, "draw"))
        self._names: list[str] = []
        self._now(self._load)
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
        return {name: shares.copy() for name, shares in self._trace.shares.items()}

    def play(self) -> None:
        """Play from here, or from the start if at the end, and return at once."""
        if self._position.value == self._position.max:
            with self._quietly():
                self._position.value = 0
        self._keep_doing(self._tick)

    def pause(self) -> None:
        """Stop playing."""
        self._halt()
        self.wait()

    def show(self, sweep: str = "forward", time: float | None = None) -> None:
        """Show the `"backward"` or the `"forward"` sweep nearest to a time, by default its end."""
        backward = one_of("sweep", sweep, ("backward", "forward")) == "backward"
        times = self._opt.problem.tlist[self._trace.frames]
        wanted = times[0 if backward else -1] if time is None else finite_number("time", time)
        frame = int(abs(times - wanted).argmin())
        self.pause()
        self._position.value = len(times) - 1 - frame if backward else len(times) + frame
        self._now(self._draw)

    def next_iteration(self) -> None:
        """Let the optimiser do the iteration on show, unless it has moved, and show its next."""
        self._now(self._go_on)

    def _scrub(self) -> None:
        self._halt()
        self._later(self._draw, "draw")

    def _tick(self) -> None:
        with paced(1 / FRAME_SECONDS):
            with self._quietly():
                self._position.value += max(1, self._position.max // _PLAY_FRAMES)
            self._draw()
        if self._position.value == self._position.max:
            self._halt()

    def _go_on(self) -> None:
        self._presence.take_over()
        self._opt.runner.step(only_from=self._trace.old)
        self._load()
        self._presence.tell_peers()

    def _load(self) -> None:
        self._trace = trace_next_iteration(self._opt, _MOST_FRAMES)
        names = state_names(self._opt.problem, self._trace.old.objective)
        with self._quietly():
            self._position.max = 2 * len(self._trace.frames) - 1
            if names != self._names:
                self._names = names
                sizes = sum(abs(shares).sum(axis=1) for shares in self._trace.shares.values())
                self._state.options = [(name, k) for k, name in enumerate(names)]
                self._state.value = int(np.argmax(sizes))
        self._draw()

    def _follow(self) -> None:
        self._later(self._show_status, "status")

    def _where(self) -> tuple[bool, int]:
        """Whether the sweep on show is the backward one, and its frame."""
        count, position = len(self._trace.frames), self._position.value
        return (True, count - 1 - position) if position < count else (False, position - count)

    def _draw(self) -> None:
        (backward, frame), trace, problem = self._where(), self._trace, self._opt.problem
        self._states.draw(trace, self._state.value, frame, backward=backward)
        part, scale = self._parts[self._curve.value], self._axis.scale
        old, new = part.of(trace.old.named_pulses) * scale, part.of(trace.new.named_pulses) * scale
        shares = part.of(trace.shares) * scale
        done = np.arange(len(old)) < (0 if backward else trace.frames[frame])
        now = [(problem.tlist[trace.frames[frame]], "←σ" if backward else "ρ→")]

        def so_far(values: Array) -> tuple[Array, Array]:
            return on_intervals(problem, np.where(done, values, np.nan))

        _hold_still(self._pulse, [old, new])
        colour = control_colours(problem)[part.name]
        before = Series("old", *on_intervals(problem, old), GREY, "dashed")
        self._pulse.draw([before, Series("new", *so_far(new), colour)], rules=now)
        parts = self._grouped(shares)
        _hold_still(self._shares, [*parts.values(), new - old, np.zeros(1)])
        series = [Series(name, *so_far(share)) for name, share in parts.items()]
        series.append(Series("whole update", *so_far(new - old), GREY, "dashed"))
        self._shares.draw(series, rules=[(now[0][0], "")])
        self._show_status()

    def _grouped(self, shares: Array) -> dict[str, Array]:
        """One curve a state while the colours last, and otherwise the chosen one and the rest."""
        if len(shares) <= len(SERIES):
            return dict(zip(self._names, shares, strict=True))
        chosen = shares[self._state.value]
        return {self._names[self._state.value]: chosen, "the others": shares.sum(axis=0) - chosen}

    def _show_status(self) -> None:
        (backward, frame), trace, problem = self._where(), self._trace, self._opt.problem
        time = f"t = {problem.tlist[trace.frames[frame]]:.4g} {problem.time_unit or ''}".strip()
        tone: markup.Tone = "info"
        if backward:
            target = "the target" + ", with its best Z rotations," * problem.system.has_free_phases
            doing = f"Backward, {time}: σ leaves {target} under the old pulse. Nothing changes yet."
        elif frame < len(trace.frames) - 1:
            doing = f"Forward, {time}: σ and ρ give the update, and ρ moves on under the new pulse."
        else:
            old, new = markup.number(trace.old.J_T), markup.number(trace.new.J_T)
            doing, tone = f"Done: J_T goes from {old} to {new}.", "good"
            if trace.new.J_T > trace.old.J_T + stops.PERFECT:
                doing, tone = f"{doing} It rises, because λₐ is too small.", "warning"
        lines = [f"Iteration {trace.new.iteration} · {doing}"]
        if trace.new.obstacle:
            lines.append(_OBSTACLES[trace.new.obstacle])
            tone = "warning"
        if self._opt.runner.present is not self._trace.old:
            lines.append("The optimiser has moved since. Next iteration catches up with it.")
        self._status.value = markup.message("\n".join(lines), tone)


def _hold_still(plot: LinePlot, curves: list[Array]) -> None:
    """Scale for the finished curves, so that the axis does not move while they grow."""
    values = np.concatenate(curves)
    low, high = float(values.min()), float(values.max())
    plot.y.limits = (low, high) if high - low > 1e-3 * abs(high) else (None, None)
