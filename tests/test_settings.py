"""Settings: every value works, in company too, and a refusal gives its reason and changes nothing.

The keys and values come from the machine itself, so a new one is tried without being named here.
"""

import random
import re

import pytest

from machine import run
from steps import FIXED, STRAY, play

NOT_VARIED = ("preset", "check", "check.fail_at", "console")
SIZES = {
    "cache.anon_limit": ["auto", "0", "64K", "1M"],
    "cache.file_limit": ["auto", "0", "64K", "1M"],
    "reclaim.min_free": ["auto", "128K", "1M"],
}
COMBINATIONS = 16

# Memory, a mapped file and a plain one, in two processes, with pages of every size.
MIXED_LOAD = """
    memory a 1200 write a 0 900 30 write a 900 1100 100 write a 1100 1150 3
    fork  file m 500 map m write m 0 400 45 write m 400 500 100 change a 0 1200 300
          change m 0 500 300 sync read m 0 500 read a 0 1200  exit
    read f 0 900 change f 0 900 300 change a 0 1200 500 truncate f 600 read f 0 600
    read a 0 1200 wait 0"""
FILES = {"f": [(800, 35), (100, 100)]}


def shell(script, **machine):
    return run("/bin/sh", "-c", script, **{"mem": 6, **machine})


def parse(listing):
    return dict(line.split("=") for line in listing.decode().split())


