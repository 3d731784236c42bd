"""From the bytes of a pulse file to its lines of text."""

import codecs
import os
import re
from pathlib import Path

from octlab._checks import shown

MAX_BYTES = 32 * 2**20

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY_KINDS = {
    b"PK\x03\x04": "a zip archive, such as an .xlsx or .ods workbook or a saved run",
    b"\xd0\xcf\x11\xe0": "an .xls workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"\x93NUMPY": "a NumPy .npy file",
    b"%PDF-": "a PDF document",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_INVISIBLE = re.compile(r"[\ufeff\u200b\u200e\u200f\x1a]")


class Unreadable(ValueError):
    """What is wrong with a file, and on which line; the caller adds the file's name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


def read_lines(path: str | os.PathLike[str], encoding: str | None) -> list[str]:
    """The file's lines. The last one is empty if the file ends with a line break."""
    data = _read_bytes(path)
    for start, kind in _BINARY_KINDS.items():
        if data.startswith(start):
            raise Unreadable(f"the file is {kind}, not text. Save the pulse as CSV.")
    text = _decode(data, encoding)
    if _CONTROL.search(text):
        raise Unreadable(
            "the file holds binary data, not text. Save the pulse as CSV, or pass encoding=."
        )
    return _split_lines(_INVISIBLE.sub("", text))


def _split_lines(text: str) -> list[str]:
    return re.split(r"\r\n|\r|\n", text)


def _read_bytes(path: str | os.PathLike[str]) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a str or a Path, but was {shown(path)}.")
    file = Path(path).expanduser()
    if file.is_dir():
        raise IsADirectoryError(f"path must name a file, but was the folder {str(path)!r}.")
    if not file.is_file():
        raise FileNotFoundError(f"path must name a file that exists, but was {str(path)!r}.")
    size = file.stat().st_size
    if size > MAX_BYTES:
        raise Unreadable(
            f"the file has {size} bytes, and the limit for a pulse is {MAX_BYTES // 2**20} MiB."
        )
    with file.open("rb") as stream:
        return stream.read(size)


def _decode(data: bytes, encoding: str | None) -> str:
    if encoding is None:
        encoding = _marked_encoding(data)
    if encoding is None:
        try:
            return data.decode("utf-8")
        except UnicodeDecodeError:
            # Code pages agree on digits, and most on µ. A unit they garble is refused later.
            return data.decode("cp1252", errors="replace")
    try:
        return data.decode(encoding)
    except (LookupError, TypeError):
        raise ValueError(
            f"encoding must name a text encoding, such as 'cp1252', but was {shown(encoding)}."
        ) from None
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding, errors="replace")
        raise Unreadable(
            f"the text is not valid {encoding} ({error.reason}). It is damaged, or needs "
            "another encoding=.",
            len(_split_lines(before)),
        ) from None


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
