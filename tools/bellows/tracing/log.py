"""A run's records as arrays: a minute of thrashing makes millions, too many for a loop."""

import os
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .ring import CLOCK_WRAP

Array = NDArray[Any]

RECORD = np.dtype([("microseconds", "<u4"), ("kind", "u1"), ("detail", "u1"), ("pid", "<u2"),
                   ("words", "<u4", 6)])
BLOCK = 1 << 20  # records


class Log:
    def __init__(self, file: IO[bytes]) -> None:
        empty = os.fstat(file.fileno()).st_size == 0
        self.records: Array = np.zeros(0, RECORD) if empty else np.memmap(file, RECORD, "r")
        self._wraps = self.find(_follows_wrap, overlap=1)

    def blocks(self, overlap: int = 0) -> Iterator[tuple[int, Array]]:
        for start in range(0, len(self.records), BLOCK):
            yield start, self.records[start:start + BLOCK + overlap]

    def find(self, test: Callable[[Array], Array], overlap: int = 0) -> Array:
        """The positions of the records that pass a test."""
        found = [start + np.flatnonzero(test(block)) for start, block in self.blocks(overlap)]
        return np.concatenate([np.zeros(0, np.int64), *found])

    def clock(self, positions: Array) -> Array:
        """The microseconds since boot of some records."""
        wraps = np.searchsorted(self._wraps, positions, "right")
        return np.asarray(self.records["microseconds"][positions] + wraps * CLOCK_WRAP)


def _follows_wrap(block: Array) -> Array:
    clock = block["microseconds"]
    return np.concatenate([[False], clock[1:] < clock[:-1]])
