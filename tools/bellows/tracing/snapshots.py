"""The kernel's snapshots, as the replay's timeline and frame maps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .log import Array, Log
from .names import Names
from .ring import Kind

MOST_MOMENTS = 600  # about one for each pixel of a chart
FRAMES_PER_RECORD = 24
MOST_PROCESSES = 40  # in one moment; the smallest are left out

# Counters that the page draws as they are, and those of which it draws the growth.
# Not every kernel counts its stalls.
LEVELS = ("frames.total", "frames.free", "frames.cache", "pages.anonymous", "pages.file",
          "cache.pages", "cache.bytes")
EVENTS = ("cache.expense_hits", "cache.profit_hits", "swap.pages_in", "swap.pages_out",
          "file.pages_in", "file.pages_out", "stall.some_us", "stall.full_us")


@dataclass(frozen=True)
class Snapshot:
    microseconds: int
    counters: dict[str, int]  # their low 32 bits
    frames: Array
    processes: list[list[int]]  # pid; resident, compressed and swapped pages


def read_snapshots(log: Log, counters: Sequence[str], start: int) -> list[Snapshot]:
    """Evenly spread ones, from the last before `start`.  One that lost a record does not count."""
    firsts = log.find(_begins_snapshot)
    ends = np.append(firsts[1:], len(log.records))
    clock = log.clock(firsts)

    def read(i: int) -> Snapshot | None:
        return _parse(log.records[firsts[i]:ends[i]], int(clock[i]), counters)

    earliest = max(int(np.searchsorted(clock, start, "right")) - 1, 0)
    while earliest > 0 and not read(earliest):
        earliest -= 1
    count = min(len(firsts) - earliest, MOST_MOMENTS)
    snapshots = map(read, np.linspace(earliest, len(firsts) - 1, count).round().astype(int))
    return [snapshot for snapshot in snapshots if snapshot]


def _begins_snapshot(block: Array) -> Array:
    return np.asarray((block["kind"] == Kind.COUNTERS) & (block["detail"] == 0))


def _parse(records: Array, microseconds: int, names: Sequence[str]) -> Snapshot | None:
    counters, frames, processes = (records["words"][records["kind"] == kind]
                                   for kind in (Kind.COUNTERS, Kind.FRAMES, Kind.PROCESS))
    frame_count = int(counters[0, 1])
    if len(counters) != len(names) or len(frames) != -(-frame_count // FRAMES_PER_RECORD):
        return None
    return Snapshot(microseconds, dict(zip(names, counters[:, 0].tolist())),
                    frames.view(np.uint8).ravel()[:frame_count], processes[:, :4].tolist())


def timeline(snapshots: Sequence[Snapshot], names: Names, start: int) -> dict[str, object]:
    """Columns with a row for each moment.  A process that calls exec counts as a new one."""
    processes: dict[tuple[int, str], int] = {}

    def pages_of_processes(snapshot: Snapshot) -> list[list[int]]:
        largest = sorted(snapshot.processes, key=lambda row: -sum(row[1:]))[:MOST_PROCESSES]
        return [[processes.setdefault((pid, names.process(pid, snapshot.microseconds)),
                                      len(processes)), *pages]
                for pid, *pages in sorted(largest) if any(pages)]

    def column(name: str) -> Array:
        return np.array([snapshot.counters[name] for snapshot in snapshots], np.uint32)

    return {
        "microseconds": [snapshot.microseconds - start for snapshot in snapshots],
        "levels": {name: column(name).tolist() for name in LEVELS},
        "growth": {name: [0, *np.diff(column(name)).tolist()] for name in EVENTS
                   if name in snapshots[0].counters},
        "pages": list(map(pages_of_processes, snapshots)),
        "processes": list(processes),
    }


def frame_maps(snapshots: Sequence[Snapshot]) -> bytes:
    """Each map is XORed with the one before, which leaves mostly zeros to compress."""
    maps = np.stack([snapshot.frames for snapshot in snapshots])
    maps[1:] ^= maps[:-1].copy()
    return maps.tobytes()
