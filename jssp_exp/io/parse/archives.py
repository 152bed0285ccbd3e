"""From a path to the bytes that it holds, unpacked and within the size limit."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from jssp_exp.errors import JsspError

_ZIP, _GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"
MAX_BYTES = 512 * 2**20
_PIECE = 2**20
# zipfile has RuntimeError for a password, and its subclass for an unknown compression.
_BROKEN = (zipfile.BadZipFile, zlib.error, LZMAError, OSError, EOFError, RuntimeError, ValueError)


class File(NamedTuple):
    name: str
    suffix: str
    content: bytes
    member: str | None = None  # its path in a zip file that holds several


def unpacked(path: Path) -> Iterator[File]:
    """The file itself, or those within it. A workbook is a zip file too, and stays whole."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large("the file")
        with path.open("rb") as file:
            content = _limited(file, "the file")
    except OSError as error:
        raise JsspError(error.strerror) from error
    try:
        if content.startswith(_GZIP):
            inner = Path(path.stem) if path.suffix.lower() in (".gz", ".gzip") else path
            with gzip.open(io.BytesIO(content)) as packed:
                yield _checked(inner.stem, inner.suffix, _limited(packed, "unpacked, the file"))
        elif content.startswith(_ZIP) and not is_workbook(content):
            yield from _members(zipfile.ZipFile(io.BytesIO(content)), path)
        else:
            yield _checked(path.stem, path.suffix, content)
    except _BROKEN as error:
        raise JsspError(f"the file cannot be unpacked ({error})") from error


def is_workbook(content: bytes) -> bool:
    if not content.startswith(_ZIP):
        return False
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(entry.file_size for entry in archive.filelist) > MAX_BYTES:
        raise _too_large("unpacked, the file")
    if "mimetype" in archive.namelist():
        raise JsspError("an OpenDocument file; save it as .xlsx or CSV")
    return "[Content_Types].xml" in archive.namelist()


def is_companion(name: str) -> bool:
    """Whether a file is one of those that lie beside the data in a folder."""
    name = name.lower()
    return name.startswith((".", "~$", "readme", "licen")) or name in ("thumbs.db", "desktop.ini")


def _members(archive: zipfile.ZipFile, path: Path) -> Iterator[File]:
    names = sorted(entry.filename for entry in archive.filelist if not entry.is_dir())
    names = [name for name in names if not is_companion(PurePosixPath(name).name)]
    if not names:
        raise JsspError("the zip file holds nothing to read")
    if len(set(names)) < len(names):
        raise JsspError("the zip file holds two files of the same name")
    for name in names:
        inner = PurePosixPath(name)
        with archive.open(name) as packed:
            content = _limited(packed, "unpacked, the file")
        if len(names) == 1:
            yield _checked(path.stem.removesuffix(inner.suffix), inner.suffix, content)
        else:
            yield _checked(inner.stem, inner.suffix, content)._replace(member=name)


def _checked(name: str, suffix: str, content: bytes) -> File:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise JsspError("an old or encrypted Excel file; save it as .xlsx or CSV")
    is_packed = content.startswith((*_ZIP, _GZIP)) and not is_workbook(content)
    if is_packed or content[257:262] == b"ustar":
        raise JsspError("a tar file, or an archive within an archive; unpack it first")
    return File(name, suffix.lower(), content)


def _limited(file: IO[bytes] | gzip.GzipFile, what: str) -> bytes:
    """In pieces, since `read(limit)` reserves the whole limit at once."""
    content = io.BytesIO()
    while piece := file.read(_PIECE):
        if content.tell() + len(piece) > MAX_BYTES:
            raise _too_large(what)
        content.write(piece)
    return content.getvalue()


def _too_large(what: str) -> JsspError:
    return JsspError(f"{what} is beyond the limit of {MAX_BYTES // 2**20} MB")
