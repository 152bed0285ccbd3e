"""The guide to new formats, followed step by step."""

import re

import pytest
from support import ROOT
from test_readers import SAVED

from jssp_exp import JsspError
from jssp_exp.io import load
from jssp_exp.report.formats.terminal import as_text
from jssp_exp.report.tables.instances import instances_table

PAGE = (ROOT / "docs/how-to/new-format.md").read_text()
FILES = dict(re.findall(r'^```\w+ title="(.*?)"\n(.*?)^```', PAGE, re.MULTILINE | re.DOTALL))


def test_one_module_and_one_line_add_a_format(read, monkeypatch):
    with pytest.raises(JsspError, match="no instance was found"):
        read("shop.route", FILES["shop.route"])
    module = {}
    exec(FILES["jssp_exp/io/instances/arrows.py"], module)
    (name,) = re.findall(r'^ +"(.*)": arrows\.read,$', PAGE, re.MULTILINE)
    monkeypatch.setattr(load, "INSTANCE_FORMATS", {name: module["read"]} | load.INSTANCE_FORMATS)
    shop = read("shop.route", FILES["shop.route"])
    assert (shop.machine_names, shop.ticks_per_unit) == (("Lathe", "Saw", "Weld"), 10)
    assert shop.routings == [[(1, 15), (2, 40)], [(0, 20), (1, 10), (2, 5)]]
    assert as_text(instances_table([shop])) in PAGE
    for save in SAVED.values():
        assert read("shop.route", save(FILES["shop.route"])).routings == shop.routings
    assert read("other.txt", "# machine -> duration\n1 1\n0 5").routings == [[(0, 5)]]
    with pytest.raises(JsspError, match="line 1: the duration -4 is negative"):
        read("shop.route", FILES["shop.route"].replace("4", "-4"))
    with pytest.raises(JsspError, match=f"a step and an arrow.* Supported formats: {name}"):
        read("notes.txt", "Hello")


def test_the_guides_reader_gives_the_same_instance(read):
    module = {}
    exec(FILES["arrows.py"], module)
    instance = read("shop.route", FILES["shop.route"], reader=module["parse"])
    assert as_text(instances_table([instance])) in PAGE
