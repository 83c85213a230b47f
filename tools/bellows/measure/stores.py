"""What each store spends on metadata, and wastes, from /bin/stores."""

from ..machine import Config
from . import guest
from .report import BLUE, ORANGE, Report, add_legend, bars, panels, table

SIZES = ((200, 800), (1400, 2200), (100, 3896))  # small, like text, and anything
LOADS = ("growing", "limited", "thinned")


def measure() -> Report:
    script = " && ".join(f"stores {smallest} {largest}" for smallest, largest in SIZES)
    lines, _ = guest.run(Config(mem=64, disk="none"), script)
    rows = [dict(word.split("=") for word in line.split()) for line in lines]
    stores = list(dict.fromkeys(row["store"] for row in rows))

    figure, grid = panels(len(SIZES), len(LOADS), 1.1, sharey="row")
    cells = []
    for (smallest, largest), line in zip(SIZES, grid):
        sizes = f"{smallest:,}–{largest:,}"
        line[0].set_ylabel(f"{sizes}\nbytes")
        for load, axes in zip(LOADS, line):
            found = [row for row in rows
                     if (row["sizes"], row["load"]) == (f"{smallest}-{largest}", load)]
            metadata, wasted = ([int(row[field]) for row in found]
                                for field in ("metadata_per_page", "wasted_per_page"))
            bars(axes, stores, [("metadata, bytes a page", BLUE, metadata),
                                ("wasted, bytes a page", ORANGE, wasted)])
            cells.append([f"{sizes}, {load}", *map("{:,} + {:,}".format, metadata, wasted)])
    for load, axes in zip(LOADS, grid[0]):
        axes.set_title(load)
    add_legend(figure)
    return Report(table(["Sizes, load", *(f"`{store}`" for store in stores)], cells),
                  {"stores": figure})
