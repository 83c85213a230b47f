"""The compressed cache: its size, what leaves it, and the pages of files."""

import subprocess

import pytest

from machine import command, fsck, make_image, read_file
from steps import FIXED, MEM, PAGE, PLAIN, STRAY, contents, play

ALWAYS_ALLOWED = 100  # frames


@pytest.mark.parametrize("sizing", ["profit", "cost"])
def test_the_cache_grows_on_profit_hits_and_shrinks_on_expense_hits(sizing):
    """First a set that fits only compressed.  Then one that would fit if the cache were small."""
    marks = play("""
        memory a 2400 write a 0 2400 25 sample a 1000 2400 300 read a 0 2400 read a 0 2400
        mark grown  sample a 0 2400 1000 mark steady
        memory b 950 write b 0 950 25 sample b 0 950 10000 mark shrunk
        sample b 0 950 1000 mark fits  read a 0 2400""", {"cache.sizing": sizing}, disk="hdd")
    assert marks["start":"grown"]["cache.profit_hits"] > 500
    assert marks["grown"]["frames.cache"] > 4 * ALWAYS_ALLOWED
    assert marks["grown":"steady"]["disk.reads"] < 50

    shrinking = marks["steady":"shrunk"]
    assert shrinking["cache.expense_hits"] > shrinking["cache.shrinks"] > 100
    assert ALWAYS_ALLOWED - 4 <= marks["shrunk"]["frames.cache"] < 3 * ALWAYS_ALLOWED
    assert marks["shrunk":"fits"]["cache.hits"] < 50


def test_the_oldest_pages_are_written_out_and_not_compressed_again():
    marks = play("memory a 4000 write a 0 4000 30 mark written  read a 2000 2500 mark newer"
                 " read a 0 500", FIXED | {"reclaim.policy": "fifo"})
    written = marks["start":"written"]
    assert written["swap.pages_out"] > 1000
    assert written["codec.compressions"] == written["cache.stores"] + written["codec.failures"]
    assert written["cache.stores"] < 4000
    assert written["codec.decompressions"] >= written["swap.pages_out"] - STRAY

    newer, oldest = marks["written":"newer"], marks["newer":"end"]
    assert newer["cache.hits"] >= 500 and newer["swap.pages_in"] < 2 * STRAY
    assert oldest["swap.pages_in"] >= 500 and oldest["cache.hits"] < 2 * STRAY


def test_cells_are_compacted_in_both_ways_and_unmapping_decompresses_nothing():
    filling = " ".join(f"write a {page} {page + 1} {5 + page * 7 % 40}"
                       f" write b {page} {page + 1} {5 + page * 11 % 40}" for page in range(600))
    marks = play(f"""
        memory a 600 memory b 600 {filling}  memory c 1200 write c 0 1200 1
        sample a 0 600 1000 sample b 0 600 1000 read c 0 1200 read c 0 1200 mark churned
        drop a mark thinned  read b 0 600""", FIXED | {"reclaim.policy": "fifo"})
    assert marks["start":"churned"]["cell.compactions"] > 20
    thinned = marks["churned":"thinned"]
    assert thinned["cache.pages"] < -550 and thinned["codec.decompressions"] < 2 * STRAY
    assert thinned["cell.global_compactions"] > 0 > thinned["frames.cache"]
    for counters in marks.values():
        assert counters["frames.cache"] <= counters["cache.pages"] + 2


def test_clean_file_pages_come_back_without_the_disk_and_not_by_read_ahead():
    marks = play("read f 0 2000 mark once  read f 0 10 mark few  read f 0 2000", FIXED,
                 files={"f": [(2000, 25)]})
    assert marks["start":"once"]["cache.file_stores"] > 900
    assert 10 <= marks["once":"few"]["codec.decompressions"] <= 10 + STRAY
    again = marks["once":"end"]
    assert again["cache.file_hits"] > 900
    assert again["disk.reads"] == again["disk.writes"] == 0


