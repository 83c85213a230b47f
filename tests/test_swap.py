"""The swap disk: clusters, read-ahead, its signature, packing, and doing without it."""

import random
import struct

import pytest

from bellows import disks
from bellows.host import MIB, PROJECT
from machine import run
from steps import FIXED, PAGE, PLAIN, STRAY, play

CLUSTER = 64  # pages in a write
READAHEAD = 32
BAD_COUNT_AT, BAD_PAGES_AT = 1032, 1536  # in the signature


@pytest.fixture(scope="module")
def plain():
    return play("""
        memory a 3000 write a 0 3000 30 mark written
        read a 0 3000 mark read  read a 0 3000 mark reread
        sample a 0 3000 600 mark settled  sample a 0 3000 600 mark sampled
        write a 0 3000 30 mark rewritten  drop a""", PLAIN)


def test_pages_are_written_in_clusters(plain):
    written = plain["start":"written"]
    assert written["swap.pages_out"] > 1800
    assert written["swap.pages_out"] == CLUSTER * written["disk.writes"]


def test_read_ahead_opens_for_a_sequential_reader(plain):
    read = plain["read":"reread"]
    assert read["swap.pages_in"] > 1800
    assert read["swap.pages_in"] > READAHEAD / 2 * read["disk.reads"]
    assert read["readahead.hits"] > 0.9 * read["readahead.pages"]


def test_read_ahead_closes_for_a_random_reader(plain):
    sampled = plain["settled":"sampled"]
    assert 300 < sampled["swap.pages_in"] < 2 * sampled["disk.reads"]


def test_a_page_is_written_again_only_once_it_has_changed(plain):
    assert plain["start":"sampled"]["swap.pages_in"] > 4000
    assert plain["start":"sampled"]["swap.pages_out"] <= 3000 + 4 * STRAY
    assert plain["sampled":"rewritten"]["swap.pages_out"] > 1500


def test_unmapping_frees_slots_without_reading_them(plain):
    assert plain["rewritten"]["swap.slots_used"] > 1800
    assert plain["end"]["swap.slots_used"] < STRAY
    assert plain["rewritten":"end"]["swap.pages_in"] < 2 * STRAY


@pytest.mark.parametrize("pages", [0, 8])
def test_readahead_bounds_a_request(pages):
    marks = play("memory a 1600 write a 0 1600 30 mark written read a 0 1600 mark swap"
                 " read f 0 400", PLAIN | {"readahead": pages}, files={"f": [(400, 30)]})
    for grown in marks["written":"swap"], marks["swap":"end"]:
        each = (grown["swap.pages_in"] + grown["file.pages_in"]) / grown["disk.reads"]
        assert max(0.75 * pages, 1) <= each <= max(pages, 1)


@pytest.mark.parametrize("magic", [b"SWAP-SPACE", b"SWAPSPACE3"])
def test_a_disk_with_a_near_miss_of_a_signature_is_never_written(tmp_path, magic):
    image = tmp_path / "disk"
    disks.make_swap(image, 8)
    contents = image.read_bytes()[:PAGE - 10] + magic + random.Random(1).randbytes(8 * MIB - PAGE)
    image.write_bytes(contents)
    result = run("/bin/load", "--contents", "random", "--size", "8M", mem=6,
                 options=["--swap-image", image])
    assert result.status == 137 and "no swap signature" in result.stderr
    assert image.read_bytes() == contents


def test_nothing_is_written_outside_the_size_in_the_signature(tmp_path):
    image = tmp_path / "disk"
    disks.make_swap(image, 2)
    before = image.read_bytes() + random.Random(1).randbytes(2 * MIB)
    image.write_bytes(before)
    result = run("/bin/load", "--contents", "random", "--size", "8M", mem=6,
                 options=["--swap-image", image])
    assert result.status == 137
    after = image.read_bytes()
    assert after[:PAGE] == before[:PAGE] and after[2 * MIB:] == before[2 * MIB:]
    assert all(after[at:at + PAGE] != bytes(PAGE) for at in range(0, 2 * MIB, PAGE))


def test_the_bad_pages_in_the_signature_are_never_written(tmp_path):
    image, bad = tmp_path / "disk", [1, 77, 78, 511]
    disks.make_swap(image, 2)
    with open(image, "r+b") as disk:
        disk.seek(BAD_COUNT_AT)
        disk.write(struct.pack("<I", len(bad)))
        disk.seek(BAD_PAGES_AT)
        disk.write(struct.pack(f"<{len(bad)}I", *bad))
    result = run("/bin/load", "--contents", "random", "--size", "8M", mem=6,
                 options=["--swap-image", image])
    assert result.status == 137 and result.counters["swap.slots"] == 511 - len(bad)
    after = image.read_bytes()
    assert [slot for slot in range(512) if not any(after[slot * PAGE:(slot + 1) * PAGE])] == bad


def test_a_signature_with_more_bad_pages_than_it_can_list_is_not_trusted(tmp_path):
    image = tmp_path / "disk"
    disks.make_swap(image, 1)
    with open(image, "r+b") as disk:
        disk.seek(BAD_COUNT_AT)
        disk.write(struct.pack("<I", 638))
    result = run("/bin/true", mem=4, options=["--swap-image", image])
    assert "claims 638 bad pages" in result.stderr and result.counters["swap.slots"] == 0


