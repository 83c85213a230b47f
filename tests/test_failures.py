"""The ways in which compressed memory has failed elsewhere.  docs/promises.md lists them.

Running out of memory while writing out is in test_injection.py.
"""

import re

import pytest

from bellows.soak.plan import alternatives
from live import start
from machine import run


def run_case(name, mem=4, **machine):
    """The clock counts instructions, so that the codec has the same price on any host."""
    result = run("/tests/failures", name, mem=mem, instruction_ns=1, **machine)
    assert result.status == 0, result.stderr
    return result


@pytest.mark.parametrize("case", ["cold_pages_make_way", "cold_pages_make_way_for_a_loop"])
def test_cold_pages_do_not_keep_the_cache(case):
    run_case(case, mem=8)


@pytest.mark.parametrize("preset", ["default", "classic"])
def test_nobody_is_killed_while_swap_has_room(preset):
    result = run_case("random_data_fills_swap", swap=13, settings={"preset": preset})
    assert result.counters["oom.kills"] == 0


def run_endless(noise, **machine):
    """The result, and how many pages the allocator had when it was killed."""
    result = run("/tests/endless", noise, **machine)
    assert result.status == 0, result.stderr
    assert "out of memory: killed process" in result.stderr
    return result, int(re.search(rb"killed with (\d+) pages", result.stdout)[1])


@pytest.mark.parametrize("swap, noise", [(0, 128), (0, 16), (4, 128), (4, 48)])
def test_an_endless_allocator_dies_and_the_heartbeat_lives(swap, noise):
    result, pages = run_endless(noise, mem=6, swap=swap)
    free_pages = result.stats["free_kib"] // 4
    assert pages > free_pages // 2 + swap * 256, "it was killed while there was room"


@pytest.mark.parametrize("noise, futile_work", [
    (128, "codec.compressions"),  # they do not shrink
    (96, "codec.compressions"),  # they shrink, but only two fit in a cell of two frames
    (64, "cache.squeezes"),  # they halve, and the denser codec does no better
])
def test_the_kill_does_not_wait_for_every_page_to_be_tried(noise, futile_work):
    (result, pages), (_, pages_if_all_are_tried) = (
        run_endless(noise, mem=32, swap=0, settings={"check": "off", **settings})
        for settings in ({}, {"cache.sizing": "fixed", "cache.anon_limit": "32M",
                              "cache.codec": "dense"}))
    assert result.counters[futile_work] < pages / 4
    assert pages >= pages_if_all_are_tried * 0.99


def test_pages_that_shrink_are_found_behind_a_long_run_that_do_not():
    result = run_case("good_pages_lie_behind_bad", mem=16, swap=0)
    assert result.counters["cache.skips"] > 1000


def test_a_full_disk_with_nothing_to_salvage_is_not_searched_again_and_again():
    result, _ = run_endless(128, mem=32, swap=4, settings={"check": "off"})
    assert 1 <= result.counters["swap.searches"] <= 3


def test_pages_that_barely_shrink_cost_no_more_than_with_no_cache():
    on, off = (run("/bin/load", "--contents", "90%", "--size", "9M", "--touches", 6000, mem=8,
                   settings=settings, instruction_ns=1) for settings in ({}, {"cache": "off"}))
    assert on.status == off.status == 0
    requests = [result.stats["disk_reads"] + result.stats["disk_writes"] for result in (on, off)]
    assert requests[0] <= requests[1] * 1.03  # the two differ by about 1 % from run to run
    assert on.counters["cache.peak_frames"] < on.counters["frames.total"] / 20


def test_incompressible_pages_do_not_jump_the_queue():
    run_case("cold_pages_leave_first", mem=8)


def test_the_store_shrinks_with_its_contents():
    result = run_case("the_store_shrinks", mem=8, swap=0)
    before, after = map(int, result.stdout.split()[:2])
    assert after <= before / 5


@pytest.mark.parametrize("packing", ["on", "off"])
def test_swinging_the_limit_on_a_slow_disk_loses_nothing(packing):
    swings = [f"cache.anon_limit={size}" for size in ("0", "0", "64K", "1M")]
    result = run("/tests/churn", 8, 180, 9000, 3, *swings, mem=4, swap=3, disk="mmc",
                 settings={"cache.sizing": "fixed", "swap.packing": packing, "cache.turns": "off"},
                 instruction_ns=16)  # slow enough that the three are sure to overlap
    assert result.status == 0, result.stderr
    assert result.counters["cache.hits"] > 0
    assert result.counters["swap.blocks_out"] > result.counters["swap.slots"], "no slot was reused"


@pytest.mark.parametrize("preset", ["default", "classic"])
def test_two_processes_fault_on_one_page(preset):
    settings = {"preset": preset, "cache.disabling": "off"}  # the race needs a cache to be in
    counters = run_case("forked_pages_stay_apart", settings=settings).counters
    assert min(counters[name] for name in ("cache.hits", "swap.pages_in", "fault.copies")) > 100


@pytest.mark.parametrize("settings", [{}, {"cache": "off", "reclaim.bias": "flush"}])
def test_a_page_changes_while_it_is_written_out(settings):
    result = run_case("the_last_write_wins", disk="mmc", settings=settings)
    assert min(result.counters["swap.pages_in"], result.counters["file.pages_out"]) > 90


@pytest.mark.parametrize("codec", alternatives("CODECS"))
def test_runs_and_matches_that_end_with_the_page(codec):
    run_case("matches_end_with_the_page", mem=6, swap=0, settings={"cache.codec": codec})


def test_the_statistics_agree_with_qemus():
    with start("/tests/failures", "frames_add_up") as machine:
        result = machine.finish()
        disks = {disk["device"]: disk["stats"] for disk in machine.qmp("query-blockstats")}
        ram = machine.qmp("query-memory-size-summary")["base-memory"]
    assert result.status == 0, result.stderr
    counters = result.counters
    assert counters["disk.reads"] == sum(disk["rd_operations"] for disk in disks.values()) > 0
    assert counters["disk.writes"] == sum(disk["wr_operations"] for disk in disks.values()) > 0
    assert counters["swap.blocks_out"] * 4096 == disks["swap"]["wr_bytes"] > 0
    assert counters["ram.kib"] * 1024 == ram
    firmware_kib = (ram - counters["frames.total"] * 4096) // 1024
    assert 384 <= firmware_kib <= 384 + 4 + 128  # the hole below 1 MiB, and the BIOS's own tables


def test_reading_untouched_memory_does_not_use_it_up():
    run_case("reading_zeros_uses_no_memory", swap=0, settings={"check": "off"})
