"""Decodes a file's bytes, and detects the encoding if the user has not given it."""

import codecs
import re

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import UnknownFormatError
from jssp_exp.io.parse.source import Source

_BOM_CODECS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "big5"]
# This matches byte-order marks, zero-width characters and the DOS end-of-file character.
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)  # Data copied from Markdown has these.


def decode(content: bytes, source: Source) -> str:
    """Return the text with Unix line endings. A byte-order mark overrides the user's encoding."""
    declared = next((name for bom, name in _BOM_CODECS.items() if content.startswith(bom)), "")
    given = str(source.options.encoding or "")
    if given and not codecs.lookup(given).name.startswith(declared):
        source.ignores_encoding = True
        source.warnings.append(f"its byte-order mark says {declared}, so it is not read as {given}")
    encoding = declared or given or _guess_encoding(content, source)
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        raise JsspError(
            f"the file is not {encoding} text; {source.options.encoding_advice()}"
        ) from error
    if "\0" in text:
        raise UnknownFormatError("the file is not text")
    text = _INVISIBLE.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
    return _FENCE.sub("", text) if "```" in text else text


def _guess_encoding(content: bytes, source: Source) -> str:
    start = content[:4096]
    if start.count(0) > len(start) // 5:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        lenient = content.decode("utf-8", errors="replace")
        invalid_characters = lenient.count("\ufffd")
        if len(re.findall("[^\0-\x7f]", lenient)) > 3 * invalid_characters:
            line = content.count(b"\n", 0, error.start) + 1
            raise JsspError(
                f"line {line}: an invalid byte in a file that is otherwise UTF-8; retype the "
                f"line, or {source.options.encoding_advice()}"
            ) from error
        encoding = _guess_code_page(content)
        advice = source.options.encoding_advice()
        source.warnings.append(f"not UTF-8, so read as {encoding}; if names look wrong, {advice}")
        return encoding
    return "utf-8"


def _guess_code_page(content: bytes) -> str:
    # Western names have an accent here and there; other scripts fill whole words with high bytes.
    if re.search(rb"[\x80-\x9f\xa1-\xff]{4}", content):
        from charset_normalizer import from_bytes

        if best := from_bytes(content, cp_isolation=_OTHER_SCRIPTS).best():
            return _chinese_or_korean(content) or best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"


def _chinese_or_korean(content: bytes) -> str | None:
    """Tell GBK from CP949 by the lead bytes, since a few names are too little for statistics.

    Common characters of both use the same bytes, but Hangul has no lead byte above C8.
    """
    runs = re.findall(rb"[\x80-\xff]+", content)
    if not all(re.fullmatch(rb"([\xa1-\xa3\xb0-\xd7][\xa1-\xfe])+", run) for run in runs):
        return None
    lead_bytes = {first for run in runs for first in run[::2]}
    return "gbk" if max(lead_bytes) > 0xC8 else "cp949"
