"""The programs of docs/experiments.md, taken from the page, print what it says."""

import re
import subprocess

import pytest

from bellows.host import PROJECT
from machine import run

PAGE = (PROJECT / "docs/experiments.md").read_text()
HEADER, *PROGRAMS = re.findall(r"^```c\n(.*?)^```", PAGE, re.M | re.S)
SHOWN = re.findall(r"^```text\n(.*?)^```", PAGE, re.M | re.S)
COMPILER = re.search(r"^    (.*) try\.c$", PAGE, re.M)[1].split()
MEM = re.search(r"--mem (\d+)", PAGE)[1]


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("experiments")
    (folder / "pages.h").write_text(HEADER)
    outputs = []
    for program in PROGRAMS:
        (folder / "try.c").write_text(program)
        subprocess.run([*COMPILER, "-Wall", "-Werror", "try.c", "-o", "try"], cwd=folder,
                       check=True)
        result = run("/try", put={folder / "try": "/try"}, mem=MEM, disk="mmc", instruction_ns=1,
                     settings={"check": "off"})
        assert (result.status, result.stderr) == (0, "")
        outputs.append(result.stdout.decode())
    assert len(outputs) == len(SHOWN) == 5
    return outputs


@pytest.mark.parametrize("number", [0, 1, 3], ids=["arrive", "push", "lock"])
def test_prints_exactly_that(printed, number):
    assert printed[number] == SHOWN[number]


def test_copy_on_write(printed):
    for output in printed[2], SHOWN[2]:
        shared, copy = re.fullmatch(r"child has A in frame ([1-9]\d*)\nchild has B in frame (\d+)\n"
                                    r"parent has A in frame \1\n", output).groups()
        assert shared != copy


def test_thrashing(printed):
    for output in printed[4], SHOWN[4]:
        shares = dict(re.findall(r"^(\d+) MiB: stalled (\d+) % of the time$", output, re.M))
        assert list(shares) == ["2", "5", "8", "11"]
        assert shares["2"] == shares["5"] == "0"
        assert int(shares["8"]) > 50 and int(shares["11"]) > 50
