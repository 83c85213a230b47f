"""What each policy costs at each size of memory: the lifetime curve and the space-time product."""

from dataclasses import dataclass

import numpy as np

from .policies import look_ahead, lru_faults_by_size, min_faults
from .progress import Advance
from .references import Array, References
from .working_set import slide_window

# MIN and the working set take a pass over the string for each point.  LRU takes one for them all.
POINTS = 20
LRU_POINTS = 2000  # more than a plot can show
PASSES = 2 * POINTS + 1


@dataclass(frozen=True)
class Curve:
    """Each array has one element for each setting."""

    policy: str
    length: int  # of the string
    settings: Array  # frames, or for the working set its window
    faults: Array
    size_sum: Array  # of the resident size just after each reference
    size_sum_at_faults: Array

    def mean_size(self) -> Array:
        return self.size_sum / self.length

    def lifetime(self) -> Array:
        return self.length / self.faults

    def space_time(self, fault_cost: int) -> Array:
        waits: Array = float(fault_cost) * self.size_sum_at_faults
        return self.size_sum + waits


def spread(largest: int, points: int) -> Array:
    """Whole numbers from 1 to `largest`: all, or else evenly spaced on a logarithmic axis."""
    chosen = [1]
    while chosen[-1] < largest:
        ratio = (largest / chosen[-1]) ** (1 / (points - len(chosen)))
        chosen.append(max(round(chosen[-1] * ratio), chosen[-1] + 1))
    return np.array(chosen)


def fixed_curve(policy: str, length: int, first_use: Array, frames: Array, faults: Array) -> Curve:
    """Under any policy, the k-th frame fills when the k-th page first appears, and stays full."""
    size_sum = np.cumsum(length - np.sort(first_use))[frames - 1]
    while_filling = frames * (frames + 1) // 2
    return Curve(policy, length, frames, faults, size_sum,
                 while_filling + (faults - frames) * frames)


def fixed_curves(references: References, advance: Advance) -> tuple[Curve, Curve]:
    length, distinct = len(references), references.distinct
    lru_faults = lru_faults_by_size(references)
    advance(1)
    next_use, first_use = look_ahead(references.pages, distinct)

    # Once LRU faults only on first references, so does MIN, and more frames change nothing.
    enough = max(int(np.argmax(lru_faults == distinct)), 1)
    frames = np.union1d(spread(enough, POINTS), [distinct])
    faults = []
    for size in map(int, frames):
        faults.append(min_faults(next_use, size) if size < enough else distinct)
        advance(1)
    lru_frames = np.union1d(spread(distinct, LRU_POINTS), frames)
    return (fixed_curve("LRU", length, first_use, lru_frames, lru_faults[lru_frames]),
            fixed_curve("MIN", length, first_use, frames, np.array(faults)))


def working_set_curve(references: References, advance: Advance) -> Curve:
    windows = spread(len(references), POINTS)
    sizes = np.empty(len(references), np.int32)
    rows = []
    for window in map(int, windows):
        faults, at_faults = slide_window(references.pages, references.distinct, window, sizes)
        rows.append((faults, sizes.sum(dtype=np.int64), at_faults))
        advance(1)
    return Curve("Working set", len(references), windows, *np.array(rows).T)