@pytest.fixture(scope="module")
def choices():
    """Each key's values, as the refusal of a wrong one lists them."""
    keys = [key for key in parse(shell("set").stdout) if key not in NOT_VARIED]
    refusals = shell("; ".join(f"set {key}=wrong" for key in keys)).stderr
    values = dict(SIZES)
    for key, names in re.findall(r"(\S+) cannot be 'wrong'; its values are: (.*)", refusals):
        values[key] = names.split()
    for key, least, most in re.findall(r"(\S+) cannot be 'wrong'; .* (\d+) to (\d+)", refusals):
        values[key] = [least, str(int(least) + 1), str(int(most) // 2), most]
    return {key: values[key] for key in keys}


def without_contradictions(settings):
    """Drops each value that another makes meaningless."""
    dropped = []
    if settings["cache"] == "off":
        dropped += [key for key in settings if key.startswith(("cache.", "swap."))]
    if settings["cache.sizing"] != "fixed":
        dropped += ["cache.anon_limit", "cache.file_limit"]
    if settings["reclaim.policy"] != "lru":
        dropped += ["reclaim.bias"]
    return {key: value for key, value in settings.items() if key not in dropped}


def combinations(choices):
    """Each is the one, of many drawn at random, that has the most pairs of values not yet tried."""
    generator, tried = random.Random(1), set()

    def pairs(settings):
        return {(one, other) for one in settings.items() for other in settings.items()}

    for _ in range(COMBINATIONS):
        drawn = [without_contradictions({key: generator.choice(values)
                                         for key, values in choices.items()}) for _ in range(100)]
        untried = [drawing for drawing in drawn
                   if any((item, item) not in tried for item in drawing.items())]
        best = max(untried or drawn, key=lambda settings: len(pairs(settings) - tried))
        tried |= pairs(best)
        yield best


def test_the_combinations_include_every_value(choices):
    assert {item for settings in combinations(choices) for item in settings.items()} == {
        (key, value) for key, values in choices.items() for value in values}


@pytest.mark.parametrize("number", range(COMBINATIONS))
def test_a_combination_runs_a_mixed_load(choices, number):
    settings = list(combinations(choices))[number]
    grown = play(MIXED_LOAD, settings, files=FILES)["start":"end"]
    assert grown["lru.scans"] > 2000 and grown["audit.runs"] > 0 == grown["oom.kills"]
    assert settings["cache"] == "on" or grown["codec.compressions"] == 0


def test_the_promised_values_exist(choices):
    for key, values in {
        "cache": "on off", "cache.codec": "lzo lzf wkdm wk4x4 cascade",
        "cache.store": "cells chunks zones", "cache.sizing": "profit cost fixed",
        "cache.disabling": "area global off", "swap.packing": "on off",
        "reclaim.policy": "lru clock fifo", "reclaim.bias": "none flush biggest next busiest",
    }.items():
        assert set(values.split()) <= set(choices[key])


def test_classic_is_the_published_design_and_later_settings_win():
    classic = {"cache": "on", "cache.codec": "lzo", "cache.store": "cells",
               "cache.sizing": "profit", "cache.disabling": "area", "cache.keep": "off",
               "cache.hold": "off", "swap.packing": "off", "cache.anon_limit": "auto"}
    listed = parse(shell("set", settings={
        "cache.codec": "wkdm", "cache.sizing": "fixed", "cache.anon_limit": "1M",
        "preset": "classic", "cache.store": "zones"}).stdout)
    assert listed.items() >= (classic | {"cache.store": "zones"}).items()


def test_a_retired_setting_is_accepted_and_names_its_successor():
    result = shell("set cache.sampling=on && set", settings={"cache.sampling": "off"})
    assert result.status == 0 and "cache.sampling" not in parse(result.stdout)
    assert len(re.findall(r"cache\.sampling .*cache\.sizing=refault", result.stderr)) == 2
    assert shell("set cache.sampling=maybe").status != 0


def test_check_off_runs_no_audit():
    assert shell("true", settings={"check": "off"}).counters["audit.runs"] == 0


REFUSALS = {
    "cache.codek=lzo": "there is no setting 'cache.codek'; the settings are: preset cache ",
    "cache.codec=zip": "cache.codec cannot be 'zip'; its values are: lzo lzf ",
    "cache.codec=": "cache.codec cannot be ''",
    "cache=ON": "its values are: off on",
    "=on": "there is no setting ''",
    "disabling.count_limit=0": "a number from 1 to 250",
    "reclaim.swappiness=201": "a number from 0 to 200",
    "reclaim.swappiness=-1": "a number from 0 to 200",
    "readahead=33": "a number from 0 to 32",
    "readahead=1K": "a number from 0 to 32",
    "reclaim.min_free=4G": "a size below 4G",
    "reclaim.min_free=4294967295": "a size below 4G",
    "reclaim.min_free=18446744073709551617": "a size below 4G",
    "reclaim.min_free=M": "a size below 4G",
    "reclaim.min_free=1.5M": "a size below 4G",
    "reclaim.min_free=4K": "to a quarter of RAM",
    "reclaim.min_free=2M": "to a quarter of RAM",
    "cache.file_limit=1M": "need cache.sizing=fixed",
    "cache=off swap.packing=on": "swap.packing=on needs cache=on",
    "reclaim.policy=fifo reclaim.bias=next": "reclaim.bias needs reclaim.policy=lru",
    "cache.codec=lzf readahead=99": "readahead cannot be '99'",
    "console=plain": "only at boot",
}


def test_a_refusal_gives_its_reason_and_changes_nothing():
    tries = "".join(f"set '{line}' || echo refused; " for line in REFUSALS)
    result = shell(f"set; {tries} set", settings={"preset": "classic"}, core=False)
    before, *between, after = result.stdout.split(b"refused\n")
    assert len(between) + 1 == len(REFUSALS) and before == after
    reasons = re.split(r"set: .* was refused\n", result.stderr)
    for reason, expected in zip(reasons, REFUSALS.values()):
        assert expected in reason


@pytest.mark.parametrize("line", ["cache.codec=zip", "cache=off swap.packing=on"])
def test_a_refusal_at_boot_gives_status_125(line):
    result = shell("echo ran", settings=parse(line.encode()))
    assert (result.status, result.stdout) == (125, b"")
    assert REFUSALS[line] in result.stderr


def test_the_layout_cannot_change_while_the_cache_holds_pages():
    changes = ["cache.store=zones", "cache.sizing=cost", "cache.disabling=global"]
    result = shell("load --size 8M --save /f >/dev/null; set; "
                   + "".join(f"set {change} || echo refused; " for change in changes) + "set",
                   settings={"preset": "classic"}, core=False)
    before, _, _, after = result.stdout.split(b"refused\n")
    assert before == after
    assert result.stderr.count("cannot change while the cache holds pages") == 3


@pytest.mark.parametrize("preset", ["classic", "default"])
def test_turning_the_cache_off_empties_it_so_that_its_layout_can_change(preset):
    marks = play("""
        memory a 2000 write a 0 2000 30 sample a 0 2000 500 read f 0 900 sample a 0 2000 500
        mark full  set cache=off mark off
        set cache.store=chunks set cache.sizing=cost set cache.disabling=global set cache=on
        read a 0 2000 read f 0 900""", {"cache.disabling": None, "preset": preset}, files=FILES)
    assert marks["full"]["cache.pages"] > 200
    assert marks["off"]["cache.pages"] == marks["off"]["frames.cache"] == 0
    assert marks["off":"end"]["chunk.allocations"] > 0 == marks["off":"end"]["cell.allocations"]


@pytest.mark.parametrize("sizing", ["profit", "cost", "refault"])
def test_an_unrelated_change_leaves_the_cache_alone(sizing):
    marks = play("""
        memory a 1000 write a 0 1000 20  memory b 1300 write b 0 1300 20 sample b 0 1300 3000
        drop b mark before  set readahead=8""", {"cache.sizing": sizing})
    assert marks["before"]["cache.pages"] > 100
    changed = marks["before":"end"]
    assert changed["cache.pages"] > -STRAY and changed["swap.pages_out"] == 0


def test_replacement_changes_under_load():
    turns = " ".join(f"set reclaim.policy={policy} change a 0 2000 1500 mark {policy}"
                     for policy in ("fifo", "lru", "clock"))
    marks = play(f"memory a 2000 write a 0 2000 30 {turns} read a 0 2000", FIXED)
    assert marks["fifo"]["lru.active"] == marks["clock"]["lru.active"] == 0
    assert marks["lru"]["lru.active"] > 100
