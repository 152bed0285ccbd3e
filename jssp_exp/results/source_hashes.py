"""The first source hash that a runs folder has seen for each AST hash of the user's code."""

from contextlib import suppress
from pathlib import Path

from jssp_exp.errors import JsspError
from jssp_exp.results.files import with_retries, write_atomically
from jssp_exp.results.folder import SOURCE_HASHES


def read_source_hash(runs_dir: Path, ast_hash: str) -> str | None:
    """Return the stored source hash, or None if this version of the code is new to the folder."""
    with suppress(FileNotFoundError, NotADirectoryError):
        return with_retries((runs_dir / SOURCE_HASHES / ast_hash).read_text)
    return None


def store_source_hash(runs_dir: Path, ast_hash: str, source_hash: str) -> None:
    """Store a source hash, unless the folder already has one for this AST hash."""
    if not (path := runs_dir / SOURCE_HASHES / ast_hash).exists():
        with suppress(JsspError):  # A sweep with nothing to do also works in a read-only folder.
            write_atomically(path, source_hash.encode())
