"""A pulse from another time grid, as one value for each interval of ours."""

from typing import Any

import numpy as np

from octlab._checks import Array, one_of, shown
from octlab.problems import samples

_PLACES = ("start", "middle", "end")

# Times in files are rounded. Within this part of a step, two are the same.
_SAME = 0.01


def resample(times: Any, values: Any, tlist: Array, at: Any, stepwise: Any) -> Array:
    times = samples.time_grid("times", times, least=1)
    given = samples.numbers(values)
    if given is None or not given.size or given.shape not in (times.shape, times[1:].shape):
        raise ValueError(
            f"values must be {len(times)} numbers, one for each of times, or {len(times) - 1} for "
            f"the slots between them, but was {shown(values)}."
        )
    samples.require_finite("values", given)
    if not isinstance(stepwise, bool | np.bool_):
        raise TypeError(f"stepwise must be True or False, but was {shown(stepwise)}.")
    at = _likely_place(times, tlist, bool(stepwise)) if at is None else one_of("at", at, _PLACES)
    if len(given) < len(times):
        _require_span(times, tlist)
        edges = times
    elif at == "middle":
        _require_span(times, tlist)
        if not stepwise:
            return _interpolated(times, given, tlist)
        edges = _edges_around(times, tlist)
    else:
        edges, given = _slots(times, given, tlist, at)
        # The one slot whose length is not given must not be far longer than the others.
        is_ours = _coincide(samples.midpoints(edges), samples.midpoints(tlist), tlist)
        if not is_ours:
            _require_span(times, tlist, 2 * np.diff(times).max(initial=0))
    if stepwise:
        return _averaged(edges, given, tlist)
    return _interpolated(samples.midpoints(edges), given, tlist)


def _likely_place(times: Array, tlist: Array, stepwise: bool) -> str:
    """Where in its slot each time lies, judged by which ends of the grid the times touch."""
    steps = np.diff(times if len(times) > 1 else tlist[[0, -1]])
    starts, ends = (abs(times[k] - tlist[k]) < _SAME * steps[k] for k in (0, -1))
    if starts and ends:
        # Points on a curve, or steps as QuTiP has them with order=0.
        return "start" if stepwise else "middle"
    return "start" if starts else "end" if ends else "middle"


def _require_span(times: Array, tlist: Array, least_reach: float = 0) -> None:
    wanted = samples.midpoints(tlist)
    # A sample stands for its whole slot, so the pulse reaches past its first and last time.
    reach = np.diff(times)[[0, -1]] if len(times) > 1 else np.full(2, np.ptp(tlist))
    reach = np.maximum(reach, least_reach)
    covers = times[0] - reach[0] <= wanted[0] and wanted[-1] <= times[-1] + reach[1]
    slack = 0.01 * np.ptp(tlist)
    if not covers or times[0] < tlist[0] - slack or times[-1] > tlist[-1] + slack:
        raise ValueError(
            f"times must span the problem's grid, {tlist[0]:g} to {tlist[-1]:g}, but ran from "
            f"{times[0]:g} to {times[-1]:g}. Check the unit, or shift and scale the times first."
        )


def _coincide(times: Array, ours: Array, tlist: Array) -> bool:
    return times.shape == ours.shape and bool((abs(times - ours) < _SAME * np.diff(tlist)).all())


def _slots(times: Array, values: Array, tlist: Array, at: str) -> tuple[Array, Array]:
    """The edges and the values. A slot that would begin at the end of the grid is left out."""
    edges = np.append(times, tlist[-1]) if at == "start" else np.insert(times, 0, tlist[0])
    lengths = np.diff(edges)
    if len(times) > 1 and at == "start" and lengths[-1] < _SAME * lengths[-2]:
        return times, values[:-1]
    if len(times) > 1 and at == "end" and lengths[0] < _SAME * lengths[1]:
        return times, values[1:]
    return edges, values


def _edges_around(middles: Array, tlist: Array) -> Array:
    halfway = np.concatenate([tlist[:1], samples.midpoints(middles), tlist[-1:]])
    if _coincide(middles, samples.midpoints(halfway), halfway):
        return halfway
    # Uneven slots: each edge is the one before it, mirrored at the middle between them.
    signs = (-1.0) ** np.arange(len(halfway))
    mirrored = signs * np.cumsum(signs * np.append(tlist[0], 2 * middles))
    lengths = np.diff(mirrored)
    fits = lengths.min() > 0 and abs(mirrored[-1] - tlist[-1]) < _SAME * lengths[-1]
    return mirrored if fits else halfway


def _interpolated(times: Array, values: Array, tlist: Array) -> Array:
    wanted = samples.midpoints(tlist)
    return values if _coincide(times, wanted, tlist) else np.interp(wanted, times, values)


def _averaged(edges: Array, values: Array, tlist: Array) -> Array:
    """The mean of a stepwise pulse over each interval, which keeps its area."""
    dt, lengths, jumps = np.diff(tlist), np.diff(edges), edges[1:-1]
    nearest = samples.midpoints(tlist).searchsorted(jumps)
    shortest = np.minimum(np.minimum(lengths[1:], lengths[:-1]), dt[nearest.clip(max=len(dt) - 1)])
    jumps = np.where(abs(jumps - tlist[nearest]) < _SAME * shortest, tlist[nearest], jumps)
    cuts = np.union1d(tlist, jumps.clip(tlist[0], tlist[-1]))
    interval = tlist.searchsorted(cuts[:-1], side="right") - 1
    pieces = values[jumps.searchsorted(cuts[:-1], side="right")] * (np.diff(cuts) / dt[interval])
    return np.add.reduceat(pieces, cuts.searchsorted(tlist[:-1]))
