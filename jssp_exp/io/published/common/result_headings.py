"""What the heading of a column in a table of results says: its measure, and whose it is."""

import re
from functools import lru_cache
from typing import NamedTuple

from jssp_exp.io.parse.headings import plain_name

# A heading has the first of these measures that one of its words names.
_MEASURES = {
    "gap": "gap gaps error err dev deviation rpd arpd prd rd re mre are ratio diff difference "
    "delta δ improvement gain percent pct rel relative abweichung std stdev stddev sd σ var "
    "variance ci spread range rank rate speedup",
    "time": "time times runtime walltime cputime elapsed duration seconds second sec secs cpu "
    "wall clock ms minutes hours zeit laufzeit temps tiempo tempo 时间 时长 время",
    "bound": "lb ub bound bounds lower upper bks bk bkv known optimum optimal optima opt "
    "reference ref target literature lit record sota optimo otimo óptimo ótimo schranke 最优解 "
    "下界 上界",
    "status": "status state feasible feasibility valid solved success verified",
    "failure": "infeasible unsolved failed invalid violations",
    "count": "size dim dimension jobs job machines machine ops operations tasks nxm id no nr "
    "index unnamed iterations iteration iters iter evaluations evals fes generations generation "
    "gen steps nodes branches conflicts population pop count num number runs budget limit year "
    "memory epoch epochs episodes tardiness flowtime idle utilization reward",
    "hardware": "hardware processor",
    "makespan": "makespan makespans cmax mksp objective obj",
}
_MEASURE_OF = {word: kind for kind in reversed(_MEASURES) for word in _MEASURES[kind].split()}
_STATISTICS = {
    **dict.fromkeys(["best", "min", "minimum"], "best"),
    **dict.fromkeys(["mean", "avg", "average", "av", "ave", "aver"], "mean"),
    **dict.fromkeys(["worst", "max", "maximum", "median", "med"], "other"),
}
_FILLERS = re.compile(r"f|c|value|val|result|solution|sol|score|cost|fitness|length|found|of|in")
_SECONDS = {"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1, "minutes": 60, "hours": 3600}
_ROLE_NAMES = {
    "instance": r"(test|benchmark|problem)?(inst(ance|anz|ancia)?|problem|benchmark|dataset|case)s?"
    r"(id|name|file)?|(file)?name|file",
    "method": r"(method|algo(rithm)?|alg|solver|arm|approach|heuristic|rule|model|config(uration)?"
    r"|variant|policy|agent|engine|strategy|label|verfahren|algoritmo)(name|id)?",
    "seed": r"(random)?(seed|run|trial|rep(eat|lica(te|tion)?|etition)?)(id|no|nr|number|index)?",
}
_WORD = re.compile(r"[A-Z]?[a-z]+\d*|[A-Z]+(?![a-z])\d*|[^\W_]+|[%#]")
_UNIT = re.compile(r"[(\[] ?(s|secs?|seconds|ms|min|h) ?[)\]]", re.IGNORECASE)
_RUN = re.compile(r"(?<![a-z])(run|seed|trial)[ _#=]?\d+", re.IGNORECASE)


class Heading(NamedTuple):
    measure: str  # empty if the heading does not say, as that of a method does not
    statistic: str  # best, mean, other or run, if it says
    method: str  # the rest of the heading
    seconds: float | None = None  # how many its unit has, if it is a time with a unit


def names_role(role: str, heading: str) -> bool:
    return bool(re.fullmatch(_ROLE_NAMES[role], plain_name(heading)))


@lru_cache(maxsize=4096)
def meaning_of(heading: str) -> Heading:
    text = re.sub(r"(?<![a-z])c[ _]?max|make[ _-]span", "cmax", heading[:200], flags=re.IGNORECASE)
    text = re.sub(r"±.*|\+/-.*", "", text)
    unit = _UNIT.search(text)
    text, runs = _RUN.subn("", _UNIT.sub("", text))
    if _measure(_words(outside := re.sub(r"\(.*", "", text))) == "makespan":
        # Makespan (gap) starts with makespans, while Makespan (best known) holds none.
        text = outside if _measure(_words(text)) == "gap" and "gap" in text.lower() else text
    words = _words(text)
    measure = _measure(words) or ("time" if unit else "")
    statistic = "run" if runs else next(filter(None, map(_statistic, re.split("[(/]", text))), "")
    seconds = None
    if measure == "time":
        units = [unit[1].lower()] if unit else words
        factors = _SECONDS | {"ms": 0.001} | ({"min": 60, "h": 3600} if unit else {})
        seconds = next((factors[word] for word in units if word in factors), None)
    method = _WORD.sub(lambda word: "" if _is_ours(word[0].casefold(), measure) else word[0], text)
    method = re.sub(r"\([\W_]*\)|\[[\W_]*\]", "", method)
    return Heading(measure, statistic, " ".join(method.split()).strip(" ._-:/,"), seconds)


def _words(text: str) -> list[str]:
    return [word.casefold() for word in _WORD.findall(text)]


def _measure(words: list[str]) -> str:
    found = {_MEASURE_OF[word] for word in words if word in _MEASURE_OF}
    rest = [word for word in words if word not in _STATISTICS]
    if "%" in words:
        found.add("gap")
    if rest[-1:] in (["t"], ["s"]) or any(word.endswith("time") for word in words):
        found.add("time")
    if "#" in words or (rest and set(rest) <= {"n", "m", "x", "j"}):
        found.add("count")
    return next((measure for measure in _MEASURES if measure in found), "")


def _statistic(text: str) -> str:
    """The mean of the best values is a mean."""
    found = {_STATISTICS.get(word) for word in _words(text)}
    return next((statistic for statistic in ("mean", "other", "best") if statistic in found), "")


def _is_ours(word: str, measure: str) -> bool:
    is_measure = _MEASURE_OF.get(word) == measure or (measure == "time" and word in ("s", "t"))
    return is_measure or word in _STATISTICS or bool(_FILLERS.fullmatch(word))
