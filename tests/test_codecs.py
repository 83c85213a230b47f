"""The program `codecs`, which also runs the 32-bit build of every codec."""

import json
import random

import pytest

from machine import run

NAMES = ["memcpy", "lzo", "lzf", "wkdm", "wk4x4", "cascade", "dense", "stride"]


def measure(*arguments, **machine):
    result = run("/bin/codecs", *arguments, **machine)
    assert result.status == 0, result.stderr
    rows = {row["codec"]: row for row in map(json.loads, result.stdout.splitlines())}
    assert list(rows) == NAMES
    return rows


def test_heap_like_pages():
    rows = measure("--pages", 40, "--heap")
    assert rows.pop("memcpy")["bytes"] == 40 * 4096
    for row in rows.values():
        assert (row["pages"], row["refused"], sum(row["histogram"])) == (40, 0, 40)
        assert row["percent"] == pytest.approx(row["bytes"] / 40 / 40.96, abs=0.01)
        assert row["percent"] < 50
    smallest = sorted(rows, key=lambda name: rows[name]["bytes"])[:3]
    assert set(smallest) == {"stride", "cascade", "dense"}


def test_a_file_is_sampled_from_end_to_end(tmp_path):
    data = tmp_path / "data"
    data.write_bytes(bytes(10 * 4096) + random.Random(1).randbytes(10 * 4096 + 100))
    rows = measure("--pages", 4, "/data", put={data: "/data"})
    assert [rows[name]["refused"] for name in NAMES[1:]] == [2] * 7
    assert rows["lzo"]["histogram"] == [2] + [0] * 14 + [2]


@pytest.mark.parametrize("arguments, status, words", [
    (["/absent"], 1, "/absent"),
    (["/dev/null"], 1, "shorter than one page"),
    (["--pages", "0", "--heap"], 2, "--pages takes a number above 0"),
])
def test_bad_input(arguments, status, words):
    result = run("/bin/codecs", *arguments)
    assert (result.status, result.stdout) == (status, b"")
    assert words in result.stderr
