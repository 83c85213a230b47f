"""The core alone, and what plugs into it.  machine.py boots it for the classic tests too."""

import re
import shutil

import pytest

from bellows.host import BUILD, PROJECT, call, output_of
from machine import CORE_BUILD, run

CORE = ["--build", CORE_BUILD]
MAIN_JOB = ["/bin/load", "--size", "150%", "--touches", 500]


@pytest.fixture
def copy(tmp_path):
    """The source and its build, so that make has little to do."""
    for name in "boot", "drivers", "kernel", "mm", "tools", "user", "tests/fuzz":
        shutil.copytree(PROJECT / name, tmp_path / name)
    for name in "Makefile", "linker.ld":
        shutil.copy2(PROJECT / name, tmp_path)
    for name in "ring0", "server", "programs", "root":
        shutil.copytree(BUILD / name, tmp_path / "build" / name)
    for rules in (tmp_path / "build").rglob("*.d"):
        rules.write_text(re.sub(r"^\S*?/(?=(ring0|server|programs)/)", "build/", rules.read_text()))
    return tmp_path


def make(copy, *words):
    call("make", "-C", copy, "-j2", "BUILD=build", *words)
    return output_of("i686-linux-gnu-nm", copy / "build/bellows.elf")


def test_it_boots_with_the_classic_settings_and_runs_the_main_job():
    script = f"set; {' '.join(map(str, MAIN_JOB))}"
    result = run("/bin/sh", "-c", script, mem=8, options=CORE)
    classic = run("/bin/sh", "-c", "set", mem=8, settings={"preset": "classic"}, core=False)
    assert result.status == 0 and result.stdout.startswith(classic.stdout)
    assert result.counters["cache.hits"] > 0 and result.counters["audit.runs"] > 0


def test_it_refuses_other_settings_by_name():
    others = ["preset=default", "cache.codec=auto", "cache.codec=lzf", "cache.store=zones",
              "cache.sizing=refault", "cache.anon_limit=1M", "cache.file_limit=1M",
              "cache.disabling=global", "cache.keep=on", "cache.hold=on", "cache.turns=on",
              "cache.guess=on", "cache.loops=on", "swap.packing=on", "reclaim.policy=clock",
              "reclaim.bias=flush", "reclaim.code_trips=1", "swap.cleaning=10"]
    script = "; ".join(["set", *(f"set {setting}" for setting in others), "set"])
    result = run("/bin/sh", "-c", script, mem=4, options=CORE)
    assert re.findall(r"(\S+) is not in this kernel, .* KERNEL=core", result.stderr) == others
    half = len(result.stdout) // 2
    assert result.stdout[:half] == result.stdout[half:]

    at_boot = run("/bin/true", mem=4, settings={"cache.hold": "on"}, options=CORE)
    assert at_boot.status == 125 and "cache.hold=on is not in this kernel" in at_boot.stderr


def test_parts_are_left_out_and_put_back(copy):
    parts = "sizing_refault", "store_zones", "audit_frames", "trace_event"

    def linked(*words):
        symbols = make(copy, *words)
        return [f" {part}\n" in symbols for part in parts]

    assert linked("KERNEL=core") == [False, False, True, True]
    assert linked("KERNEL=core", "INSTRUMENTS=no") == [False] * 4
    bare = {"mem": 8, "options": ["--build", copy / "build"]}
    assert run(*MAIN_JOB, settings={"check": "off"}, **bare).status == 0
    assert "check=on is not in this kernel" in run("/bin/true", **bare).stderr
    assert linked() == [True] * 4


def test_a_policy_is_added_as_the_manual_says(copy):
    manual = (PROJECT / "docs/contributing.md").read_text()
    file, code = re.search(r"Save this one as `(\S+)`:\s+```c\n(.*?)```", manual, re.S).groups()
    entry, macro, header, setting = re.search(
        r"Add `(\S+)` to the end of `(\w+)` in `(\S+)`, run `make`, and boot with\s+`--set (\S+)`",
        manual).groups()
    (copy / file).write_text(code)
    catalog = (copy / header).read_text()
    (copy / header).write_text(re.sub(rf"(#define {macro}\(X\).*)", rf"\1 {entry}", catalog))
    make(copy, "CI=true")

    result = run(*MAIN_JOB, mem=8, options=["--build", copy / "build", "--set", setting])
    assert result.status == 0
    assert result.counters["lru.scans"] > 1000 and result.counters["lru.promotions"] == 0
