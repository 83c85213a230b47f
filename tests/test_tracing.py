"""The kernel's trace ring, and what the launcher makes of it: profiles and reference strings."""

import random
import re
import subprocess
from functools import partial

import pytest

from bellows import launcher, options
from bellows.host import PROJECT
from bellows.tracing import references, ring
from bellows.tracing.names import Names
from bellows.tracing.ring import CLOCK_WRAP, RECORD, Kind, Ring, Want
from hosts import needs_charts
from machine import command, make_image, run

BASE_PAGE = 0x40000  # of tests/guest/traced.c
AREA_PAGES = 8192


def test_both_ends_of_the_ring_agree():
    files = "base/watch.h", "instruments/ring.h", "instruments/references.c"
    source = "".join((PROJECT / "kernel" / file).read_text() for file in files)
    events, others = (re.search(rf"enum {name} {{(.*?)}}", source, re.S)[1]
                      for name in ("trace_event", "record_kind"))
    kinds = re.findall(r"TRACE_(\w+)", events) + re.findall(r"(?:^|,) (\w+)", others)
    assert kinds == [kind.name for kind in Kind]
    assert re.search(r"define VISIBLE +(\d+)", source)[1] == str(references.HIDDEN)


def test_tracing_takes_no_memory(tmp_path):
    plain = run("/bin/true", mem=8)
    traced = run("/bin/true", mem=8, options=["--profile", tmp_path / "p", "--references",
                                              tmp_path / "r"])
    assert traced.stats["free_kib"] == plain.stats["free_kib"]


def test_clock_runs_on_when_it_wraps():
    ticks = Ring(Want.TICKS)
    for clock in CLOCK_WRAP - 5, 7:
        ticks.log.write(RECORD.pack(clock, Kind.TICK, *[0] * 8))
    assert [tick.microseconds - CLOCK_WRAP for tick in ticks.records(Kind.TICK)] == [-5, 7]


def test_a_number_has_the_name_that_it_had_at_the_time():
    names = Names()
    names.receive(b"process 7 100 sh")
    names.receive(b"process 7 200 a b\x1b[2J\xff")
    assert [names.process(7, time) for time in (99, 199, 200)] == ["sh", "sh", r"a b\x1b[2J\xff"]
    assert names.process(8, 200) == "?"


@pytest.mark.parametrize("words, complaint", [
    (["--profile", "{}/no/such"], "No such file or directory"),
    pytest.param(["--record", "{}"], "Is a directory", marks=needs_charts),
    (["--references", "-"], "--references needs the name of a file"),
    pytest.param(["--record", "{}/a", "--profile", "{}/a"], "name the same file",
                 marks=needs_charts),
    pytest.param(["--record", "{}/a", "--root", "{}/a"], "--record and --root name the same file",
                 marks=needs_charts),
])
def test_a_bad_file_is_refused_before_the_run(tmp_path, words, complaint):
    (tmp_path / "a").write_text("precious")
    result = run("/bin/echo", "ran", options=[word.format(tmp_path) for word in words])
    assert (result.status, result.stdout) == (125, b"")
    assert complaint in result.stderr
    assert (tmp_path / "a").read_text() == "precious"


# ---- The profiler ----


def sections(profile):
    """The ticks of the four places, and the other parts as {title: (ticks, {name: ticks})}."""
    summary, *rest = [[(line[16:].strip(), int(line[:7])) for line in block.splitlines()
                       if "%" in line] for block in profile.split("\n\n")[1:]]
    return dict(summary), {rows[0][0]: (rows[0][1], dict(rows[1:])) for rows in rest}


def test_profile_finds_the_function_that_spins(tmp_path):
    """The clock counts instructions, so each function gets its share of ticks on any host."""
    result = run("/tests/traced", "spin", settings={"check": "off"}, instruction_ns=256,
                 options=["--profile", tmp_path / "p"])
    assert (result.status, result.stderr) == (0, "")
    text = (tmp_path / "p").read_text()
    places, parts = sections(text)
    assert sum(places.values()) == int(re.match(r"bellows profile 1: (\d+) ticks", text)[1])
    assert next(iter(parts["program traced"][1])) == "spin_here in /tests/traced"
    assert parts["program traced"][0] == places["program"]
    assert parts["kernel"][0] == places["kernel"]
    assert all(total == sum(rows.values()) for total, rows in parts.values())
    assert "ipc_call" in parts["kernel"][1]
    # A trap's entry, a sixth of the kernel's work here, is charged where interrupts come on again.
    assert parts["kernel"][1]["trap_handle"] > places["kernel"] / 20
    assert "traced (pid 3)" in text


def test_profile_of_a_sleeper_agrees_with_the_kernels_count():
    result = run("/bin/sleep", "0.3", options=["--profile", "-"])
    places, _ = sections(result.stderr)
    assert 0 < places["idle"] <= result.counters["clock.idle_ticks"]
    assert result.stdout == b""


