"""Every schedule format: round trips, violations and ambiguous files."""

import json
import random
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from forms import lines, npy, pair_rows, size, workbook

from jssp_exp import JsspError, load_instance
from jssp_exp.io import ReadOptions, as_numbered, job_orders_text, read_schedule, standard_text
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import InfeasibleSchedule, check_schedule, machine_orders
from jssp_exp.report.formats.documents import as_csv, as_markdown, as_workbook
from jssp_exp.report.formats.terminal import as_text
from jssp_exp.report.tables.schedule import Schedule, schedule_table

SHOP = Instance.from_routings(
    "shop", [[(0, 7), (1, 4), (2, 9)], [(1, 5), (2, 8), (0, 6)], [(2, 12), (0, 3), (1, 11)]]
)
STARTS = [0, 7, 20, 0, 12, 20, 0, 12, 15]
NAMED = load_instance(
    {"Axle": [("Lathe", 2.25), ("Saw", 1)], "Frame": [("Saw", 1.5), ("Lathe", 4)]}, name="named"
)


def random_shop(draw, is_classic, shortest=1, longest=99):
    count = draw.randint(1 if shortest == 0 else 3, 6)
    jobs = range(draw.randint(1 if shortest == 0 else 3, 6))
    routes = [
        draw.sample(range(count), count)
        if is_classic
        else draw.choices(range(count), k=draw.randint(1, 7))
        for _ in jobs
    ]
    routings = [[(m, draw.randint(shortest, longest)) for m in route] for route in routes]
    return Instance.from_routings("drawn", routings)


def random_schedule(shop, draw):
    """Return a random semi-active schedule, from an independent decoder."""
    genes = draw.sample(shop.job.tolist(), shop.operations)
    next_operation, starts = shop.first_operation.tolist(), [0] * shop.operations
    job_ends, machine_ends = [0] * shop.jobs, [0] * shop.machines
    for job in genes:
        at, next_operation[job] = next_operation[job], next_operation[job] + 1
        starts[at] = max(job_ends[job], machine_ends[shop.machine[at]])
        job_ends[job] = machine_ends[shop.machine[at]] = starts[at] + int(shop.duration[at])
    return starts


def by_job(shop, values):
    return [row.tolist() for row in np.split(np.array(values), shop.first_operation[1:-1])]


def by_machine(shop, starts):
    return [
        [s for _, s in sorted(zip(m, row, strict=True))]
        for m, row in zip(by_job(shop, shop.machine), by_job(shop, starts), strict=True)
    ]


def listing(shop, starts, letters, first=0):
    starts = np.array(starts)
    columns = {
        "j": shop.job + first,
        "o": np.arange(shop.operations) - shop.first_operation[shop.job] + first,
        "m": shop.machine + first,
        "s": starts,
        "d": shop.duration,
        "e": starts + shop.duration,
    }
    return np.column_stack([columns[letter] for letter in letters]).tolist()


def orders(shop, starts):
    return [order.tolist() for order in machine_orders(shop, starts)]


def job_orders(shop, starts, first=0):
    return [(shop.job[order] + first).tolist() for order in machine_orders(shop, starts)]


def makespan(shop, starts):
    return int(max(starts + shop.duration))


def labelled_table(shop, starts):
    rows = [
        [f"Job {j}", f"M{m}", float(s), d, e] for j, m, s, d, e in listing(shop, starts, "jmsde")
    ]
    return lines([["Job", "Machine", "Start", "Duration", "End"], *rows[::-1]], ",")


def or_tools(shop, starts):
    text = f"Solution:\nOptimal Schedule Length: {makespan(shop, starts)}.0\n"
    rows = listing(shop, starts, "jose")
    for machine, order in enumerate(orders(shop, starts)):
        text += f"Machine {machine}: " + "".join(
            "job_{}_task_{}   ".format(*rows[at]) for at in order
        )
        text += "\n           " + "".join("[{2},{3}]   ".format(*rows[at]) for at in order) + "\n"
    return text + "\nStatistics\n  - conflicts: 0\n"


