"""Tables of results as papers and repositories have them."""

import json
import random

import pytest
from forms import aligned, lines, markdown, workbook

from jssp_exp import JsspError
from jssp_exp.io import InstanceNames, parse_named_columns, read_published

NAMES = InstanceNames({})
WIDE = [
    ["Problem", "Size", "BKS", "GA", "Time", "Tabu", "Gap"],
    ["ft10", "10x10", 930, 951, 1200, 930, 0],
    ["la21", "15x10", 1046, 1090, 1300, 1050, 0.4],
]
LONG = [
    ["ID", "Instance", "Solver", "Optimum", "Result", "CPU"],
    [1, "ft10", "GA", 930, 951, 1200],
    [2, "ft10", "Tabu", 930, 930, 1000],
    [3, "la21", "GA", 1046, 1090, 1300],
    [4, "la21", "Tabu", 1046, 1050, 1100],
]
BOTH = {"GA": {"ft10": 951, "la21": 1090}, "Tabu": {"ft10": 930, "la21": 1050}}


@pytest.fixture
def results(saved):
    def read(content, columns=None, field="makespan"):
        found = read_published(saved("paper.txt", content), NAMES, parse_named_columns(columns))
        known = {one.name: [f for f in one.results if NAMES.find(f.instance)] for one in found}
        return {
            name: {NAMES.find(one.instance): float(getattr(one, field)) for one in figures}
            for name, figures in known.items()
        }

    return read


def boxed(rows, bar="|", rule="+----+----+"):
    header, *body = (f"{bar} " + f" {bar} ".join(map(str, row)) + f" {bar}" for row in rows)
    return "\n".join([rule, header, rule, *body, rule])


def latex(rows):
    bold = [[rf"\textbf{{{cell}}}$^{{*}}$" if cell == 930 else cell for cell in r] for r in rows]
    header, *body = (" & ".join(map(str, row)) + r" \\" for row in bold)
    return "\n".join(
        [
            r"\begin{table}[t] \caption{On la21 \& more, 30 runs} % a & b",
            r"\begin{tabular}{@{}l*{6}{r}@{}} \toprule",
            *(header, r"\midrule", *body, r"\bottomrule \end{tabular} \end{table}"),
        ]
    )


def bold(rows):
    return [[f"**{cell}**" if cell in (930, "GA", "la21") else cell for cell in r] for r in rows]


