"""Saving a long run as it goes, so that no fault of a file ends it or loses it."""

import contextlib
import itertools
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from octlab._atomic import require_writable_folder, writable_target
from octlab._warnings import warn
from octlab.files.runs.save_load import save
from octlab.optimizers import Optimizer


@contextlib.contextmanager
def claimed(name: str, path: Path) -> Iterator[None]:
    """Keep other runs off this file. The system ends the claim if the process is killed."""
    target = writable_target(path)
    marker = target.with_name(f".{target.name[:200]}.lock")
    require_writable_folder(name, path)
    # A "soft" lock is only a file, which outlives a killed job and would keep its successor out.
    lock = FileLock(marker, timeout=0, fallback_to_soft=False)
    try:
        lock.acquire()
    except Timeout:
        raise FileExistsError(
            f"{name} must not be in use, but another run is saving to {str(path)!r}. Wait until "
            "that has ended, or choose another name."
        ) from None
    except (OSError, NotImplementedError):
        warn(f"{str(path)!r} cannot be locked on this disk, so start no other run on it.")
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            marker.unlink()
        lock.release()


class Autosave:
    """Saves `opt` to `path` every `seconds`, or less often once saving is slow."""

    def __init__(self, opt: Optimizer, path: Path, seconds: float, first_after: float = 0) -> None:
        self._opt, self._path, self._seconds = opt, path, seconds
        self._due = time.monotonic() + first_after
        self._is_failing = False

    def if_due(self) -> None:
        if (start := time.monotonic()) < self._due:
            return
        try:
            save(self._opt, self._path)
            self._is_failing = False
        except OSError as error:
            if not self._is_failing:
                warn(f"{self._failure(error)} The run goes on, and keeps trying.")
            self._is_failing = True
        # A long run makes a large file, and saving should take a tenth of the time at most.
        self._due = time.monotonic() + max(self._seconds, 10 * (time.monotonic() - start))

    def for_good(self) -> Path:
        """Save now: to the file, or else beside it, or else on the disk for temporary files."""
        try:
            save(self._opt, self._path)
            return self._path
        except OSError as error:
            for folder in (self._path.parent, Path(tempfile.gettempdir())):
                names = (f"{self._path.stem}-{n}{self._path.suffix}" for n in itertools.count(2))
                other = next(folder / name for name in names if not (folder / name).exists())
                with contextlib.suppress(OSError):
                    save(self._opt, other)
                    warn(f"{self._failure(error)} It is in {str(other)!r} instead.")
                    return other
            raise

    def _failure(self, error: OSError) -> str:
        cause = str(error).rstrip(".")
        return f"Iteration {self._opt.iteration} was not saved to {str(self._path)!r}: {cause}."