def in_time_order(shop, starts):
    return np.argsort(starts, kind="stable")


def chromosome(shop, starts, first=0):
    return (shop.job[in_time_order(shop, starts)] + first).tolist()


TIMES = {
    "by job": lambda i, s: lines(by_job(i, s)),
    "with size and makespan": lambda i, s: lines(
        [size(i.routings), *by_job(i, s), [makespan(i, s)]]
    ),
    "labelled": lambda i, s: lines([[f"Job {j}:", *r] for j, r in enumerate(by_job(i, s))][::-1]),
    "flat": lambda i, s: lines([s], ","),
    "column": lambda i, s: lines([[one] for one in s]),
    "json list": lambda i, s: json.dumps(s),
    "json": lambda i, s: json.dumps(
        {
            "makespan": makespan(i, s),
            "start_times": by_job(i, s),
            "end_times": by_job(i, s + i.duration),
        }
    ),
    "records": lambda i, s: json.dumps(
        [dict(zip(["job", "task", "start"], row, strict=True)) for row in listing(i, s, "jos")]
    ),
    "table": labelled_table,
    "spaced table": lambda i, s: lines(
        [["Job", "Op", "End Time"], *listing(i, s, "joe", 1), ["Makespan:", makespan(i, s)]]
    ),
    "rows": lambda i, s: lines(listing(i, s, "jomsd")),
    "rows from 1": lambda i, s: lines(listing(i, s, "jmse", 1)),
    "short rows": lambda i, s: lines(listing(i, s, "jos")),
    "or-tools": or_tools,
    "json rows": lambda i, s: json.dumps(
        {"jobs": i.jobs, "seeds": [1, 2], "ops": [[*row, 0] for row in listing(i, s, "jomsd")]}
    ),
    "machine and start": lambda i, s: json.dumps({"plan": listing(i, s, "ms")}),
    "start and end by job": lambda i, s: json.dumps(by_job(i, listing(i, s, "se"))),
    "sheet": lambda i, s: workbook(Plan=by_job(i, s)),
    "npy": lambda i, s: npy(np.array(s)),
}
CLASSIC_TIMES = {
    "by machine": lambda i, s: lines(by_machine(i, s)),
    "under machines": lambda i, s: lines(
        [[f"M{m}" for m in range(i.machines)][::-1], *(r[::-1] for r in by_machine(i, s))]
    ),
}
ORDERS = {
    "job orders": job_orders_text,
    "job orders from 1": lambda i, s: lines(job_orders(i, s, 1)),
    "labelled orders": lambda i, s: lines(
        [[f"M{m}:", *r] for m, r in enumerate(job_orders(i, s)) if r][::-1]
    ),
    "operation orders": lambda i, s: json.dumps(
        {"makespan": makespan(i, s), "solution": orders(i, s)}
    ),
    "instance and orders": lambda i, s: standard_text(i) + lines([[makespan(i, s)], *orders(i, s)]),
    "job_sequences": lambda i, s: json.dumps(
        {"instance": {"jobs": i.routings}, "job_sequences": job_orders(i, s)}
    ),
}
SEQUENCES = {
    "printed chromosome": lambda i, s: f"size: 30\nbest sequence {chromosome(i, s)}\nvalue: 1.5",
    "chromosome from 1": lambda i, s: "Best chromosome: " + lines([chromosome(i, s, 1)]),
    "bare chromosome": lambda i, s: lines([chromosome(i, s)], ","),
    "numpy's chromosome": lambda i, s: np.array2string(np.array(chromosome(i, s)), 20),
    "json chromosome": lambda i, s: json.dumps(
        {"makespan": makespan(i, s), "history": [9, 8], "chromosome": chromosome(i, s)}
    ),
    "operations in turn": lambda i, s: lines([in_time_order(i, s) + 1]),
}
FORMS = TIMES | CLASSIC_TIMES | ORDERS | SEQUENCES


