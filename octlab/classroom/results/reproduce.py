"""Makes the stored results. It can be stopped at any time, and goes on when started again."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from octlab._progress import progress_bar
from octlab.classroom.results._recipes import RECIPES, Recipe
from octlab.classroom.results.stored import MILESTONE, write_result
from octlab.files.runs.autosave import Autosave, claimed
from octlab.files.runs.save_load import load
from octlab.optimizers import Optimizer

_SAVE_EVERY_SECONDS = 30
_EVERY_ERROR_UNTIL = 50
_THINNING = 1.04


def selected(prefixes: Sequence[str]) -> list[str]:
    """The runs with these names, or whose names begin so; all of them if none is given."""
    names: list[str] = []
    for prefix in prefixes or [""]:
        matches = [prefix] if prefix in RECIPES else [n for n in RECIPES if n.startswith(prefix)]
        if not matches:
            raise ValueError(
                f"NAME must be one of {', '.join(RECIPES)}, or the start of one, "
                f"but was {prefix!r}."
            )
        names += [name for name in matches if name not in names]
    return names


def reproduce(names: Sequence[str], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        result, unfinished = folder / f"{name}.npz", folder / f"{name}.unfinished.npz"
        if result.exists():
            print(f"{name}: already in {folder}")
            continue
        with claimed("--out", unfinished):
            opt = load(unfinished) if unfinished.exists() else RECIPES[name].start()
            autosave = Autosave(opt, unfinished, _SAVE_EVERY_SECONDS, _SAVE_EVERY_SECONDS)
            try:
                _finish(opt, name, RECIPES[name], autosave)
                write_result(result, opt)
            except (KeyboardInterrupt, OSError):
                autosave.for_good()
                raise
            with contextlib.suppress(OSError):
                unfinished.unlink()
        print(f"{name}: error {opt.error:.3e} after {opt.iteration} iterations", flush=True)


def _finish(opt: Optimizer, name: str, recipe: Recipe, autosave: Autosave) -> None:
    with progress_bar(recipe.iterations, name, done=opt.iteration) as bar:
        while opt.iteration < recipe.iterations:
            if _error_is_due(opt):
                _ = opt.error
            opt.runner.step()
            bar.update()
            autosave.if_due()


def _error_is_due(opt: Optimizer) -> bool:
    """Ever more rarely, except on the approach to the milestone, whose iteration is quoted."""
    if opt.iteration <= _EVERY_ERROR_UNTIL or not opt.problem.c_ops:
        return True
    errors = opt.history.error
    last = np.flatnonzero(np.isfinite(errors))[-1]
    return bool(
        opt.iteration >= _THINNING * last or MILESTONE < np.nanmin(errors) < 1.15 * MILESTONE
    )