def test_packed_pages_reach_the_disk_together_and_still_compressed():
    marks = play("memory a 4000 write a 0 4000 30 mark written read a 0 4000",
                 FIXED | {"swap.packing": "on"})
    written = marks["start":"written"]
    assert written["swap.pages_out"] > 1000
    assert written["swap.pages_out"] > 2.8 * written["swap.blocks_out"]
    assert written["swap.blocks_out"] > CLUSTER / 2 * written["disk.writes"]
    assert written["codec.decompressions"] <= written["cache.hits"] + written["swap.pages_in"] < 100


@pytest.mark.parametrize("percent, blocks", [(5, 3), (25, 16)])
def test_the_cleaning_threshold_is_the_share_of_the_buffer_in_one_write(percent, blocks):
    written = play("memory a 2500 write a 0 2500 30", FIXED | {
        "swap.packing": "on", "cache.anon_limit": "256K", "swap.cleaning": percent})["start":"end"]
    assert written["swap.blocks_out"] / written["disk.writes"] == pytest.approx(blocks, rel=0.25)


def test_packing_can_be_switched_while_the_disk_holds_pages():
    marks = play("""
        memory a 4000 write a 0 3000 30  set swap.packing=on  mark on
        write a 3000 4000 30 read a 0 4000  set swap.packing=off  mark off
        change a 0 4000 1500  set cache=off  read a 0 4000""", FIXED)
    packed, whole = marks["on":"off"], marks["off":"end"]
    assert packed["swap.pages_out"] > 2 * packed["swap.blocks_out"]
    assert whole["swap.pages_out"] == whole["swap.blocks_out"] > 0


@pytest.mark.parametrize("packing, status", [("on", 0), ("off", 137)])
def test_packing_holds_half_as_much_again_as_the_disk(packing, status):
    """The cache is kept small, and RAM is counted as if all of it held the program's pages."""
    mem, swap = 6, 8
    result = run("/bin/load", "--size", f"{mem + swap * 3 // 2}M", "--touches", 3000,
                 mem=mem, swap=swap, settings={"preset": "classic", "cache.sizing": "fixed",
                                               "cache.anon_limit": "256K", "swap.packing": packing})
    assert result.status == status, result.stderr
    assert (result.counters["swap.salvaged"] > 0) == (packing == "on")


def test_a_packed_disk_stays_packed_while_its_pages_change():
    """Two to a slot they fit.  At the four thirds that random changes would leave, they do not."""
    marks = play("memory a 2700 write a 0 2700 45 change a 0 2700 3000 read a 0 2700",
                 FIXED | {"cache.anon_limit": "256K", "swap.packing": "on"}, swap=4)
    assert marks["end"]["swap.salvaged"] > 100


@pytest.mark.parametrize("settings", [FIXED, {"preset": "default"}], ids=["fixed", "default"])
def test_packing_takes_incompressible_pages_up_to_the_disks_size(settings):
    marks = play("memory a 3000 write a 0 3000 100 mark full change a 0 3000 500 read a 0 3000",
                 settings | {"swap.packing": "on"}, swap=8)
    assert marks["full"]["swap.slots_used"] > 1800
    assert marks["end"]["oom.kills"] == 0


def test_packed_pages_that_stop_compressing_are_not_lost():
    play("memory a 2800 write a 0 2800 20 write a 0 2800 100 read a 0 2800 write a 0 2800 45"
         " read a 0 2800", FIXED | {"swap.packing": "on"}, swap=8)


def test_40_mib_of_c_source_fit_in_30_with_no_swap(tmp_path):
    sources = sorted(file for folder in ("kernel", "mm", "user")
                     for file in (PROJECT / folder).rglob("*.c"))
    (tmp_path / "text").write_bytes(b"".join(file.read_bytes() for file in sources))
    result = run("/bin/load", "--contents", "text", "--file", "/text", "--size", "40M",
                 "--touches", 5000, mem=30, swap=0, put={tmp_path / "text": "/text"})
    assert result.status == 0, result.stderr
    assert result.counters["cache.hits"] > 1000


@pytest.mark.parametrize("preset", ["classic", "default"])
def test_with_no_swap_what_does_not_compress_is_tried_once(preset):
    marks = play("""
        memory a 500 write a 0 500 100  memory b 1500 write b 0 1500 20 mark filled
        read b 0 1500 read a 0 500 read b 0 1500 read a 0 500 read b 0 1500""",
                 {"preset": preset, "cache.codec": "lzo"}, swap=0)
    ended = marks["start":"end"]
    assert ended["codec.failures"] < 500 + 4 * STRAY
    assert ended["codec.failures"] + ended["cache.skips"] >= 500
    assert marks["filled":"end"]["cache.hits"] > 2000


def test_busy_pages_that_do_not_compress_are_seldom_tried_until_they_do():
    marks = play("""
        memory a 3000 write a 0 3000 100 write a 0 3000 100 mark tried
        write a 0 3000 100 write a 0 3000 100 mark noise
        write a 0 3000 20 write a 0 3000 20 mark settled  read a 0 3000""",
                 {"preset": "default"})
    noise, settled = marks["tried":"noise"], marks["settled":"end"]
    assert noise["swap.pages_out"] > 3000
    assert noise["codec.failures"] < noise["swap.pages_out"] / 5
    assert settled["cache.hits"] > 1000
    assert settled["swap.pages_in"] < 100
