"""The file calls and the page cache behind them, with the disk checked from the host afterwards."""

import struct
import zlib

import pytest

from bellows.host import call
from machine import fsck, make_image, read_file, run

PAGE = 4096


def run_on(image, *argv, **machine):
    result = run(*argv, root=image, **machine)
    assert (result.status, result.stderr) == (0, "")
    fsck(image)
    return result


def test_descriptors_pipes_poll_and_locks(tmp_path):
    image = make_image(tmp_path / "disk")
    assert run_on(image, "/tests/descriptors", "/work").stdout == b"ok\n"


@pytest.mark.parametrize("block_size", [1024, 4096])
def test_read_write_and_mappings_agree(tmp_path, block_size):
    image = make_image(tmp_path / "disk", block_size=block_size)
    run_on(image, "/tests/contents", "coherence")
    assert read_file(image, "/coherent") == (
        b"aWS\0\0ST".ljust(PAGE, b"\0") + b"aWc".ljust(3000, b"\0") + b"L")


def test_a_file_outlives_its_name_while_mapped(tmp_path):
    result = run_on(make_image(tmp_path / "disk"), "/tests/contents", "unlinked", mem=8)
    assert result.counters["file.pages_out"] > 0


@pytest.mark.parametrize("seed, block_size, cache", [(1, 1024, "on"), (2, 2048, "off"),
                                                     (3, 4096, "on")])
def test_random_operations_on_a_file_larger_than_ram(tmp_path, seed, block_size, cache):
    image = make_image(tmp_path / "disk", block_size=block_size)
    result = run_on(image, "/tests/contents", "mix", seed, 12, 1500, mem=6,
                    settings={"cache": cache})
    contents = read_file(image, "/mix")
    assert len(contents) > result.stats["ram_kib"] * 1024
    assert result.stdout.split() == [b"%d" % len(contents), b"%d" % zlib.adler32(contents)]
    assert result.counters["file.pages_in"] > 0


@pytest.mark.parametrize("block_size", [1024, 4096])
def test_processes_that_fight_over_files(tmp_path, block_size):
    image = make_image(tmp_path / "disk", block_size=block_size)
    run_on(image, "/tests/contents", "crowd", 200, mem=4)
    found = 0
    for name in range(5):
        try:
            contents = read_file(image, f"/crowd/f{name}")
        except FileNotFoundError:
            continue
        words = [word for word, in struct.iter_unpack("<I", contents)]
        assert all(word in (0, place) for place, word in enumerate(words))
        found += any(words)
    assert found


def test_dev_and_proc_need_nothing_from_the_disk(tmp_path):
    image = make_image(tmp_path / "disk")
    for folder in "/dev", "/proc":
        call("debugfs", "-w", "-R", f"rmdir {folder}", image)
    before = image.read_bytes()
    result = run_on(image, "/bin/sh", "-c", "ls /; cat /dev/null /dev/stdin", stdin=b"piped")
    assert result.stdout.split().count(b"dev") == result.stdout.split().count(b"proc") == 1
    assert result.stdout.endswith(b"piped")
    assert result.counters["disk.writes"] == 0 and image.read_bytes() == before
