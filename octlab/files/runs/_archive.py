"""The container of a saved run: an .npz file of plain arrays and one JSON header."""

import json
import math
import os
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from octlab._atomic import atomic_write
from octlab._checks import Array, frozen, shown

FORMAT = "octlab run"
VERSION = 3
SIZE_LIMIT = 2**30


def write_archive(path: Any, header: dict[str, Any], arrays: Mapping[str, Array]) -> None:
    text = json.dumps({"format": FORMAT, "version": VERSION, **header})
    members: dict[str, Any] = {"header": np.frombuffer(text.encode(), np.uint8), **arrays}
    size = sum(array.nbytes + 256 for array in members.values())
    if size > SIZE_LIMIT:
        raise ValueError(
            f"opt must fit in the 1 GiB that a saved run may hold, but took {size / 2**30:.1f} "
            "GiB. Keep its pulses with write_pulse."
        )
    with atomic_write(path) as file:
        np.savez_compressed(file, **members)


def read_archive(path: Any) -> tuple[dict[str, Any], dict[str, Array]]:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a string or a Path, but was {shown(path)}.")
    path = Path(path).expanduser()
    rule = f"path must be a run written by octlab.save, but {str(path)!r}"
    if not path.is_file():
        raise FileNotFoundError(f"{rule} {'is not a file' if path.exists() else 'does not exist'}.")
    _require_within_limit(rule, path.stat().st_size, "is")
    with path.open("rb") as file:
        if (start := file.read(2)) != b"PK":
            kind = "is not an .npz file. For a pulse file, use read_pulse" if start else "is empty"
            raise ValueError(f"{rule} {kind}.")
        try:
            with zipfile.ZipFile(file) as archive:
                return _read_members(archive, rule)
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError) as error:
            raise ValueError(f"{rule} is truncated or damaged ({error}).") from error


def _read_members(archive: zipfile.ZipFile, rule: str) -> tuple[dict[str, Any], dict[str, Array]]:
    members = {info.filename: info for info in archive.infolist()}
    _require_within_limit(rule, sum(info.file_size for info in members.values()), "unpacks to")
    foreign = ValueError(f"{rule} is an archive of another kind.")
    if "header.npy" not in members:
        raise foreign
    try:
        header = json.loads(_read_array(archive, members.pop("header.npy")).tobytes())
    except ValueError:
        raise foreign from None
    if not isinstance(header, dict) or header.get("format") != FORMAT:
        raise foreign
    version = header.get("version")
    if not isinstance(version, int) or version < 1:
        raise ValueError(f"{rule} is damaged: its format version is {shown(version)}.")
    if version > VERSION:
        raise ValueError(
            f"{rule} has format version {version}, from a newer octlab; this one reads up to "
            f"version {VERSION}. Upgrade octlab to open it."
        )
    try:
        arrays = {name[:-4]: _read_array(archive, info) for name, info in members.items()}
    except ValueError as error:
        raise ValueError(f"{rule} is damaged ({error}).") from error
    return header, arrays


def _read_array(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Array:
    with archive.open(info) as member:
        np.lib.format.read_magic(member)
        try:
            shape, _, dtype = np.lib.format.read_array_header_1_0(member)
        except Exception as error:
            raise ValueError(f"{info.filename} has no readable description") from error
        # NumPy allocates whatever the description claims, so compare that with the true size.
        if dtype.kind not in "biufc" or math.prod(shape) * dtype.itemsize > info.file_size:
            raise ValueError(f"{info.filename} does not hold the numbers it should")
        member.seek(0)
        array = np.lib.format.read_array(member, allow_pickle=False)
        member.read()  # The checksum is compared at the end of a member.
    return frozen(array)


def _require_within_limit(rule: str, size: int, verb: str) -> None:
    if size > SIZE_LIMIT:
        raise ValueError(f"{rule} {verb} {size / 2**30:.2f} GiB, past the limit of 1 GiB.")