FORMS = {
    "csv": lambda rows: lines(rows, ","),
    "titled": lambda rows: "Table 3, results on ft10 and la21\n\n" + lines(rows, ","),
    "semicolons": lambda rows: lines(rows, ";").replace(".", ",").encode("utf-8-sig"),
    "tabs": lambda rows: lines(rows, "\t").encode("utf-16"),
    "spaces": lines,
    "aligned": lambda rows: aligned([["Our results"], rows[0], ["-" * 20], *rows[1:]]),
    "markdown": lambda rows: (
        f"# Results\n\nWe ran ft10 for 60 s.\n\n{markdown(bold(rows))}\nBye, 2"
    ),
    "boxed": boxed,
    "drawn": lambda rows: boxed(rows, "│", "├────┼────┤"),
    "latex": latex,
    "workbook": lambda rows: workbook(About=[["Hello"]], Runs=[["Table 3"], [], *rows]),
    "margin": lambda rows: workbook(Runs=[[None, "Table 3"], *([None, *row] for row in rows)]),
    "records": lambda rows: json.dumps([dict(zip(rows[0], r, strict=True)) for r in rows[1:]]),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("rows", [WIDE, LONG], ids=["wide", "long"])
def test_each_method_in_each_form(rows, form, results):
    assert results(FORMS[form](rows)) == BOTH


@pytest.mark.parametrize(
    "content",
    [
        ",GA,Tabu\nFT10(10x10),951,930*\nLA 21,1090,1050\nCustom(5x5),3,4\nAverage,1020.5,n.a.",
        "instance,GA_makespan,GA_walltime,Tabu Cmax\nd/mt10.txt,951,999,930\nla_21,1090,1999,1050",
        "INSTANCE;GA;Tabu;LOWER BOUND\nFT10;951;930;930\nLA21;1.090;1.050;1.046",
        "      GA  Tabu\nft10  951  930\nla21  1,090  1,050",
        "Method,ft10,la21\nGA,951,1090\nTabu,930,1050",
        "Name,GA,Tabu,Name,GA,Tabu\nft10,951,930,la21,1090,1050",
        "Name,GA,Tabu\nft10,951,930\n\nName,Tabu,GA\nla21,1050,1090\n\nName,GA (s)\nft10,999",
        "instance,method,cmax\nft10,GA,951\n,Tabu,930\nla21,GA,1090\n,Tabu,1050",
        ",Makespan,,Time,\nProblem,GA,Tabu,GA,Tabu\nft10,951,930,999,999\nla21,1090,1050,1999,1999",
        "On ft10 we took 60 s\n| Name | GA | Tabu |\n|-|-|-|\n| [ft10](a.md) | 951 (2.3%) | 930 |\n"
        "| `la21` | 1090 ± 4 | 1050",
        "  name   GA  Tabu\n0  ft10  951  930\n1  la21  1090  1050",
        workbook(
            GA=[["Case", "Cmax"], ["ft10", 951], ["la21", 1090]],
            Tabu=[["Case", "Cmax"], ["ft10", 930], ["la21", 1050]],
        ),
    ],
    ids=range(12),
)
def test_other_arrangements(content, results):
    assert results(content) == BOTH


def test_headings_over_several_columns(results):
    content = r"""\begin{tabular}{lrrrr}
        \multirow{2}{*}{Inst.} & \multirow{2}{*}{$n \times m$} & \multicolumn{3}{c}{GA~\cite{a}} \\
        \cmidrule(lr){3-5} & & Best & $C_{\max}$ avg. & $t$ (s) \\ \hline
        ft10 & $10 \times 10$ & {\bf 937} & 951.5 & 12 \\
    \end{tabular}"""
    for field, value in ("makespan", 951.5), ("best", 937), ("seconds", 12):
        assert results(content, field=field) == {"GA": {"ft10": value}}


@pytest.mark.parametrize(
    "heading",
    [
        "Time",
        "cpuTime",
        "t",
        "GA (s)",
        "Gap %",
        "RPD",
        "makespan_std",
        "Optimum",
        "Best known",
        "UB",
        "n_jobs",
        "iterations",
    ],
)
def test_no_other_measure_passes_for_makespans(heading, results):
    """Although its numbers are as large as makespans."""
    with pytest.raises(JsspError, match=r"no column was recognized .*; the columns are Name"):
        results(f"Name,{heading}\nft10,999\nla21,1111")


@pytest.mark.parametrize(
    ("content", "cause", "columns"),
    [
        ("Name,Optimo2,X\nft10,930,951\nla21,1046,1090", "Optimo2 may hold bounds", "makespan=X"),
        ("Name,Best,GA\nft10,940,951\nla21,1050,1090", "unclear.* Name, Best, GA", "makespan=GA"),
        ("Name,Cmax,Moves\nft10,951,999\nla21,1090,3", "unclear", "instance=Name,makespan=cmax"),
        ("ft10,940,951\nla21,1050,1090", "instance=1,makespan=2,makespan=3", {"makespan": 3}),
        ("Name,LB,UB\nft10,930,951\nla21,1046,1090", "--published-columns ", "makespan=UB"),
    ],
)
def test_what_is_unclear_is_refused_and_can_be_named(content, cause, columns, results):
    with pytest.raises(JsspError, match=cause):
        results(content)
    assert list(results(content, columns).values()) == [BOTH["GA"]]


@pytest.mark.parametrize(
    "content",
    [
        "name,GA,TS\nft10,timeout,930\nla21,1090,1050",
        "name,GA,TS\nft10,-1,930\nla21,1090,1050",
        "name,GA status,GA,TS status,TS\nft10,No solution,999,TIMEOUT,930\nla21,ok,1090,ok,1050",
        "name,algo,cmax,feasible\nft10,GA,999,False\nft10,TS,930,True\nla21,GA,1090,1\nla21,TS,1050,1",
        "name,algo,cmax,note\nft10,GA,999,infeasible\nft10,TS,930,\nla21,GA,1090,\nla21,TS,1050,",
    ],
)
def test_what_is_marked_as_unsolved_is_ignored(content, results):
    assert results(content) == {"GA": {"la21": 1090}, "TS": BOTH["Tabu"]}


def test_only_a_time_with_a_unit_counts_as_seconds(results):
    content = "name,cmax,{}\nft10,951,1500"
    assert str(results(content.format("time"), field="seconds")["paper"]["ft10"]) == "nan"
    assert results(content.format("time"), "seconds=time", "seconds") == {"paper": {"ft10": 1500}}
    assert results(content.format("time_ms"), field="seconds") == {"paper": {"ft10": 1.5}}


def test_a_column_that_only_credits_each_result_makes_no_entries(results):
    content = "instance,makespan,algorithm,initial makespan\nft10,951,GA,999\nla21,1090,TS,1999"
    assert results(content) == {"paper": BOTH["GA"]}


def test_optimal_results_with_their_times_are_not_bounds(results):
    content = "inst.id,total.time.min,best.f.min\nft10,999,930\nla21,1500,1046"
    assert results(content) == {"paper": {"ft10": 930, "la21": 1046}}


def test_a_missing_cell_between_spaces_is_refused(results):
    with pytest.raises(JsspError, match="line 3: 2 cells under a header of 3"):
        results("Name  GA  TS\nft10  951  930\nla21       1050\nla01  666  666")


@pytest.mark.parametrize("form", FORMS)
def test_a_mutated_table_is_read_or_gets_a_jssp_error(form, results):
    draw, outcomes = random.Random(form), set()
    pieces = [b"", b"-", b"\n", b",", b" ", b'"', b"|", b"&", b"{", b"1e999", b"ft06", b"\xff"]
    for rows in [WIDE, LONG] * 30:
        clean = FORMS[form](rows)
        content = bytearray(clean if isinstance(clean, bytes) else clean.encode())
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(content) + 1)
            content[at : at + draw.choice([0, 1, 5, 40])] = draw.choice(pieces)
        try:
            assert results(bytes(content))
        except JsspError as error:
            assert "paper.txt" in str(error)
            outcomes.add("refused")
    assert outcomes


