"""The life stories of pages.

When there are too many events to keep, whole stories are kept for a sample of the pages, because a
story with holes would be a false one.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from .log import Array, Log
from .names import Names, printable
from .ring import Kind

TIME_UNIT = 100  # microseconds
OBJECT_ANONYMOUS, OBJECT_FILE, OBJECT_BLOCKS = range(3)
ON_EXPENSE = 1
BY_ADDRESS = 1 << 4
GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # multiplying by it scatters neighbours


@dataclass
class Story:
    sort: str  # "private", "shared", "file" or "block"
    owner: str
    index: int
    events: list[tuple[int, int, int, int]] = field(default_factory=list)  # as in `columns`

    def last_kind(self) -> int | None:
        return self.events[-1][1] if self.events else None


def is_page_event(block: Array) -> Array:
    return np.asarray(block["kind"] <= Kind.FREED)


def count_events(log: Log) -> int:
    return sum(int(is_page_event(block).sum()) for _, block in log.blocks())


def _is_sampled(block: Array, one_in: int) -> Array:
    """An anonymous page keeps its descriptor for life, and a file's page only its index."""
    words = block["words"]
    anonymous = (block["detail"] >> 2 & 3) == OBJECT_ANONYMOUS
    key = np.where(anonymous, words[:, 0], words[:, 2]).astype(np.uint64)
    return np.asarray(is_page_event(block) & ((key * GOLDEN_RATIO >> np.uint64(32)) % one_in == 0))


class Stories:
    def __init__(self, log: Log, names: Names, start: int, one_in: int) -> None:
        self._names = names
        self._start = start
        self._stories: list[Story] = []
        self._living: dict[Hashable, Story] = {}

        positions = log.find(lambda block: _is_sampled(block, one_in))
        records = log.records[positions]
        for event in zip(log.clock(positions).tolist(), records["kind"].tolist(),
                         records["detail"].tolist(), records["pid"].tolist(),
                         records["words"].tolist()):
            self._add(*event)

    def _add(self, clock: int, kind: int, detail: int, pid: int, words: list[int]) -> None:
        descriptor, object_id, index, frame, size, slot = words
        anonymous = detail >> 2 & 3 == OBJECT_ANONYMOUS
        key = descriptor if anonymous else (self._file(detail, object_id, clock), object_id, index)
        story = self._living.get(key)
        leaving = kind in (Kind.EVICTED, Kind.FREED)
        if not story and leaving:
            return  # it never held any data
        if not story:
            story = self._living[key] = self._begin(clock, detail, pid, object_id, index)
            self._stories.append(story)

        if anonymous and kind == Kind.FREED:
            del self._living[key]
        elif leaving and story.last_kind() == Kind.EVICTED:
            return  # only its descriptor is going
        if kind == Kind.HIT:
            value = int(detail & 3 != ON_EXPENSE)
        elif kind == Kind.COMPRESSED:
            value = size
        elif anonymous and kind in (Kind.SWAP_READ, Kind.SWAP_AHEAD, Kind.WRITTEN, Kind.EVICTED):
            value = slot
        else:
            value = 0
        story.events.append(((clock - self._start) // TIME_UNIT, kind, frame, value))

    def _file(self, detail: int, object_id: int, clock: int) -> bytes:
        return self._names.objects.at(object_id, clock) if detail >> 2 & 3 == OBJECT_FILE else b""

    def _begin(self, clock: int, detail: int, pid: int, object_id: int, index: int) -> Story:
        if detail >> 2 & 3 == OBJECT_BLOCKS:
            return Story("block", "the file system's metadata", index)
        if detail >> 2 & 3 == OBJECT_FILE:
            path = printable(self._file(detail, object_id, clock))
            return Story("file", path or "a file with no name", index)
        process = f"{self._names.process(pid, clock)} (pid {pid})"
        if detail & BY_ADDRESS:
            return Story("private", process, index)
        return Story("shared", f"shared memory of {process}", index)

    def columns(self) -> dict[str, object]:
        """The pages, and all their events one story after another.

        An event's time is counted from the one before it in its story.  Its value is a fragment's
        size, a swap slot, or for a hit whether it was profit.
        """
        owners: dict[tuple[str, str], int] = {}
        events = np.array([event for story in self._stories for event in story.events],
                          np.int64).reshape(-1, 4)
        lengths = np.array([len(story.events) for story in self._stories], np.int64)
        firsts = np.cumsum(lengths) - lengths
        delays = np.diff(events[:, 0], prepend=0)
        delays[firsts] = events[firsts, 0]
        return {
            "owner": [owners.setdefault((story.sort, story.owner), len(owners))
                      for story in self._stories],
            "index": [story.index for story in self._stories],
            "length": lengths.tolist(),
            "owners": list(owners),
            "kinds": [kind.name for kind in Kind if kind <= Kind.FREED],
            "unit": TIME_UNIT,
            "delay": delays.tolist(),
            "kind": events[:, 1].tolist(),
            "frame": events[:, 2].tolist(),
            "value": events[:, 3].tolist(),
        }
