"""Drives a small machine's memory with a script, and reads its counters along the way.

The guest's half is tests/guest/steps.c.  R is a region, a letter.  Its pages run from FIRST up to
but not including END.  A page is PERCENT noise and the rest zeros, so that is what it shrinks to.

    memory R PAGES               anonymous memory
    shared R PAGES               the same, shared: a page that is only read takes a frame too
    file R PAGES                 open or create /R, to be used with read and write
    map R                        use that file through a shared mapping from now on
    write R FIRST END PERCENT    give the pages new contents, in order
    read R FIRST END             check them, in order
    sample R FIRST END COUNT     check COUNT of them at random
    change R FIRST END COUNT     the same, and give each new contents
    truncate R PAGES
    forget R                     take a file's clean pages out of memory
    drop R                       unmap it, and close and delete a file
    set KEY=VALUE    sync    sleep MILLISECONDS
    fork ... exit                a child takes the steps between
    ready    await               the child's word that it has come so far, and the wait for it
    wait STATUS                  for a child, which must end with this status
    mark NAME                    note the counters
"""

import struct
import tempfile
from pathlib import Path

from machine import run

PAGE = 4096
WORDS = PAGE // 4
MEM = 6  # MiB, which leaves programs about 1,100 frames
STRAY = 16  # pages of the program itself, which come and go in every count

# In full, so that no test follows the defaults.
BASE = {"preset": "classic", "cache.disabling": "off", "reclaim.policy": "lru",
        "reclaim.bias": "none", "reclaim.swappiness": 100, "reclaim.min_free": "160K",
        "readahead": 32}
PLAIN = {"cache": "off"}
FIXED = {"cache.sizing": "fixed", "cache.anon_limit": "2M", "cache.file_limit": "2M"}


def _scramble(value):
    value = (value ^ value >> 16) * 0x7feb352d % 2**32
    value = (value ^ value >> 15) * 0x846ca68b % 2**32
    return value ^ value >> 16


NOISE = struct.pack(f"<{2 * WORDS}I", *map(_scramble, range(2 * WORDS)))


def contents(region, percents, version=1):
    """The bytes of a region whose pages have each been written `version` times."""
    def page(index, percent):
        start = (index + version) % WORDS * 4
        noise = NOISE[start + 4:start + WORDS * percent // 100 * 4]
        return (struct.pack("<I", index << 16 | version << 8 | ord(region)) + noise).ljust(
            PAGE, b"\0")
    return b"".join(page(index, percent) for index, percent in enumerate(percents))


class Marks(dict):
    """The counters at each mark.  marks["a":"b"] is how much each grew from one to the other."""

    def __getitem__(self, key):
        if not isinstance(key, slice):
            return super().__getitem__(key)
        return {name: value - self[key.start][name] for name, value in self[key.stop].items()}


def play(script, settings=None, *, files=None, status=0, **machine):
    """Runs a script, between the marks `start` and `end`, with `settings` on top of BASE.

    `files` are on the disk and open already: {R: [(PAGES, PERCENT), ...]}.  The launcher's result
    is the marks' attribute `result`.  The clock counts instructions, because the default policy
    decides by the prices that it measures.
    """
    __tracebackhide__ = True
    with tempfile.TemporaryDirectory() as folder:
        put, opening = {}, ""
        for region, stretches in (files or {}).items():
            percents = []
            for pages, percent in stretches:
                opening += f"holds {region} {len(percents)} {len(percents) + pages} {percent}\n"
                percents += [percent] * pages
            opening += f"file {region} {len(percents)}\n"
            Path(folder, region).write_bytes(contents(region, percents))
            put[Path(folder, region)] = f"/{region}"
        words = f"{opening} mark start {script} mark end".split()
        result = run("/tests/steps", stdin=" ".join(words).encode(), put=put,
                     core="set" not in words, settings=BASE | (settings or {}),
                     **{"mem": MEM, "swap": 32, "instruction_ns": 1, **machine})
    assert result.status == status, result.stderr

    marks = Marks()
    marks.result = result
    for name, value in map(str.split, result.stdout.decode().splitlines()):
        if name == "mark":
            counters = marks[value] = {}
        else:
            counters[name] = int(value)
    return marks