@pytest.fixture
def check(saved):
    def write_and_read(content, shop=SHOP, **options):
        return read_schedule(saved("plan", content), shop, ReadOptions(**options)).tolist()

    return write_and_read


@pytest.mark.parametrize("form", FORMS)
def test_round_trip(form, check):
    draw = random.Random(form)
    for index in range(30):
        shop = random_shop(draw, form in CLASSIC_TIMES or index % 2 or form == "job_sequences")
        starts = random_schedule(shop, draw)
        rows = by_machine(shop, starts)
        looks_like_steps = 2 * sum(row == sorted(row) for row in rows) >= len(rows)
        layout = "by_machine" if form == "by machine" and looks_like_steps else None
        assert check(FORMS[form](shop, starts), shop, layout=layout) == starts


@pytest.mark.parametrize("form", TIMES | CLASSIC_TIMES)
def test_an_infeasible_schedule_never_passes(form, check):
    draw = random.Random(form)
    for index in range(30):
        shop = random_shop(draw, form in CLASSIC_TIMES or index % 2)
        starts = random_schedule(shop, draw)
        starts[draw.choice(np.flatnonzero(starts))] -= 1  # nothing waited without need
        with pytest.raises(InfeasibleSchedule, match="starts before"):
            check(FORMS[form](shop, starts), shop)


def test_our_orders_read_back_in_tiny_instances_with_revisits_and_zero_durations(check):
    draw = random.Random(0)
    for index in range(400):
        shop = random_shop(draw, index % 2, shortest=0, longest=draw.choice([0, 1, 3]))
        starts = random_schedule(shop, draw)
        found = check(job_orders_text(shop, starts), shop)
        # Operations without a duration may have changed places, which can only save time.
        assert all(one <= other for one, other in zip(found, starts, strict=True))
        assert found == starts or not shop.duration.all()


def test_the_standard_text_is_the_instance_in_ticks(read, check):
    assert standard_text(NAMED) == "2 2\n0 225 1 100\n1 150 0 400\n"
    assert read("a", standard_text(NAMED)).fingerprint == NAMED.fingerprint
    assert check("0 225\n0 225", as_numbered(NAMED)) == check("0 2.25\n0 2.25", NAMED)
    assert job_orders_text(load_instance("ft06"), range(36)).startswith("0 1 2 3 4 5\n")


AWKWARD_NAMES = ["=1+1", "-5", "a|b", "*x* [y]", 'say "hi", ok', "#7", "旋盤 2", "Total", "1", "'q"]


@pytest.mark.parametrize("export", [as_csv, as_workbook, as_text, as_markdown])
@pytest.mark.parametrize("ending", ["", " with a very long name that must be folded 旋盤" * 2])
@pytest.mark.parametrize("ticks_per_unit", [1, 1000])
def test_our_exports_read_back(export, ending, ticks_per_unit, check):
    draw = random.Random(1)
    shop = random_shop(draw, is_classic=False, longest=3000)
    names = [name + ending for name in AWKWARD_NAMES]
    shop = replace(
        shop,
        job_names=tuple(names[: shop.jobs]),
        machine_names=tuple(names[::-1][: shop.machines]),
        operation_names=tuple(names[step] for _, step in listing(shop, shop.job, "jo")),
        ticks_per_unit=ticks_per_unit,
    )
    starts = random_schedule(shop, draw)

    def exported(stated):
        plan = SimpleNamespace(
            instance=shop, start_times=starts, notes=["Found by ga, seed 0, in 10 s."]
        )
        plan.in_units = Schedule(shop, starts, None).in_units
        plan.title = f"drawn: makespan {plan.in_units(stated):f} (best known 12)"
        return export(schedule_table(plan))

    assert check(exported(makespan(shop, starts)), shop) == starts
    if export is not as_csv:
        with pytest.raises(InfeasibleSchedule, match="not at its makespan"):
            check(exported(makespan(shop, starts) - 1), shop)


