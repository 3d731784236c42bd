"""Writing a file so that it is either complete or untouched."""

import contextlib
import os
import platform
import re
import secrets
import stat
import time
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import psutil

_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.3)
_STALE_SECONDS = 3600
# Earlier releases named no writer.
_SCRATCH_ENDING = re.compile(r"(?:(?P<host>[0-9a-f]{8})-(?P<pid>[0-9]{1,10})-)?[0-9a-f]{16}\.tmp")


@contextlib.contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a binary stream whose content replaces `path` when the block ends.

    After any exception the old file is as it was and nothing else is left.
    A replaced file keeps its permissions, and a symbolic link is followed.
    What a killed process left of an earlier attempt is removed.
    """
    target = writable_target(path)
    scratch, stream = _open_scratch("path", path, target)
    try:
        with stream:
            with contextlib.suppress(OSError):  # no old file, or no modes on this disk
                scratch.chmod(stat.S_IMODE(target.stat().st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        _replace(scratch, target, os.fspath(path))
    except BaseException:
        with contextlib.suppress(OSError):  # the first error is the one to report
            _patiently(scratch.unlink)
        raise


def require_writable_folder(name: str, path: str | os.PathLike[str]) -> None:
    """Find out by writing a file, since on Windows `os.access` calls every folder writable."""
    scratch, stream = _open_scratch(name, path, writable_target(path))
    stream.close()
    with contextlib.suppress(OSError):  # The next write sweeps it away.
        _patiently(scratch.unlink)


def _open_scratch(name: str, path: str | os.PathLike[str], target: Path) -> tuple[Path, BinaryIO]:
    prefix = f".{target.name[:40]}."
    _sweep(target.parent, prefix)
    scratch = target.with_name(f"{prefix}{_host()}-{os.getpid()}-{secrets.token_hex(8)}.tmp")
    try:
        return scratch, scratch.open("xb")
    except OSError as error:
        raise type(error)(
            f"{name} must be in a folder that can be written to, but was "
            f"{os.fspath(path)!r}: {error.strerror}"
        ) from None


def _replace(scratch: Path, target: Path, name: str) -> None:
    try:
        _patiently(lambda: os.replace(scratch, target))
    except OSError as error:
        cause = error.strerror or type(error).__name__
        if isinstance(error, PermissionError):
            cause += ". Close it in any program that has it open, or choose another name"
        failure = type(error)(
            f"path must be a file that can be replaced, but was {name!r}: {cause}."
        )
        failure.errno = error.errno
        raise failure from None


def _patiently(action: Callable[[], object]) -> None:
    """Windows refuses to touch a file while a virus scanner or a viewer has it open."""
    for pause in _PAUSES:
        try:
            action()
            return
        except PermissionError:
            time.sleep(pause)
    action()


def _host() -> str:
    """Equal for processes that see each other's ids. Containers may share a machine's name."""
    name = platform.node()
    with contextlib.suppress(OSError):
        name += os.readlink("/proc/self/ns/pid")
    return f"{zlib.crc32(ascii(name).encode()):08x}"


def _sweep(folder: Path, prefix: str) -> None:
    try:
        names = [name for name in os.listdir(folder) if name.startswith(prefix)]
    except OSError:
        return
    for name in names:
        if writer := _SCRATCH_ENDING.fullmatch(name, len(prefix)):
            with contextlib.suppress(OSError, OverflowError, psutil.Error):
                if _is_abandoned((folder / name).stat().st_mtime, writer["host"], writer["pid"]):
                    (folder / name).unlink()


def _is_abandoned(written: float, host: str | None, pid: str) -> bool:
    is_stale = time.time() - written > _STALE_SECONDS
    if host != _host():
        return is_stale
    try:
        process = psutil.Process(int(pid))
        # A process that is younger than the file has only inherited the writer's id.
        is_another = is_stale and process.create_time() > written + 60
        return is_another or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def writable_target(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a str or a Path, but was {type(path).__name__}")
    name = os.fspath(path)
    target = Path(os.path.realpath(os.path.expanduser(name)))
    if target.is_dir() or name.endswith(("/", os.sep)):
        raise IsADirectoryError(f"path must name a file, but was the folder {name!r}")
    if not target.parent.is_dir():
        raise FileNotFoundError(
            f"path must be in a folder that exists, but was {name!r}; "
            f"create {str(target.parent)!r} first"
        )
    if target.exists() and not target.is_file():
        raise OSError(f"path must name an ordinary file, but was {name!r}")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(f"path must be writable, but was the read-only {name!r}")
    return target
