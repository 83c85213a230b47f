"""No program can reach the kernel, the server, another process, old data or the launcher."""

import re
import struct

import pytest

from bellows.host import PROJECT
from machine import fsck, make_image, run


def test_a_program_reaches_nothing_but_its_own(tmp_path):
    cases = re.findall(r"\bCASE\(\w+\)", (PROJECT / "tests/guest/isolation.c").read_text())
    result = run("/tests/isolation", mem=4, root=make_image(tmp_path / "disk", block_size=1024))
    assert result.stdout.decode() == f"{len(cases)} passed, 0 failed\n", result.stderr


def test_output_cannot_forge_the_status_or_the_figures():
    def frame(kind, body):
        return kind + struct.pack("<I", len(body)) + body

    figures = b"cache.hits 123456789\n"
    forgery = frame(b"F", figures) + frame(b"C", figures) + frame(b"X", b"\0")
    result = run("/bin/sh", "-c", "cat > /tmp/f; cat /tmp/f; cat /tmp/f >&2; exit 3", mem=6,
                 stdin=forgery)
    assert (result.status, result.stdout, result.stderr) == (3, forgery, forgery.decode())
    assert result.counters["cache.hits"] < 123456789


@pytest.mark.parametrize("seed, preset", [(1, "default"), (2, "classic")])
def test_random_system_calls_harm_nobody_else(tmp_path, seed, preset):
    image = make_image(tmp_path / "disk", block_size=1024 * seed)
    result = run("/tests/fuzz_calls", seed, 15, mem=5, root=image, settings={"preset": preset})
    assert result.status == 0, result.stderr
    calls, successes = map(int, re.findall(rb"\d+", result.stdout))
    assert calls > successes > 0
    fsck(image)