def table(*rows):
    return "job,machine,start,end\nAxle,Lathe,0,2.25\nFrame,Saw,0,1.5\n" + lines(rows, ",")


def changed(rows, row, column, value):
    rows[row][column] = value
    return lines(rows)


AXLE, FRAME = ["Axle", "Saw", 2.25, 3.25], ["Frame", "Lathe", 2.25, 6.25]


@pytest.mark.parametrize(
    ("content", "shop", "violation"),
    [
        (
            table(AXLE, ["Frame", "Lathe", 2, 6]),
            NAMED,
            "operation 1 of job Frame starts before operation 0 of job Axle on the same machine, "
            "Lathe, has ended: it starts at 2, and the other ends at 2.25",
        ),
        (table(AXLE), NAMED, "operation 1 of job Frame is missing"),
        (table(AXLE, FRAME, FRAME), NAMED, "line 6: job Frame has no further operation on machine"),
        (table(AXLE, [*FRAME[:3], 6]), NAMED, "line 5: .* Frame has the end 6.25, not 6"),
        ("makespan: 6\n" + table(AXLE, FRAME), NAMED, "ends at 6.25, not at its makespan 6"),
        ("Lathe: 1 0\nSaw: 0 1", NAMED, "cycle: operation 0 of job Axle on machine Lathe waits"),
        (changed(listing(SHOP, STARTS, "jomsd"), 4, 4, 9), SHOP, "line 5: .* duration 8, not 9"),
        (changed(listing(SHOP, STARTS, "jomsd"), 4, 2, 0), SHOP, "on machine 2, not on 0"),
        (changed(listing(SHOP, STARTS, "jomsd"), 4, 1, 0), SHOP, "line 5: .* listed twice"),
        (lines(listing(SHOP, STARTS, "jomsd")[1:]), SHOP, "operation 0 of job 0 is missing"),
        ("0 2 2\n1 0 2\n2 1 0", SHOP, "line 1: machine 0 lists job 2, which"),
        ("0 2 1\n1 0\n2 1 0", SHOP, "of job 2 is missing from the order of machine 1"),
        ("28\n0 2 1\n1 0 2\n2 1 0", SHOP, "ends at 29, not at its makespan 28"),
        (changed(by_job(SHOP, STARTS), 0, 0, -1), SHOP, "starts before time 0"),
    ],
    ids=range(14),
)
def test_a_violation_is_described_with_names_and_units(content, shop, violation, check):
    with pytest.raises(InfeasibleSchedule, match=f"plan: .*{violation}"):
        check(content, shop)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Segmentation fault", "no schedule was found"),
        ("0 7 20\n0 12 20", "6 numbers in 2 rows are not a schedule of shop"),
        (changed(by_job(SHOP, STARTS), 2, 2, 15.5), "line 3: .* 15.5 is not a multiple of 1"),
        (changed(by_job(SHOP, STARTS), 2, 2, 10**30), "too large"),
        ("job,start\nA,0", "line 2: shop has no job 'A'"),
        ("job,machine,duration\n0,0,7", "no column is named start or end among job, machine"),
        (standard_text(SHOP), "an instance, but no schedule"),
        (lines([[3, 3], *pair_rows(SHOP.routings)[::-1], *orders(SHOP, STARTS)]), "is not shop"),
        (json.dumps({"end_times": STARTS}), "not start times"),
        ("0 1 2 0 1 2 0 1 1", "the layout is uncertain, since most operations"),
        (lines(by_job(SHOP, STARTS + SHOP.duration)), "feasible as end times"),
        ("0 0 1\n0 1 2\n2 2 1", "uncertain; .* read.layout=job_sequence"),
        ("makespan: 20\n0 1 2 0 1 2 0 1 2", "not at its makespan 20; if its program fills gaps"),
        ("a [0,1,2,0,1,2,0,1,2]\nb [2,1,0,0,1,2,0,1,2]", "the lines 1, 2 could each be"),
        (json.dumps(SHOP.routings), "the layout is uncertain"),
        (lines(listing(SHOP, STARTS, "smoj")), "number its columns"),
    ],
    ids=range(17),
)
def test_an_unreadable_file_is_not_called_infeasible(content, cause, check):
    with pytest.raises(JsspError, match=cause) as caught:
        check(content)
    assert not isinstance(caught.value, InfeasibleSchedule)


