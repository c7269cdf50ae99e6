"""Reading text as people save it, and writing it so that a crash leaves the old file whole."""

import codecs
import functools
import gzip
import io
import os
import sys
import uuid
import zlib
from pathlib import Path
from typing import Any

from ucverify.model.errors import InputError

MAX_FILE_BYTES = 200_000_000
STANDARD_INPUT = Path("-")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def origin_of(path: Path) -> str:
    """The file as messages name it."""
    return "standard input" if path == STANDARD_INPUT else str(path)


def read_bytes(path: Path) -> bytes:
    """The file, or standard input for `-`, unpacked if it is gzip."""
    try:
        if path == STANDARD_INPUT:
            data = _drain(sys.stdin)
        elif (size := path.stat().st_size) > MAX_FILE_BYTES:
            raise InputError(f"{path}: {size:,} bytes is above the limit of {MAX_FILE_BYTES:,}")
        else:
            with path.open("rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{origin_of(path)}: cannot be read: {error.strerror or error}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{origin_of(path)}: is above the limit of {MAX_FILE_BYTES:,} bytes")
    return _gunzip(data, origin_of(path)) if data.startswith(b"\x1f\x8b") else data


@functools.lru_cache(maxsize=1)
def _drain(stream: Any) -> bytes:
    """Kept, because a stream can be read only once and may hold the tables of several arguments."""
    if stream is None or stream.closed:
        raise OSError("it is closed")
    data = getattr(stream, "buffer", stream).read(MAX_FILE_BYTES + 1)
    return data.encode() if isinstance(data, str) else data


def _gunzip(data: bytes, origin: str) -> bytes:
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{origin}: is not a readable .gz file ({error})") from None
    limit_unpacked(len(unpacked), origin)
    return unpacked


def limit_unpacked(size: int, origin: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{origin}: unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes")


def read_text(path: Path) -> str:
    return decode(read_bytes(path), origin_of(path))


def decode(data: bytes, origin: str) -> str:
    """UTF-8, UTF-16 or UTF-32, else Windows-1252. Line ends become newlines."""
    for encoding in _candidate_encodings(data):
        try:
            text = data.decode(encoding, "replace" if encoding == "cp1252" else "strict")
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{origin}: is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def _candidate_encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if b"\0" in data[:2]:
        return ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    return ["utf-8", "cp1252"]


def write_atomically(path: Path, content: str | bytes) -> None:
    temporary = path.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def require_writable(path: Path, *, folder: bool = False) -> None:
    """Refuse an output path before the work starts rather than after it."""
    if path.exists() and path.is_dir() != folder:
        raise InputError(f"{path}: cannot be written: it is {'not ' if folder else ''}a folder")
    nearest = next(
        each for each in (path.absolute() / "_" if folder else path.absolute()).parents if each.exists()
    )
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"{path}: cannot be written: {nearest} is not a writable folder")
