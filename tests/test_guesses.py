"""`cache.guess` saves requests, and never changes what a program reads."""

import random

import pytest

from bellows.host import output_of
from live import start
from machine import make_image, run
from steps import PAGE, play
from test_disk_errors import fail

DEFAULTS = {"preset": "default", "cache.disabling": None}
NAMES = [f"/small{number:03}" for number in range(200)]
FILES = {name: f"{name}\n".encode().ljust(PAGE, b".") for name in NAMES}


@pytest.fixture
def image(tmp_path):
    """Files of one block each, which lie side by side."""
    return make_image(tmp_path / "disk", files=FILES)


def test_small_files_share_requests(image):
    on, off = (run("/bin/cat", *NAMES, root=image, settings={"cache.guess": guess})
               for guess in ("on", "off"))
    assert on.stdout == off.stdout == b"".join(FILES.values())
    assert off.stats["disk_reads"] > len(NAMES) and off.counters["neighbours.pages"] == 0
    assert on.stats["disk_reads"] < len(NAMES) / 8
    assert on.counters["neighbours.hits"] > len(NAMES) * 7 / 8


def test_a_guess_does_not_outlive_a_write_to_its_block():
    """Reading `a` guesses `b` and `c`.  `b` then gets its blocks anew, and writes them unread."""
    marks = play("""
        read a 0 4  truncate b 0 sync truncate b 4 write b 0 4 10 sync forget b mark written
        read c 0 4 mark unchanged  read b 0 4""",
                 DEFAULTS, files={region: [(4, 10)] for region in "abc"})
    assert marks["written":"unchanged"]["neighbours.hits"] >= 4
    assert marks["unchanged":"end"]["disk.reads"] > 0


def test_a_neighbours_bad_block_fails_only_its_own_file(image):
    block = int(output_of("debugfs", "-R", f"bmap {NAMES[101]} 0", image))
    with start("/bin/sh", "-c", f"cat {NAMES[100]} && cat {NAMES[101]}", root=image,
               blkdebug={"root": fail("read", block)}) as machine:
        result = machine.finish()
    assert result.stdout == FILES[NAMES[100]] and result.status == 1
    assert result.counters["disk.errors"] >= 2, "the bad block was never guessed"


def test_guesses_that_are_not_used_die_away(tmp_path):
    """A file of twenty times RAM, which will not compress, is read at random.  So few neighbours
    stay until their turn that they would not pay even if a busy host made the disk slow."""
    file = tmp_path / "file"
    file.write_bytes(random.Random(1).randbytes(80 << 20))
    result = run("/bin/load", "--read", "/file", "--touches", 3000, mem=4, put={file: "/file"},
                 settings={"check": "off"}, instruction_ns=1)
    assert result.status == 0, result.stderr
    wide_requests = result.counters["neighbours.pages"] / 63
    assert 0 < wide_requests < result.stats["disk_reads"] / 10


def test_a_disk_that_is_slow_to_seek_is_worth_more_guesses():
    def guesses(disk):
        marks = play("sample f 0 9000 400", DEFAULTS, files={"f": [(9000, 25)]}, disk=disk)
        return marks["start":"end"]["neighbours.pages"]

    # On a busy host any disk is slow at times, and the kernel is right to treat it so.
    quick = min(guesses("none") for _ in range(3))
    assert guesses("hdd") > quick * 2


def test_swap_is_read_widely_for_a_program_that_jumps_about_in_a_region():
    script = """memory a 600 write a 0 600 100  memory b 2500 write b 0 2500 100
                mark swapped  sample a 0 600 3000"""
    on, off = (play(script, DEFAULTS | {"cache.guess": guess},
                    disk="hdd")["swapped":"end"] for guess in ("on", "off"))
    assert off["swap.pages_in"] > 500
    assert on["disk.reads"] < off["disk.reads"] * 3 / 4


def test_a_guess_that_will_not_compress_is_held_while_there_is_room():
    """Region c sends every page through the LRU lists, but takes little room once compressed."""
    marks = play("""memory a 600 write a 0 600 100  memory b 2500 write b 0 2500 100  drop b
                    mark swapped  read a 300 301  mark guessed
                    memory c 1500 write c 0 1500 5  mark passed  read a 290 310""",
                 DEFAULTS, disk="hdd")
    assert marks["swapped":"guessed"]["swap.pages_in"] >= 20
    assert marks["passed":"end"]["swap.pages_in"] == 0
