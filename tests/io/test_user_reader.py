"""`read.reader`: the user's own parser for any other format."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from support import exp

from jssp_exp import JsspError, load_instance, load_results
from jssp_exp.cli.report import main

CONTENT = "Orders : 2\n\n[ORDER]\nSaw: 6\nDrill: 3\n\n[ORDER]\nDrill: 4\nSaw: 2\n"
MODULE = """
import re

def parse(path):
    blocks = path.read_text().split("[ORDER]")[1:]
    return [re.findall(r"(\\w+): (\\d+)", block) for block in blocks]
"""
ROUTINGS = [[(1, 6), (0, 3)], [(0, 4), (1, 2)]]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "week.dat").write_text(CONTENT)
    (tmp_path / "order_blocks.py").write_text(MODULE)
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    sys.modules.pop("order_blocks", None)


def test_a_reader_in_the_working_folder_parses_the_file(folder, capsys):
    path = list(sys.path)
    instance = load_instance("week.dat", reader="order_blocks.parse")
    assert (instance.name, instance.routings, sys.path) == ("week", ROUTINGS, path)
    main(["instances", "week.dat", "--reader", "order_blocks.parse"])
    assert instance.fingerprint in capsys.readouterr().out


@pytest.mark.slow
def test_the_config_key_names_a_reader(folder):
    exp("instances=week.dat read.reader=order_blocks.parse budget.evaluations=90", folder)
    assert load_results(folder / "runs").makespan.tolist() == [9]


@pytest.mark.parametrize("content", [CONTENT, "Hello", "<shop/>", '{"a": 1}', b"\x89PNG\0\0\0" * 9])
def test_the_refusal_of_an_unknown_format_names_the_option(content, read):
    with pytest.raises(JsspError, match=r"read\.reader=MODULE\.FUNCTION"):
        read("a", content)


def test_an_unsupported_archive_names_the_option_too(read):
    with pytest.raises(JsspError, match=r"old or encrypted Excel.*read\.reader"):
        read("a.xls", b"\xd0\xcf\x11\xe0 and so on")


def test_the_result_may_be_anything_that_load_instance_takes(folder):
    (folder / "standard.txt").write_text("2 2\n1 6 0 3\n0 4 1 2")
    for result in ROUTINGS, np.array(ROUTINGS), load_instance(ROUTINGS), "standard.txt":
        options = {"layout": "pairs"} if isinstance(result, np.ndarray) else {}
        found = load_instance("week.dat", reader=lambda _, result=result: result, **options)
        assert found.routings == ROUTINGS
    assert (
        load_instance("week.dat", reader=lambda _: load_instance("ft06").routings).best_known == 55
    )


def negative_instance(path):
    return replace(load_instance(ROUTINGS), duration=np.array([1, -1, 1, 1], np.int32))


@pytest.mark.parametrize(
    ("reader", "cause"),
    [
        (lambda _: [[(0, -3)]], "week.dat: in the reader's result: job 0: .* -3 is negative"),
        (negative_instance, "whole numbers from 0"),
        (lambda _: 7, "not as int"),
        (lambda _: None, "returned None"),
        (lambda path: int(path.read_text()), r"raised ValueError: .*\(test_user_reader.py, line"),
        ("no_such_module.parse", "cannot be imported .*No module named"),
        ("order_blocks.missing", "cannot be imported .*no attribute 'missing'"),
        ("order_blocks", "is not a function"),
        (3, "must name a function"),
    ],
)
def test_a_faulty_reader_gets_an_error_that_names_the_cause(reader, cause, folder):
    with pytest.raises(JsspError, match=cause):
        load_instance("week.dat", reader=reader)


def test_check_refuses_a_reader_that_could_only_be_meant_for_the_schedule(folder, capsys):
    with pytest.raises(SystemExit):
        main(["check", "ft06", "week.dat", "--reader", "order_blocks.parse"])
    assert "--reader parses only instance files" in capsys.readouterr().err