def test_read_ahead_passes_over_compressed_pages():
    """Every other page is in the cache, so each window of read-ahead covers some."""
    evens = " ".join(f"read f {page} {page + 1}" for page in range(0, 400, 2))
    odds = " ".join(f"read f {page} {page + 1}" for page in range(1, 400, 2))
    marks = play(f"{evens} shared a 1500 read a 0 1500 drop a set readahead=32 mark stored {odds}",
                 FIXED | {"readahead": 0, "reclaim.policy": "fifo"}, files={"f": [(400, 25)]})
    assert marks["stored"]["cache.file_bytes"] > 200 * PAGE / 4
    after = marks["stored":"end"]
    assert after["readahead.pages"] > 150
    assert after["file.pages_in"] < 200 + STRAY and after["codec.decompressions"] < 2 * STRAY


@pytest.mark.parametrize("way", ["", "map f"], ids=["write", "mapping"])
def test_sync_writes_dirty_pages_that_are_compressed(tmp_path, way):
    image = make_image(tmp_path / "root.img")
    marks = play(f"file f 2000 {way} write f 0 2000 25 mark written  sync mark synced"
                 " sync mark again  read f 0 2000", FIXED, root=image)
    written, synced = marks["start":"written"], marks["written":"synced"]
    assert written["cache.file_stores"] > 900 and written["file.pages_out"] < STRAY
    assert 2000 <= synced["file.pages_out"] < 2000 + STRAY
    assert synced["codec.decompressions"] > 900 and synced["cache.pages"] > -STRAY
    assert marks["synced":"end"]["file.pages_out"] < STRAY
    assert marks["again":"end"]["file.pages_in"] < STRAY
    fsck(image)
    assert read_file(image, "/f") == contents("f", [25] * 2000)


def test_dirty_file_pages_that_are_evicted_reach_the_file(tmp_path):
    image = make_image(tmp_path / "root.img")
    marks = play("file f 4000 write f 0 4000 40 mark written read f 0 4000", FIXED, root=image)
    written = marks["start":"written"]
    assert written["cache.evictions"] > 0 and written["file.pages_out"] > 1000
    assert written["file.pages_out"] > 8 * written["disk.writes"]
    assert written["swap.pages_out"] == 0
    fsck(image)
    assert read_file(image, "/f") == contents("f", [40] * 4000)


@pytest.mark.parametrize("cut", ["truncate f 0", "drop f"])
def test_a_file_that_is_cut_off_is_neither_decompressed_nor_written(cut):
    marks = play(f"read f 0 1000 write f 500 1000 25 read g 0 1500 mark stored {cut} sync",
                 FIXED | {"reclaim.policy": "fifo"}, files={"f": [(1000, 25)], "g": [(1500, 5)]})
    freed = marks["stored":"end"]
    assert freed["cache.pages"] <= -1000 and freed["cache.file_bytes"] < -1000 * PAGE / 4
    assert freed["codec.decompressions"] < 2 * STRAY and freed["file.pages_out"] < STRAY


def test_dirty_pages_are_written_back_within_30_seconds(tmp_path):
    """The power is cut with the program still running, so nothing else can have written them.

    The time allowed for the writing is many short sleeps: a stall of the host uses up only one.
    """
    script = f"file f 2000 write f 0 2000 25 sleep 30000 {'sleep 20 ' * 250} mark slept"
    image = make_image(tmp_path / "root.img")
    words = command("/tests/steps", mem=MEM, root=image, settings={"preset": "classic", **FIXED})
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as launcher:
        launcher.stdin.write(f"{script} sleep 3600000".encode())
        launcher.stdin.close()
        assert launcher.stdout.readline() == b"mark slept\n"
        launcher.kill()
    assert read_file(image, "/f") == contents("f", [25] * 2000)


@pytest.mark.parametrize("settings", [PLAIN, {"cache.disabling": "area"}, {"preset": "default"}],
                         ids=["off", "classic", "default"])
def test_one_pass_over_a_long_file_leaves_hot_pages_resident(settings):
    """They are used only once for each RAM's worth of the file, which true LRU would not keep."""
    pages = 4 * MEM * 256
    passing = " ".join(f"read f {page} {page + 1024} read a 0 600"
                       for page in range(0, pages, 1024))
    marks = play(f"memory a 600 write a 0 600 30 read a 0 600 mark hot {passing}",
                 settings | {"cache.disabling": settings.get("cache.disabling")},
                 files={"f": [(pages, 50)]}, disk="hdd")
    grown = marks["hot":"end"]
    assert grown["file.pages_in"] >= pages
    assert grown["fault.minor"] + grown["fault.major"] < 4 * STRAY
