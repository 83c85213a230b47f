"""The stores with the pointer size and memcpy of the guest, through `stores`."""

from machine import run

PAGE_SIZE = 4096


def test_memory_after_churn():
    result = run("/bin/stores", mem=64)
    assert result.status == 0, result.stderr
    rows = [dict(word.split("=") for word in line.split())
            for line in result.stdout.decode().splitlines()]
    cost = {(row["store"], row["load"]): int(row["frames"]) * PAGE_SIZE / int(row["bytes"])
            for row in rows}
    for row in rows:
        assert 0 < int(row["metadata_per_page"]) < 128
        assert int(row["bytes"]) + int(row["metadata"]) <= int(row["frames"]) * PAGE_SIZE
    for store in "cells", "chunks", "zones":
        assert cost[store, "growing"] <= 1.11 and cost[store, "limited"] <= 1.11
    # Chunks never move, so they alone cannot give frames back as pages leave.
    assert max(cost["cells", "thinned"], cost["zones", "thinned"]) < 1.6 < cost["chunks", "thinned"]


def test_bad_sizes_are_refused():
    result = run("/bin/stores", "2000", "1000")
    assert result.status == 2 and "the smaller first" in result.stderr
