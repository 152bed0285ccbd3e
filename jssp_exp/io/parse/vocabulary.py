"""Lists the words that are recognized in headings, keys, sheet titles and file names."""

import re

# These are the headings for each role of a column, in groups. An earlier group takes precedence.
ROLE_NAMES = {
    "job": (
        "job auftrag trabajo",
        "routing workorder productionorder",
        "order lot batch",
        "part product item",
    ),
    "operation": (
        "sequence seq step position pos operationsequence operationorder opseq oporder reihenfolge",
        "operation op oper arbeitsgang avo vorgang operacion",
        "task stage order",
    ),
    "machine": (
        "machine machines mach mc maschine maquina",
        "resource workcenter workcentre workstation station equipment",
    ),
    "duration": (
        "duration dur processingtime processtime proctime ptime pt operationtime optime "
        "processingduration dauer bearbeitungszeit duree duracion",
        "runtime time processing p zeit temps tiempo",
        "minutes hours seconds",
    ),
    "start": ("start starttime starttimes starts begin beginn startzeit inicio debut",),
    "end": ("end endtime finish finishtime completion completiontime stop ende endzeit fin",),
}
TIME_SUFFIXES = "s sec secs seconds min mins minutes h hr hrs hours d days"
ID_SUFFIXES = "id no nr num number index idx name"

# These patterns match a whole heading in lower case, without spaces and punctuation.
TERMS = {
    # These are too vague for one column, but clear for a series of columns or for a matrix.
    "machine letter": "m",
    "duration letter": "t|d",
    "machine matrix": ".*(machine|maschine|rout|(?<!job)(sequence|order)).*",
    "duration matrix": ".*(time|duration|dauer|zeit|processing).*",
    "matrix": "(job|task)*(machine|routing|duration|(processing)?time)s?"
    "(matrix|sequences?|orders?)?",
    # Further columns of an instance.
    "unit": "(time|duration|zeit)?(units?|uom|einheit)",
    "instance id": "(instance|problem|scenario)(id|no|name)?",
    "remark": "|(note|comment|remark|description|info|bemerkung|kommentar)s?",
    # Keys of nested data.
    "job list": "jobs(data|list)?|data|ops|operations|tasks|routings|orders",
    "job count": "(n|nb|num|no|number)?(of)?jobs(count)?|jobcount",
    "machine count": "(n|nb|num|no|number)?(of)?(machines|mchs)(count)?|machinecount",
    "job label": r"(j|job)\d+",
    "operation label": r"(o|op|operation|step|task)\d+",
    "machine label": r"(m|mc|machine)\d+",
    # Words in the names of two files that hold one instance.
    "duration file": r"(p|proc\w*)?times?|processing|proc|pt|durations?|dur|dauer|zeiten",
    "machine file": r"machines?|maschinen|mach|mc|rout\w+|orders?|seq(uences?)?",
    "any file": "matrix|jobs?|ops?|operations?",
    # Titles of a schedule.
    "start times": "start(ing)?(time)?s?",
    "schedule": "schedule|solution|operations|tasks|data|result",
    "job order": "job(order|sequence)s?",
    "operation order": "operation(order|sequence)s?",
    "machine order": "machine(order|sequence)s?",
    "order": "(order|sequence)s?",
    "chromosome": "(best)?(chromosome|genes|genome|individual|permutation)",
    "assignment": "ops|assignments?",
    # Columns of published results.
    "instance": "(test|benchmark|problem)?(inst(ance|anz|ancia)?|problem|benchmark|dataset|case)s?"
    "(id|name|file)?|(file)?name|file",
    "method": "(method|algo(rithm)?|alg|solver|arm|approach|heuristic|rule|model|config(uration)?"
    "|variant|policy|agent|engine|strategy|label|verfahren|algoritmo)(name|id)?",
    "seed": "(random)?(seed|run|trial|rep(eat|lica(te|tion)?|etition)?)(id|no|nr|number|index)?",
}

# These patterns match words within a heading.
UNSUPPORTED_DATA = re.compile(
    r"\b(set ?up|release|due|deadline|quantity|qty|predecessor|precedence|transport(ation)?|travel"
    r"|changeover|rust|ruest|weight|priority|cost|wait(ing)?|lag|arrival)(date|time|zeit(en)?)?s?\b"
)
SCHEDULE_DATA = re.compile(r"\b(start|end|finish|completion|solution)(time)?s?\b")
KNOWN_METHOD = re.compile(
    r"\b(ours?|proposed|[a-z]?(ga|ts|sa)|cp|sat|cpsat|mi?l?i?p|tools|ortools|cplex|gurobi|pso|aco"
    r"|tabu|annealing|genetic|memetic|search|exact|solver)\b"
)

# These words say what a column of published results measures. The first match counts.
MEASURES = {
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
STATISTICS = {
    **dict.fromkeys(["best", "min", "minimum"], "best"),
    **dict.fromkeys(["mean", "avg", "average", "av", "ave", "aver"], "mean"),
    **dict.fromkeys(["worst", "max", "maximum", "median", "med"], "other"),
}
STOP_WORDS = re.compile(r"f|c|value|val|result|solution|sol|score|cost|fitness|length|found|of|in")