def test_profile_names_a_program_that_moved_and_one_with_no_symbols(tmp_path):
    source, moved, stripped = tmp_path / "a.c", tmp_path / "moved", tmp_path / "stripped"
    source.write_text("__attribute__((noipa)) void busy(void)"
                      "{ for (volatile int i = 0; i < 50000000; i++); } int main() { busy(); }")
    subprocess.run(["i686-linux-gnu-gcc", "-O1", "-static-pie", source, "-o", moved], check=True)
    subprocess.run(["i686-linux-gnu-strip", moved, "-o", stripped], check=True)
    image = make_image(tmp_path / "root.img", put={moved: "/moved", stripped: "/stripped"})
    result = run("/bin/sh", "-c", "/moved; /stripped", root=image, options=["--profile", "-"])
    _, parts = sections(result.stderr)
    assert next(iter(parts["program moved"][1])) == "busy in /moved"
    assert list(parts["program stripped"][1]) == ["? in /stripped"]


def test_profile_is_written_when_the_launcher_is_stopped():
    with subprocess.Popen(command("/bin/sh", "-c", "echo; sleep 1000", options=["--profile", "-"]),
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as machine:
        machine.stdout.readline()
        machine.terminate()
        assert machine.stderr.read().startswith(b"bellows profile 1: ")
    assert machine.returncode == 143


# ---- Reference strings ----


def read_trace(file):
    """The header, and the references to the test program's area as the steps that it takes."""
    lines = [line.split(" ", 1) for line in file.read_text().splitlines()]
    every = [(kind, int(page, 16)) for kind, page in lines[6:]]
    return dict(lines[:6]), every, [f"{kind}{page - BASE_PAGE}" for kind, page in every
                                    if 0 <= page - BASE_PAGE < AREA_PAGES]


def visible_steps(count, pages):
    """Random steps, none of which returns to a page soon enough to be hidden."""
    choose, numbers = random.Random(1), []
    while len(numbers) < count:
        if (number := choose.randrange(pages)) not in numbers[-references.HIDDEN:]:
            numbers.append(number)
    return [choose.choice("rw") + str(number) for number in numbers]


def test_references_are_the_programs_own(tmp_path):
    steps = visible_steps(400, pages=30)
    result = run("/tests/traced", "touch", *steps, options=["--references", tmp_path / "t"])
    header, every, seen = read_trace(tmp_path / "t")
    assert result.status == 0
    assert seen == steps
    assert {page >> 8 for kind, page in every if kind == "x"} == {0x080}
    # With memory to spare, each page faults once and then keeps its frame.
    pages = len({page for _, page in every})
    assert pages == int(header["frames"]) >= int(header["faults"]) >= 30
    assert header["program"].startswith('"/tests/traced touch ')


def test_references_by_the_kernel_a_child_and_an_awkward_instruction(tmp_path):
    result = run("/tests/traced", "touch", "w1", "r1", "k2", "c3", "m10", "s1",
                 options=["--references", tmp_path / "t"])
    seen = read_trace(tmp_path / "t")[2]
    assert result.status == 139  # a real violation is not mistaken for the recorder's
    assert seen[:2] == ["w1", "w2"]
    assert set(seen[2:]) == {"r10", "r11", "w12", "w13"}


def test_a_full_ring_loses_no_reference(tmp_path, monkeypatch):
    steps = visible_steps(300, pages=30)
    monkeypatch.setattr(ring, "CAPACITY", 16)
    words = command("/tests/traced", "touch", *steps, options=["--references", tmp_path / "t"])
    assert launcher.launch(options.parse(words[1:])) == 0
    assert read_trace(tmp_path / "t")[2] == steps


def test_recording_leaves_reclaim_alone_and_tools_trace_reads_it(tmp_path):
    load = partial(run, "/bin/load", "--size", "4M", "--pattern", "skewed", "--touches", 12000,
                   mem=4, settings={"cache": "off", "readahead": 0, "check": "off"})
    plain, traced = load(), load(options=["--references", tmp_path / "t"])
    assert traced.stdout == plain.stdout
    for counter in "swap.pages_in", "fault.minor":
        assert traced.counters[counter] == pytest.approx(plain.counters[counter], rel=0.1)

    faults = int(read_trace(tmp_path / "t")[0]["faults"])
    counters = traced.counters
    assert counters["fault.major"] + 1024 <= faults + 10
    assert faults <= counters["fault.major"] + counters["fault.minor"]
    report = subprocess.run([PROJECT / "tools/trace", "compare", tmp_path / "t"],
                            capture_output=True, text=True, check=True).stdout
    rows = {name: int(count.replace(",", ""))
            for name, count in re.findall(r"(?m)^ *(Bellows|LRU|MIN) +([\d,]+) +\d\.\d\d", report)}
    assert rows["MIN"] < rows["Bellows"] == faults
    assert rows["MIN"] < rows["LRU"]
