"""Debian's tools get true figures from /proc.  The slow ones run only in `make prove-programs`."""

import os
import re

import pytest

from machine import run

SHELL = 3  # the pid of the first program, which the tools look at while it waits for them

slow = pytest.mark.skipif(not os.environ.get("LONG_PROGRAMS"), reason="needs LONG_PROGRAMS=1")


def outputs_of(commands, **machine):
    script = "".join(f"{command}\necho next\n" for command in commands.values())
    result = run("/bin/sh", "-c", script, settings={"check": "off"}, **machine)
    assert result.status == 0, result.stderr
    return dict(zip(commands, result.stdout.decode().split("next\n")))


def columns(text, heading):
    """The first row below the line that has this heading, by the words of that line."""
    names, values = re.search(rf"^(.*(?<!\S){re.escape(heading)}(?!\S).*)\n(.*)", text,
                              re.M).groups()
    return dict(zip(names.split(), values.split()))


def kib(text, label):
    return int(re.search(rf"^{label}:\s+(\d+) kB", text, re.M)[1])


def from_disk(meminfo):
    return kib(meminfo, "Cached") + kib(meminfo, "Buffers")


def near(value):
    """Each tool is a process itself, and so moves the machine's figures a little."""
    return pytest.approx(value, abs=600)


@pytest.fixture(scope="module")
def said():
    return outputs_of({"pmap": f"/usr/bin/pmap -x {SHELL}",
                       "ps": f"/bin/ps -o trs,size,pss,rss,vsz -p {SHELL}",
                       "top": f"/usr/bin/top -bn1 -p {SHELL}",
                       "status": f"cat /proc/{SHELL}/status",
                       "slabtop": "/usr/bin/slabtop -o",
                       "totals": "/usr/bin/vmstat -s",
                       "active": "/usr/bin/vmstat -a",
                       "meminfo": "cat /proc/meminfo"}, packages=["procps"])


def test_pmap(said):
    size, resident, dirty = map(int, re.search(r"total kB(.*)", said["pmap"])[1].split())
    assert size == kib(said["status"], "VmSize")
    assert 0 < dirty < resident == pytest.approx(kib(said["status"], "VmRSS"), abs=8)
    assert re.search(r" r-x-- sh\n", said["pmap"])
    assert re.search(r" rw--- +\[ stack \]\n", said["pmap"])


def test_ps_and_top(said):
    ps, status = columns(said["ps"], "TRS"), said["status"]
    assert 0 < int(ps["TRS"]) == pytest.approx(kib(status, "VmExe"), abs=8)
    assert int(ps["SIZE"]) == kib(status, "VmData") + kib(status, "VmStk")
    assert 0 < int(ps["PSS"]) <= int(ps["RSS"])
    shared = int(columns(said["top"], "SHR")["SHR"])
    assert 0 < shared == pytest.approx(kib(status, "RssFile"), abs=4)


def test_vmstat(said):
    totals = {name: int(value) for value, name in re.findall(r"(\d+) (.*)", said["totals"])}
    row = columns(said["active"], "inact")
    assert totals["K total memory"] == kib(said["meminfo"], "MemTotal")
    for label, long_name, short_name in (("Active", "K active memory", "active"),
                                         ("Inactive", "K inactive memory", "inact"),
                                         ("MemFree", "K free memory", "free")):
        assert 0 < totals[long_name] == near(kib(said["meminfo"], label))
        assert 0 < int(row[short_name]) == near(kib(said["meminfo"], label))
    assert totals["K paged in"] == near(from_disk(said["meminfo"]))
    assert totals["K buffer memory"] > 0 and totals["interrupts"] > 0


def test_slabtop(said):
    live = {name: int(count) for count, name in
            re.findall(r"^ *\d+ +(\d+) .*K (\w+) *$", said["slabtop"], re.M)}
    assert set(live) == {"area", "mapping", "object", "page", "process", "radix_node", "space"}
    assert live["page"] * 4 == near(from_disk(said["meminfo"]))


@slow
def test_smem():
    said = outputs_of({"smem": "/usr/bin/smem", "rollup": f"cat /proc/{SHELL}/smaps_rollup"},
                      packages=["smem"])
    row = re.search(rf"^ *{SHELL} root .*? (\d+) +(\d+) +(\d+) +(\d+) *$", said["smem"],
                    re.M | re.S)
    swapped, unique, share, resident = map(int, row.groups())
    assert swapped == 0 < unique <= share <= resident
    assert resident == pytest.approx(kib(said["rollup"], "Rss"), abs=8)


@slow
def test_sar_sees_paging():
    script = "/bin/load --size 400% --touches 1000000000 & /usr/bin/sar.sysstat -B 3 1"
    result = run("/bin/dash", "-c", script, mem=12, settings={"check": "off", "cache": "off"},
                 packages=["sysstat", "dash"])
    row = columns(result.stdout.decode(), "pgfree/s")
    for name in "pgpgout/s", "fault/s", "pgfree/s", "pgsteal/s":
        assert float(row[name]) > 0, name
    assert float(row["pgscank/s"]) + float(row["pgscand/s"]) >= float(row["pgsteal/s"])
