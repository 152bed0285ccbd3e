"""Parses JSON, Python literals, OPL and MiniZinc data, without executing any code."""

import json
import re
from decimal import Decimal, DecimalException
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.headings import means, simplify
from jssp_exp.io.parse.numbers import whole_number
from jssp_exp.io.parse.source import Source

_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]]|\[[-\d\s,.]*\]\s*\Z)')
_STRING = r'''"""(?s:.*?)"""|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*\''''
_COMMENT = re.compile(rf"({_STRING})|(?:#|//|%).*|/\*(?s:.*?)\*/")
_NESTED = r"(?:(?:np\.|numpy\.)?array\(\s*)?(?:[\[(]\s*[\[(<{|]|\{\s*[\"'\d<]|array[23]d\s*\()"
_NAME = r"(?:^|(?<=;))[ \t]*(\w+)[ \t]*(?::[^=\n]*)?=(?!=)\s*"
_ASSIGNMENT = re.compile(_NAME, re.MULTILINE)
_HAS_DATA = re.compile(rf"\A\s*{_NESTED}|{_NAME}{_NESTED}", re.MULTILINE)
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>-?\d+(?:\.(?!\.)\d*)?(?:[eE][-+]?\d+)?)|(?P<string>{_STRING})"
    r"|(?P<other>\[\||\|\]|\.\.|[A-Za-z_][\w.]*|\S|\Z))"
)
_STATEMENT_END = re.compile(r"[ \t]*(;|$)", re.MULTILINE)
_SEARCH_LIMIT = 100_000  # The data must begin within this many characters.
_CLOSERS = {"[": "]", "(": ")", "<": ">", "{": "}"}
_CONSTANTS = {
    **dict.fromkeys(["None", "null"]),
    **dict.fromkeys(["True", "true"], True),
    **dict.fromkeys(["False", "false"], False),
}


def parse_literals(text: str, source: Source) -> Any:
    """Return the lists and mappings in a text, or None if it is in none of these languages."""
    # This replaces no-break spaces.
    text = text if text.isascii() else re.sub(r"[^\S\n]", " ", text)
    try:
        if source.suffix in (".json", ".jsonl") or _JSON.match(text):
            try:
                return _parse_json(text, source)
            except json.JSONDecodeError as error:
                if source.suffix in (".json", ".jsonl") or text.lstrip().startswith('{"'):
                    raise JsspError(f"line {error.lineno}: broken JSON: {error.msg}") from error
        start = _strip_comments(text[:_SEARCH_LIMIT])
        is_data = source.suffix in (".dzn", ".py") or _HAS_DATA.search(start)
        return _Parser(_strip_comments(text)).document(source) if is_data else None
    except (RecursionError, DecimalException, ValueError) as error:
        raise JsspError("the data is nested too deeply, or has a number too large") from error


def _strip_comments(text: str) -> str:
    return _COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)


def _parse_json(text: str, source: Source) -> Any:
    if source.suffix == ".jsonl":
        text = "[" + "\n".join(f"{line}," if line.strip() else "" for line in text.split("\n"))
        text = text.rstrip().removesuffix(",") + "]"
    value = json.loads(
        text, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=_unique_mapping
    )
    return [] if value is None else value


def _unique_mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise JsspError(f"the key '{key}' is listed twice in one object")
        found[key] = value
    return found


