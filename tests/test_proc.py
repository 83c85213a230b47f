"""/proc tells the truth about memory."""

import math
import re

import pytest

from machine import run


@pytest.mark.parametrize("program, mem", [("proc_pages", 5), ("proc_process", 8),
                                          ("proc_machine", 8), ("proc_steered", 8)])
def test_figures(program, mem):
    result = run(f"/tests/{program}", mem=mem, instruction_ns=1)
    assert result.status == 0, result.stderr


def test_the_kill_obeys_oom_score_adj():
    result = run("/tests/proc_kill", mem=8, swap=0)
    assert result.status == 0, result.stderr
    assert result.stderr.count("the first by oom_score") == result.counters["oom.kills"] == 4


@pytest.fixture(scope="module")
def pressure():
    """The clock counts instructions, so the shares of time do not depend on the host."""
    result = run("/tests/proc_pressure", mem=8, disk="hdd", instruction_ns=1,
                 settings={"check": "off", "cache.turns": "off"})
    assert result.status == 0, result.stderr
    return result


def test_stalls_tell_thrashing_from_work(pressure):
    some, full = {}, {}
    for name, *figures in re.findall(r"^(\w+) (\d+) (\d+) (\d+)$", pressure.stdout.decode(), re.M):
        elapsed, some_us, full_us = map(int, figures)
        some[name], full[name] = some_us / elapsed, full_us / elapsed
        assert 0 <= some_us <= elapsed
        assert 0 <= full_us <= some_us + 1  # each is a difference of two rounded totals
    assert some["fits"] == 0
    assert some["once"] < 0.01, "a first read is no stall, however slow the disk"
    assert some["again"] > 0.5, "with more memory, the file would still have been there"
    assert some["thrashes"] > 0.75 and full["thrashes"] > 0.5
    assert some["beside"] > 0.5 and full["beside"] < some["beside"] / 2


def test_pressure_has_the_averages_of_linux(pressure):
    *_, some, full, uptime_us = pressure.stdout.decode().splitlines()
    for kind, line in ("some", some), ("full", full):
        average = r"(\d+\.\d\d)"
        *averages, total_us = re.fullmatch(
            rf"{kind} avg10={average} avg60={average} avg300={average} total=(\d+)", line).groups()
        assert 0 < int(total_us) <= pressure.counters[f"stall.{kind}_us"] < int(total_us) * 1.05

        # Each 2 s adds this much of its share, and all of it then decays for at most the uptime.
        for window, shown in zip((10, 60, 300), averages):
            most = 100 * (1 - math.exp(-2 / window)) * int(total_us) / 2e6
            least = most * math.exp(-int(uptime_us) / 1e6 / window)
            assert least - 0.02 <= float(shown) <= most
