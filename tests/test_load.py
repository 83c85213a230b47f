"""/bin/load: what its pages hold, that it notices damage, and its command line."""

import re
import struct
import zlib

import pytest

from bellows.host import PROJECT
from machine import run

PAGE = 4096
TEXT = {PROJECT / "Makefile": "/text"}
SUMMARY = re.compile(r"load: verified (\d+) touches of (\d+) pages, digest ([0-9a-f]{8})")


def shell(*commands, **machine):
    result = run("/bin/sh", "-c", " && ".join(commands), put=TEXT, **machine)
    assert result.status == 0, result.stderr
    return result


def summaries(result):
    return [SUMMARY.fullmatch(line).groups() for line in result.stdout.decode().splitlines()]


@pytest.fixture(scope="module")
def pages():
    """Sixteen pages of each kind."""
    kinds = {"heap": "heap", "text": "text --file /text", "random": "random", "30%": "30%",
             "0%": "0%"}
    saves = (f"load --contents {kind} --size 64K --save /tmp/f >/dev/null && cat /tmp/f"
             for kind in kinds.values())
    data = shell(*saves).stdout
    assert len(data) == len(kinds) * 16 * PAGE
    every = [data[start:start + PAGE] for start in range(0, len(data), PAGE)]
    return {kind: every[16 * number:][:16] for number, kind in enumerate(kinds)}


def test_no_two_pages_are_equal(pages):
    assert {kind: len(set(some)) for kind, some in pages.items()} == dict.fromkeys(pages, 16)


@pytest.mark.parametrize("kind, least, most", [("random", 1, 1.01), ("30%", 0.3, 0.34),
                                               ("0%", 0, 0.02), ("heap", 0.2, 0.45)])
def test_pages_shrink_as_promised(pages, kind, least, most):
    assert all(least <= len(zlib.compress(page)) / PAGE <= most for page in pages[kind])


def test_text_is_the_file_over_and_over(pages):
    text = (PROJECT / "Makefile").read_bytes() * 64
    assert pages["text"] == [b"%08x" % n + text[n * PAGE:][8:PAGE] for n in range(16)]


def test_heap_pages_hold_nearby_pointers_small_numbers_and_zeros(pages):
    records = list(struct.iter_unpack("<8I", pages["heap"][3]))[1:]
    pointers = [pointer for record in records for pointer in (record[0], record[2])]
    assert 0 < max(pointers) - min(pointers) <= 17 * PAGE and min(pointers) > 1 << 24
    assert all(record[1] < 16 and record[3] < 1000 and not any(record[4:]) for record in records)


def test_the_summary_depends_on_the_arguments_and_not_on_the_machine():
    variations = ["", "--seed 2", "--writes 0%", "--pattern skewed", "--pattern loop",
                  "--pattern=phases", "--contents text --file /text"]
    commands = [f"load --size 4M --touches 700 {words}" for words in variations]
    commands.append("load --size 2M --touches 300 --processes 3")
    roomy, tight = shell(*commands), shell(*commands, mem=5)
    assert tight.counters["cache.hits"] > 0 == roomy.counters["cache.hits"]
    assert summaries(roomy) == summaries(tight)
    assert [line[:2] for line in summaries(roomy)] == [("700", "1024")] * 7 + [("900", "1536")]
    assert len({line[2] for line in summaries(roomy)}) == len(commands)


def test_processes_hold_their_memory_at_the_same_time():
    result = run("/bin/load", "--size", "256K", "--processes", 32, "--touches", 0, mem=6,
                 settings={"cache": "off", "check": "off"})
    assert result.status == 0
    assert result.counters["swap.pages_out"] * 4 >= 32 * 256 - result.stats["free_kib"] > 0


def test_meetings_keep_processes_in_step_and_change_no_result():
    """Between two meetings each goes round its pages, and must fetch what the other left out."""
    apart, together = (run("/bin/load", "--size", "70%", "--processes", 2, "--pattern", "loop",
                           "--touches", 8000, "--meetings", meetings, mem=6,
                           settings={"cache": "off", "check": "off"}, instruction_ns=1)
                       for meetings in (0, 8))
    assert (together.status, together.stdout) == (0, apart.stdout)
    overflow = together.stats["free_kib"] / 4 * (2 * 0.7 - 1)
    assert apart.counters["swap.pages_in"] < 8 * 2 * overflow < together.counters["swap.pages_in"]


def test_a_size_may_be_a_share_of_free_memory():
    result = run("/bin/load", "--size", "50%", "--touches", 0, mem=8)
    pages = int(summaries(result)[0][1])
    assert pages * 4 == pytest.approx(result.stats["free_kib"] / 2, rel=0.03)


def test_a_first_pass_sees_what_was_saved():
    saved, read, touched = shell("load --size 1M --save /f",
                                 "load --read /f --first-pass --touches 0",
                                 "load --read /f --size 64K --touches 50").stdout.splitlines()
    assert saved.split()[-1] == read.split()[-1]
    assert touched.startswith(b"load: verified 50 touches of 16 pages")


@pytest.mark.parametrize("offset", [0, 3 * PAGE - 1])
def test_one_wrong_bit_is_caught(offset):
    result = run("/tests/load_damage", offset)
    assert result.status == 1
    assert f"page {offset // PAGE} is wrong" in result.stderr and b"verified" not in result.stdout


def test_a_process_that_is_killed_fails_the_load():
    result = run("/bin/load", "--contents", "random", "--size", "8M", "--processes", 2,
                 mem=5, swap=0)
    assert (result.status, result.stdout) == (137, b"")
    assert "ended by signal 9" in result.stderr


BAD_ARGUMENTS = {
    "--sizes 1M": (2, "unknown option '--sizes'"),
    "--size": (2, "--size needs a value"),
    "--size 1MB": (2, "--size takes a size such as 42M"),
    "--size 4G": (2, "not '4G'"),
    "--size 0": (2, "a size of 0 is 0 pages"),
    "--touches -1": (2, "--touches takes a number"),
    "--seed 99999999999999999999999": (2, "--seed takes a number"),
    "--pattern zipf": (2, "uniform, skewed, loop or phases, not 'zipf'"),
    "--contents 101%": (2, "heap, text, random or 0% to 100%"),
    "--writes 25": (2, "--writes takes 0% to 100%"),
    "--processes 0": (2, "--processes takes 1 to 64"),
    "--meetings 17": (2, "--meetings takes 0 to 16"),
    "--contents text": (2, "--contents text and --file go together"),
    "--first-pass": (2, "--first-pass needs --read"),
    "--read /text --writes 5%": (2, "--writes cannot be used with --read"),
    "--contents text --file /missing": (1, "/missing: no such file"),
    "--contents text --file /dev/null": (1, "/dev/null: the file is empty"),
    "--read /bin": (1, "/bin: not a regular file"),
    "--read /text --size 1M": (1, "whole pages, not 256"),
}


def test_bad_arguments_are_named():
    lines = shell(*(f"load {words} 2>&1 || echo $?" for words in BAD_ARGUMENTS)).stdout.decode()
    lines = lines.splitlines()
    assert len(lines) == 2 * len(BAD_ARGUMENTS)
    for (status, cause), message, printed in zip(BAD_ARGUMENTS.values(), lines[::2], lines[1::2]):
        assert cause in message and int(printed) == status