class _Parser:
    """Parses Python, OPL and MiniZinc data, which differ only in their brackets and commas."""

    def __init__(self, code: str) -> None:
        self._code, self._position = code, 0
        self._variables: dict[str, Any] = {}

    def document(self, source: Source) -> Any:
        if self._peek() in _CLOSERS:
            value = self._value()
            if self._code[self._position :].strip("; \t\n"):
                raise self._error("something follows the data")
            return value
        end, other_code = 0, []
        while assignment := _ASSIGNMENT.search(self._code, max(end, self._position)):
            name, self._position = assignment[1], assignment.end()
            try:
                value = self._value()
                if not _STATEMENT_END.match(self._code, self._position):
                    raise self._error(f"'{name}' is computed, and no code is executed")
            except JsspError:
                if re.compile(_NESTED).match(self._code, assignment.end()):
                    raise
                self._position = assignment.end()
                continue
            if isinstance(value, list | dict) and self._variables.get(name) and value:
                raise self._error(f"'{name}' is set twice")
            self._variables[name] = value or self._variables.get(name, value)
            other_code.append(self._code[end : assignment.start()])
            end = self._position
        self._check_other_code("\n".join([*other_code, self._code[end:]]), source)
        return self._variables

    def _check_other_code(self, code: str, source: Source) -> None:
        for name, value in self._variables.items():
            change = rf"\b{name}(\[.*\])?\s*(\.(append|extend|insert|pop|remove)\(|[-+*]?=(?!=))"
            if value and isinstance(value, list | dict) and re.search(change, code):
                raise JsspError(f"code changes '{name}', and no code is executed")
        if code.strip("; \t\n"):
            source.warnings.append("only literal data is read; the code around it is ignored")

    def _error(self, cause: str) -> JsspError:
        line = self._code.count("\n", 0, self._position) + 1
        return JsspError(f"line {line}: {cause}")

    def _token(self) -> re.Match[str]:
        token = _TOKEN.match(self._code, self._position)
        assert token  # The pattern matches any character, and the end.
        return token

    def _peek(self) -> str:
        return self._token()[0].strip()

    def _skip(self, text: str) -> bool:
        token = self._token()
        if token["other"] == text:
            self._position = token.end()
        return token["other"] == text

    def _value(self) -> Any:
        token = self._token()
        self._position, text = token.end(), token[0].strip()
        if token["number"]:
            return int(text) if text.isdecimal() else Decimal(text)
        if token["string"]:
            return text[1:-1]
        if text in _CLOSERS:
            return self._items(_CLOSERS[text])
        if text == "[|":
            return self._matrix()
        if text in ("array2d", "array3d") and self._skip("("):
            return self._reshaped(text)
        if text in ("array", "np.array", "numpy.array") and self._skip("("):
            arguments = self._items(")")
            return arguments[0] if len(arguments) == 1 else arguments
        if text in _CONSTANTS:
            return _CONSTANTS[text]
        if not text:
            raise self._error("the data is truncated: a bracket is not closed")
        raise self._error(f"'{text[:40]}' is not a literal, and no code is executed")

    def _items(self, closer: str) -> Any:
        items, pairs = [], []
        while not self._skip(closer):
            item = self._value()
            if closer == "}" and self._skip(":"):
                pairs.append((str(item), self._value()))
            else:
                items.append(item)
            self._skip(",")
        if items and pairs:
            raise self._error("a mapping has an entry without a key")
        return _unique_mapping(pairs) if pairs else items

    def _matrix(self) -> list[list[Any]]:
        rows: list[list[Any]] = [[]]
        while not self._skip("|]"):
            if self._skip("|"):
                rows.append([])
            else:
                rows[-1].append(self._value())
                self._skip(",")
        return rows

    def _reshaped(self, call: str) -> list[list[Any]]:
        """Parse MiniZinc's `array2d(ROWS, COLUMNS, [...])`, whose index sets may be undefined.

        The third index set of `array3d` must be that of pairs, which are flattened into the rows.
        """
        depth = int(call[5])
        sets = re.compile("([^,]*)," * depth).match(self._code, self._position)
        self._position = sets.end() if sets else self._position
        arguments = self._items(")")
        if not sets or len(arguments) != 1 or not isinstance(cells := arguments[0], list):
            raise self._error(f"{call} takes {depth} index sets and a list")
        rows, width, *third = (self._size(one.strip()) for one in sets.groups())
        if third not in ([], [2]):
            raise self._error("the last index set of array3d must be that of a pair, such as 1..2")
        if "job" in sets[2].casefold() and "job" not in sets[1].casefold():
            raise self._error(f"{call} has a column for each job; it needs a row for each")
        width = width * (depth - 1) if width else len(cells) // rows if rows else None
        if not width or len(cells) != width * (rows or len(cells) // width):
            raise self._error(
                f"{call}'s sizes are not given, or disagree with its {len(cells)} numbers"
            )
        return [cells[first : first + width] for first in range(0, len(cells), width)]

    def _size(self, index_set: str) -> int | None:
        if ends := re.fullmatch(r"(\d+)\s*\.\.\s*(\w+)\s*(?:-\s*(\d+))?", index_set):
            last = whole_number(self._variables.get(ends[2], ends[2]))
            size = last - int(ends[3] or 0) - int(ends[1]) + 1 if last else 0
            return size if size > 0 else None
        counts = [v for name, v in self._variables.items() if means(name, "job count")]
        is_jobs = counts and simplify(index_set) in ("job", "jobs")
        return whole_number(counts[0]) if is_jobs else None
