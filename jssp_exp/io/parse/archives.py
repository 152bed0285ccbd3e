"""Reads a file's bytes, unpacking gzip and zip files and enforcing the size limit."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import UnknownFormatError

_ZIP, _GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"
MAX_BYTES = 512 * 2**20
_CHUNK = 2**20
# zipfile raises RuntimeError for a password, and for an unknown compression method.
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    LZMAError,
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
)


class File(NamedTuple):
    """Holds the content of a file, or of a member of an archive."""

    name: str
    suffix: str
    content: bytes
    member: str | None = None  # This is its path in a zip file that holds several.


def read_files(path: Path) -> Iterator[File]:
    """Yield the file itself, or the members of an archive. An .xlsx file is not unpacked."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large("the file")
        with path.open("rb") as file:
            content = _read_limited(file, "the file")
    except OSError as error:
        raise JsspError(error.strerror) from error
    try:
        if content.startswith(_GZIP):
            inner = Path(path.stem) if path.suffix.lower() in (".gz", ".gzip") else path
            with gzip.open(io.BytesIO(content)) as packed:
                content = _read_limited(packed, "the unpacked file")
            yield _supported_file(inner.stem, inner.suffix, content)
        elif content.startswith(_ZIP) and not is_workbook(content):
            yield from _members(zipfile.ZipFile(io.BytesIO(content)), path)
        else:
            yield _supported_file(path.stem, path.suffix, content)
    except _ZIP_ERRORS as error:
        raise JsspError(f"the file cannot be unpacked ({error})") from error


def is_workbook(content: bytes) -> bool:
    if not content.startswith(_ZIP):
        return False
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(entry.file_size for entry in archive.filelist) > MAX_BYTES:
        raise _too_large("the unpacked file")
    if "mimetype" in archive.namelist():
        raise UnknownFormatError("this is an OpenDocument file; save it as .xlsx or CSV")
    return "[Content_Types].xml" in archive.namelist()


def is_auxiliary(name: str) -> bool:
    """Return whether a file in a folder holds no data, like a README or a hidden file."""
    name = name.lower()
    return name.startswith((".", "~$", "readme", "licen")) or name in ("thumbs.db", "desktop.ini")


def _members(archive: zipfile.ZipFile, path: Path) -> Iterator[File]:
    names = sorted(entry.filename for entry in archive.filelist if not entry.is_dir())
    names = [name for name in names if not is_auxiliary(PurePosixPath(name).name)]
    if not names:
        raise JsspError("the zip file holds no data files")
    if len(set(names)) < len(names):
        raise JsspError("the zip file holds two files of the same name")
    for name in names:
        inner = PurePosixPath(name)
        with archive.open(name) as packed:
            content = _read_limited(packed, "the unpacked file")
        if len(names) == 1:
            yield _supported_file(path.stem.removesuffix(inner.suffix), inner.suffix, content)
        else:
            yield _supported_file(inner.stem, inner.suffix, content)._replace(member=name)


def _supported_file(name: str, suffix: str, content: bytes) -> File:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise UnknownFormatError("this is an old or encrypted Excel file; save it as .xlsx or CSV")
    is_packed = content.startswith((*_ZIP, _GZIP)) and not is_workbook(content)
    if is_packed or content[257:262] == b"ustar":
        raise UnknownFormatError("this is a tar file or a nested archive; unpack it first")
    return File(name, suffix.lower(), content)


def _read_limited(file: IO[bytes] | gzip.GzipFile, what: str) -> bytes:
    """Read in chunks, since `read(limit)` allocates the whole limit at once."""
    content = io.BytesIO()
    while chunk := file.read(_CHUNK):
        if content.tell() + len(chunk) > MAX_BYTES:
            raise _too_large(what)
        content.write(chunk)
    return content.getvalue()


def _too_large(what: str) -> JsspError:
    return JsspError(f"{what} exceeds the limit of {MAX_BYTES // 2**20} MB")
