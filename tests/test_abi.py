"""The memory and process calls of the Linux i386 ABI.  Each program passes on Linux too."""

import re

import pytest

from bellows.host import PROJECT
from machine import run

PROGRAMS = ["abi_mapping", "abi_areas", "abi_faults", "abi_process", "abi_registers"]


def run_all_cases(program, **machine):
    cases = re.findall(r"\bCASE\(\w+\)", (PROJECT / f"tests/guest/{program}.c").read_text())
    result = run(f"/tests/{program}", **machine)
    assert result.stdout.decode() == f"{len(cases)} passed, 0 failed\n", result.stderr
    assert result.status == 0
    return result


@pytest.mark.parametrize("program", PROGRAMS)
def test_abi(program):
    run_all_cases(program)


@pytest.mark.parametrize("cache, counter", [("on", "cache.hits"), ("off", "swap.pages_in")])
def test_areas_split_and_move_while_their_pages_are_evicted(cache, counter):
    result = run_all_cases("abi_areas", mem=8, settings={"cache": cache})
    assert result.counters[counter] > 0
