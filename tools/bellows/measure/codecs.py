"""Each codec's size and speed, from /bin/codecs."""

import json
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure  # type: ignore[import]  # Debian's has no annotations

from ..machine import Config
from ..put import Put
from . import guest
from .report import BLUE, GREY, ORANGE, SKY, Report, add_legend, bars, panels, table

SAMPLES = {"Perl's heap": "/tmp/heap", "Perl's code": "/usr/bin/perl", "C source": "/data/source",
           "heap-like": "--heap"}
PAGE_BYTES = 4096

Rows = dict[str, dict[str, Any]]  # what /bin/codecs says of one sample, by codec


def _sizes_and_speeds(samples: dict[str, Rows]) -> Figure:
    figure, grid = panels(2, len(samples), 1.7, sharey="row")
    slowest = max(row["compress_copies"] + row["decompress_copies"]
                  for rows in samples.values() for row in rows.values())
    for (sample, rows), size, speed in zip(samples.items(), *grid):
        def column(field: str) -> list[float]:
            return [row[field] for row in rows.values()]

        bars(size, list(rows), [("", GREY, column("percent"))], "{:.0f} %")
        size.set(title=sample, xlim=(0, 125))
        bars(speed, list(rows), [("compress", BLUE, column("compress_copies")),
                                 ("decompress", ORANGE, column("decompress_copies"))], "{:.0f}×")
        speed.set(xlim=(0, 1.25 * slowest))
    grid[0][0].set_ylabel("size")
    grid[1][0].set_ylabel("time, in memcpys")
    add_legend(figure)
    return figure


def _histograms(samples: dict[str, Rows]) -> Figure:
    codecs = list(next(iter(samples.values())))
    figure, grid = panels(len(codecs), len(samples), 0.8, sharex="all", sharey="col")
    for codec, line in zip(codecs, grid):
        for rows, axes in zip(samples.values(), line):
            counts = rows[codec]["histogram"]
            step = PAGE_BYTES // len(counts)
            axes.bar(range(0, PAGE_BYTES, step), counts, 0.9 * step, align="edge", color=SKY)
            axes.axvline(rows[codec]["bytes"] / rows[codec]["pages"], color="black", linewidth=1,
                         label="mean")
            axes.set(yticks=[], xticks=range(0, PAGE_BYTES + 1, 1024))
            axes.spines["left"].set_visible(False)
        line[0].set_ylabel(codec, rotation=0, horizontalalignment="right")
    for sample, top, bottom in zip(samples, grid[0], grid[-1]):
        top.set_title(sample)
        bottom.set_xlabel("compressed size, bytes")
    add_legend(figure)
    return figure


def _cell(row: dict[str, Any]) -> str:
    back = f"{row['decompress_copies']:.0f}" if row["refused"] < row["pages"] else "–"
    return f"{row['percent']:.0f} %, {row['compress_copies']:.0f} + {back}"


def measure(files: list[Put]) -> Report:
    script = " && ".join(["perl /data/heap.pl /data/source /tmp/heap",
                          *(f"codecs {source}" for source in SAMPLES.values())])
    puts = [*guest.files_for(script, files),
            Put(Path(__file__).with_name("heap.pl"), "/data/heap.pl")]
    lines, _ = guest.run(Config(mem=64, disk="none", packages=["perl-base"], puts=puts), script)

    rows, each = [json.loads(line) for line in lines], len(lines) // len(SAMPLES)
    samples = {sample: {row["codec"]: row for row in rows[number * each:(number + 1) * each]}
               for number, sample in enumerate(SAMPLES)}
    copy_ns = min(sample.pop("memcpy")["compress_ns"] for sample in samples.values())
    text = table(["Codec", *samples],
                 ([f"`{codec}`", *(_cell(sample[codec]) for sample in samples.values())]
                  for codec in next(iter(samples.values()))))
    return Report(f"{text}\n`memcpy` took {copy_ns / 1000:.1f} µs a page.\n",
                  {"codecs": _sizes_and_speeds(samples), "histograms": _histograms(samples)})