def test_the_older_example_of_or_tools_prints_its_intervals_apart(check):
    rows = or_tools(SHOP, STARTS).replace("job", "Job").replace("task_", "").splitlines()[2:8]
    times = [f"Machine {machine}: {row}" for machine, row in enumerate(rows[1::2])]
    assert check("\n".join([*rows[::2], "Task Time Intervals", *times])) == STARTS


def test_a_layout_that_the_user_states_is_certain(check):
    with pytest.raises(InfeasibleSchedule, match="starts before"):
        check("0 1 2 0 1 2 0 1 1", layout="by_operation")
    assert check("0 0 1\n0 1 2\n2 2 1", layout="job_sequence") == check("0 0 1 0 1 2 2 2 1")


def test_columns_are_named_by_their_headings_or_numbers(check):
    rows = listing(SHOP, STARTS, "smoj")
    assert check(lines(rows), columns={"job": 4, "operation": 3, "start": 1}) == STARTS
    content = lines([["Ab", "Machine", "Op", "Job"], *rows], ",")
    with pytest.raises(JsspError, match=r"among Ab, Machine.* \+read.columns.start=HEADING"):
        check(content)
    assert check(content, columns={"start": "Ab"}) == STARTS


def test_two_feasible_layouts_are_refused(check):
    shop = Instance.from_routings("two", [[(0, 1), (1, 0)], [(1, 0), (0, 1)]])
    with pytest.raises(JsspError, match=r"read.layout=by_operation .* read.layout=job_orders"):
        check("0 1\n0 1", shop)
    assert check("0 1\n0 1", shop, layout="by_operation") == [0, 1, 0, 1]
    assert check("# job orders\n0 1\n0 1", shop) == [0, 1, 1, 1]


def test_a_file_that_fails_in_its_evident_layout_does_not_pass_as_another(check):
    shop = Instance.from_routings("two", [[(0, 3), (1, 2)], [(0, 1), (1, 1)], [(1, 4), (0, 1)]])
    swapped = "0 4\n3 6\n4 0"
    with pytest.raises(InfeasibleSchedule, match=r"same job.*read.layout=by_machine"):
        check(swapped, shop)
    assert check(swapped, shop, layout="by_machine") == [0, 4, 3, 6, 0, 4]


def test_floating_point_rounding_is_not_a_violation(check):
    assert check(lines([[start + 1e-10 for start in STARTS]])) == STARTS


def test_the_earliest_violation_is_named():
    with pytest.raises(InfeasibleSchedule, match="it starts at 11, and the other ends at 12"):
        check_schedule(SHOP, [0, 7, 20, 0, 11, 20, 0, 12, 14])


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_a_mutated_file_gives_a_feasible_schedule_or_a_jssp_error(form, check):
    draw = random.Random(form)
    clean = FORMS[form](SHOP, STARTS)
    clean = clean if isinstance(clean, bytes) else clean.encode()
    pieces = [b"", b"-", b"\n", b",", b" ", b'"', b"[", b"[]", b"{}", b"1e99", b"9" * 5000, b"null"]
    refusals = 0
    for _ in range(100):
        content = bytearray(clean)
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(content) + 1)
            content[at : at + draw.choice([0, 1, 1, 5, 40])] = draw.choice(pieces)
        try:
            check_schedule(SHOP, check(bytes(content)))
        except InfeasibleSchedule as error:
            assert "plan: " in str(error)
            refusals += 1
        except JsspError:
            refusals += 1
    assert refusals > 30
