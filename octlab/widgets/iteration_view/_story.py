"""What the IterationView says about the instant on show."""

from octlab.optimizers import stops
from octlab.optimizers.iteration_trace import IterationTrace
from octlab.widgets.iteration_view._instant import Instant
from octlab.widgets.parts import markup

_OBSTACLES = {
    stops.DIVERGED: "The update would grow without limit, so the pulse stays. Use a larger λₐ.",
    stops.NO_GRADIENT: "J_T has no gradient here, so the pulse stays as it is.",
    stops.NO_DESCENT: "No step size lowers J_T from here, so the pulse stays as it is.",
}


def outcome(trace: IterationTrace) -> str:
    return f"J_T goes from {markup.number(trace.old.J_T)} to {markup.number(trace.new.J_T)}."


def status(now: Instant, *, is_outdated: bool) -> tuple[str, markup.Tone]:
    trace, problem = now.trace, now.cast.problem
    axis = now.cast.time_axis
    time = f"t = {now.time:.4g}" + f" {axis.unit}" * bool(problem.time_unit or axis.scale != 1)
    tone: markup.Tone = "info"
    if now.is_backward:
        target = "the target" + ", with its best Z rotations," * problem.system.has_free_phases
        doing = f"Backward, {time}: σ leaves {target} under the old pulse. Nothing changes yet."
    elif now.is_done:
        doing, tone = f"Done: {outcome(trace)}", "good"
        if trace.new.J_T > trace.old.J_T + stops.PERFECT:
            doing, tone = f"{doing} It rises, because λₐ is too small.", "warning"
    elif trace.is_cut[now.interval, now.column]:
        doing = f"Forward, {time}: σ and ρ ask for more than the bound allows."
    else:
        doing = f"Forward, {time}: σ and ρ give the update, and ρ moves on under the new pulse."
    lines = [f"Iteration {trace.new.iteration} · {doing}"]
    if trace.new.obstacle:
        lines.append(_OBSTACLES[trace.new.obstacle])
        tone = "warning"
    if is_outdated:
        lines.append("The optimiser has moved since. Next iteration catches up with it.")
    return "\n".join(lines), tone