@pytest.mark.parametrize("footer", ["", "\n,,\n,Spread:,0.3"])
@pytest.mark.parametrize("heading", ["agent", "model", "rule"])
def test_makespans_under_a_heading_for_method_names_are_a_method(heading, footer, results):
    found = results(f",{heading},Tabu\nft10,951,930\nla21,1090,1050{footer}")
    assert found == {heading: BOTH["GA"], "Tabu": BOTH["Tabu"]}


def test_numbers_that_tell_the_rows_of_an_instance_apart_still_name_methods(results):
    found = results("name,config,cmax\nft10,1000,951\nft10,2000,930")
    assert found == {"1000": {"ft10": 951}, "2000": {"ft10": 930}}


def test_a_footer_gets_a_note(saved):
    (method,) = read_published(saved("a.csv", "name,GA\nft10,951\n,0.3"), NAMES, {})
    assert method.notes == ["Ignored footer rows of a.csv: line 3."]


SECONDS = [["ft06", 0.4], ["ft10", 21.5], ["la01", 0.9], ["la21", 1100.5]]


@pytest.mark.parametrize(
    ("rows", "heading", "cause"),
    [
        (SECONDS, "Solver", "such as 0.4, which is below the lower bound"),
        (SECONDS, "makespan", "such as 0.4, which is below the lower bound"),
        ([["ft10", 80000], ["la21", 95000]], "Solver", "far above the best known"),
        ([["ft10", 930], ["abz8", 600], ["yn3", 800]], "Solver", "below the lower bound"),
        ([["ft10", 930], ["la21", 1046], ["yn3", 800]], "LB", "its numbers are lower bounds"),
    ],
)
def test_a_named_column_is_judged_as_a_whole(rows, heading, cause, results):
    with pytest.raises(JsspError, match=f"the column {heading} holds no makespans: .*{cause}"):
        results(latex([["Instance", heading], *rows]), f"makespan={heading}")


def test_a_column_of_seconds_under_a_makespan_heading_is_ignored_beside_others(results):
    rows = [[name, seconds, 2 * NAMES.bounds(name).best_known] for name, seconds in SECONDS]
    assert list(results(lines([["name", "A cmax", "B cmax"], *rows], ","))) == ["B"]


def test_zeros_for_failed_runs_do_not_count_against_a_column(results):
    assert results("instance,makespan\nft06,0\nla01,0\nft10,951")["paper"]["ft10"] == 951


@pytest.mark.parametrize("interval", [r"[1001,\,1071]", "[640,688]", "(1001, 1071)"])
def test_an_interval_is_not_a_makespan(interval, results):
    content = latex([["Instance", "Solver"], ["ft10", 951], ["la21", interval]])
    with pytest.raises(JsspError, match="is an interval"):
        results(content, "makespan=Solver")


def test_a_named_column_of_seconds_must_belong_to_a_method(results):
    with pytest.raises(JsspError, match="one column of seconds for each method"):
        results(lines(WIDE, ","), "seconds=Time")
