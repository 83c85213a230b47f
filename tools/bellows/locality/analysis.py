"""Everything that the report shows, reduced to a size that does not grow with the string."""

from dataclasses import dataclass

import numpy as np

from .curves import PASSES, Curve, fixed_curves, working_set_curve
from .progress import progress
from .references import Array, Kind, References
from .working_set import PhaseChange, find_phase_changes, working_set_sizes

COLUMNS = 800  # of a plot against time
MAP_ROWS = 300
SIZE_BINS = 40
UNTOUCHED = -1


@dataclass(frozen=True)
class WorkingSet:
    window: int
    least: Array  # size in each column
    most: Array
    mean: float
    bin_edges: Array
    bin_shares: Array  # of the time
    changes: list[PhaseChange]


@dataclass(frozen=True)
class Analysis:
    column_edges: Array  # times
    access_map: Array  # by row and column, a Kind or UNTOUCHED
    working_set: WorkingSet
    curves: list[Curve]


def map_accesses(references: References, edges: Array) -> Array:
    rows = min(references.distinct, MAP_ROWS)
    grid = np.full((rows, len(edges) - 1), UNTOUCHED, np.int8)
    for column, (start, end) in enumerate(zip(edges, edges[1:])):
        row = references.pages[start:end].astype(np.int64) * rows // references.distinct
        for kind in Kind:
            grid[row[references.kinds[start:end] == kind.value], column] = kind
    return grid


def measure_working_set(references: References, window: int, edges: Array) -> WorkingSet:
    sizes = working_set_sizes(references, window)
    largest = int(sizes.max())
    width = largest // SIZE_BINS + 1  # whole, so that each bin holds as many sizes as the next
    bins = -(-largest // width)
    counts, bin_edges = np.histogram(sizes, bins, (0.5, 0.5 + bins * width))
    return WorkingSet(window, np.minimum.reduceat(sizes, edges[:-1]),
                      np.maximum.reduceat(sizes, edges[:-1]), float(sizes.mean()), bin_edges,
                      counts / len(sizes), find_phase_changes(references, window, sizes))


def analyse(references: References, window: int) -> Analysis:
    columns = min(len(references), COLUMNS)
    edges = np.arange(columns + 1) * len(references) // columns
    with progress("simulating", PASSES + 2) as advance:
        access_map = map_accesses(references, edges)
        working_set = measure_working_set(references, window, edges)
        advance(1)
        curves = [working_set_curve(references, advance), *fixed_curves(references, advance)]
    return Analysis(edges, access_map, working_set, curves)
