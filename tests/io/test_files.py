"""Compressed files, size limits, published bounds and the validation of options."""

import csv
import gzip
import tracemalloc
from collections import Counter

import pytest
from forms import FORMS, zipped

from jssp_exp import JsspError, load_instance
from jssp_exp.io import ReadOptions, load_instances
from jssp_exp.io.parse import archives
from jssp_exp.problem import catalog
from jssp_exp.problem.instance import Instance
from jssp_exp.resources import INSTANCES, PACKAGE

SHOP = [[(0, 7), (1, 4), (2, 9)], [(1, 5), (2, 8), (0, 6)], [(2, 12), (0, 3), (1, 11)]]
TEXT = FORMS["pairs.txt"](SHOP).encode()


@pytest.mark.parametrize("form", ["pairs.txt", "long.csv", "long.xlsx", "single.fjs", "batch.npy"])
def test_a_compressed_file_is_read_and_named_like_a_plain_one(form, tmp_path):
    content = FORMS[form](SHOP)
    content = content if isinstance(content, bytes) else content.encode()
    packed = {
        f"{form}.gz": gzip.compress(content),
        f"{form}.zip": zipped({form: content, "__MACOSX/._x": "?", "README.md": "Hello"}),
    }
    for name, data in packed.items():
        (tmp_path / name).write_bytes(data)
        instance = load_instance(tmp_path / name)
        assert (instance.name, instance.routings) == (form.split(".")[0], SHOP)


def test_a_zip_file_of_several_is_like_a_folder(tmp_path):
    (path := tmp_path / "all.zip").write_bytes(zipped({"x/a.txt": TEXT, "b": "1 1\n0 5"}))
    assert [one.name for one in load_instances(path, ReadOptions())] == ["b", "a"]
    assert load_instance(f"{path}:a").routings == SHOP


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(TEXT)[:-9], "cannot be unpacked"),
        (zipped({"a": TEXT})[:-30], "cannot be unpacked"),
        (zipped({}), "holds no data files"),
        (zipped({"a": TEXT, "b.txt": "2 2\n0 1"}), "b.txt: line 1"),
        (zipped({"a.gz": gzip.compress(TEXT)}), "unpack it first"),
        (zipped({"mimetype": "", "content.xml": ""}), "OpenDocument"),
        (gzip.compress(b" " * 2**21), "the unpacked file exceeds the limit of 1 MB"),
        (zipped({"a": " " * 2**21}), "the unpacked file exceeds the limit of 1 MB"),
        (b" " * 2**21, "the file exceeds the limit of 1 MB"),
    ],
    ids=range(9),
)
def test_a_bad_archive_is_refused(content, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MAX_BYTES", 2**20)
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(JsspError, match=cause):
        load_instance(tmp_path / "a")


def test_a_small_file_reserves_little_memory(tmp_path):
    (tmp_path / "a").write_bytes(TEXT)
    tracemalloc.start()
    load_instance(tmp_path / "a")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2**23


def test_published_bounds_cover_both_files():
    rows = catalog.published_bounds()
    assert len(rows) == 242 + 134
    families = Counter(row["family"] for row in rows.values())
    assert [families[name] for name in ("ta", "tai", "dct", "bel")] == [80, 90, 24, 20]
    with (INSTANCES / "large_bounds.csv").open() as file:
        assert all(int(r["lower_bound"]) <= int(r["best_known"]) for r in csv.DictReader(file))


def test_a_large_instance_gets_its_name_and_bounds(tmp_path, monkeypatch):
    row = {"instance": "tai_3_3_1", "family": "tai", "best_known": "31", "lower_bound": "30"}
    fingerprint = Instance.from_routings("", SHOP).fingerprint
    monkeypatch.setattr(catalog, "published_bounds", lambda: {fingerprint: row})
    (tmp_path / "download.txt").write_bytes(TEXT)
    one = load_instance(tmp_path / "download.txt")
    assert (one.name, one.family, one.best_known, one.lower_bound) == ("tai_3_3_1", "tai", 31, 30)


def test_options_take_columns_as_the_config_has_them():
    unset = dict.fromkeys(["job", "operation", "machine", "duration"])
    assert {ReadOptions(columns=unset), ReadOptions()} == {ReadOptions(columns=None)}
    assert ReadOptions(columns=unset | {"machine": "Platz"}).columns == (("machine", "Platz"),)
    with pytest.raises(JsspError, match="did you mean machine"):
        ReadOptions(columns={"machines": "Platz"})


def test_other_packages_import_only_the_package_itself():
    paths = [path for path in PACKAGE.rglob("*.py") if PACKAGE / "io" not in path.parents]
    assert [path for path in paths if "jssp_exp.io." in path.read_text()] == []
