"""The results as pictures."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure  # type: ignore[import]  # Debian's has no annotations

from ..host import MIB
from .catalog import FREE_MIB, REAL, SWEEP, SYNTHETIC, TIMELINES, Load
from .inputs import PAGE
from .results import Results
from .table import systems_in

COLOURS = {"swap": "#999999", "zram": "#009e73", "zram-lz4": "#56b4e9", "zram-zstd": "#0072b2",
           "zswap-shrinker": "#785ef0", "off": "#000000", "classic": "#e69f00",
           "default": "#d55e00", "limit": "#bbaa00", "zram-zstd-lru": "#004466",
           "zram-small": "#44aa99", "zswap-small": "#332288", "zswap-tuned": "#882255"}
VARIANT_COLOUR = "#cc79a7"


def _label(results: Results, system: str) -> str:
    on_linux = any(run.on_linux for run in results.runs if run.system == system)
    return f"{'Linux' if on_linux else 'Bellows'} {system}"


def _panels(count: int, columns: int) -> tuple[Figure, list[Any]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(4.8 * columns, 3 * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, number + 1) for number in range(count)]


def boxes(results: Results, wanted: Sequence[Load], systems: Sequence[str],
          colours: Mapping[str, str]) -> Figure | None:
    loads = [load.name for load in wanted if any(results.of(load.name, s) for s in systems)]
    if not loads:
        return None
    figure, panels = _panels(len(loads), 3)
    for load, axes in zip(loads, panels):
        for row, system in enumerate(systems):
            runs, colour = results.of(load, system), colours.get(system, VARIANT_COLOUR)
            if summary := results.summary(load, system):
                axes.barh(row, summary.seconds, height=0.6, color=colour, alpha=0.25)
                axes.boxplot([run.figures.seconds for run in runs], positions=[row], vert=False,
                             widths=0.6, whis=(0, 100), manage_ticks=False,
                             medianprops={"color": colour, "linewidth": 2})
            elif runs:
                axes.text(0, row, " failed", verticalalignment="center")
        axes.set_yticks(range(len(systems)), [_label(results, system) for system in systems])
        axes.set(title=load, xlabel="seconds", xlim=(0, None), ylim=(len(systems) - 0.5, -0.5))
    return figure


def _time_against_memory(results: Results) -> Figure | None:
    sizes = sorted([(FREE_MIB, "text"), *((load.free_mib, load.name) for load in SWEEP)])
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.add_subplot()
    for system in systems_in(results):
        points = [(mib, seconds) for mib, load in sizes
                  if (seconds := results.seconds(load, system))]
        if len(points) > 1:
            axes.plot(*zip(*points), marker="o", label=_label(results, system),
                      color=COLOURS.get(system, VARIANT_COLOUR))
    if not axes.lines:
        return None
    axes.set(title="12,000 touches of 42 MiB of text", xlabel="free memory, MiB", ylabel="seconds",
             yscale="log", xticks=[mib for mib, _ in sizes])
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("{x:g}")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def cache_over_time(results: Results, wanted: Sequence[Load],
                    colours: Mapping[str, str]) -> Figure | None:
    watched = [run for run in results.runs if run.figures.samples]
    loads = [load.name for load in wanted if any(run.load == load.name for run in watched)]
    if not loads:
        return None
    figure, panels = _panels(len(loads), 2)
    for load, axes in zip(loads, panels):
        for run in (run for run in watched if run.load == load):
            times = [sample["milliseconds"] / 1000 for sample in run.figures.samples]
            for counter, style, what in (("frames.cache", "-", "frames"),
                                         ("cache.pages", ":", "pages held")):
                sizes = [sample[counter] * PAGE / MIB for sample in run.figures.samples]
                axes.plot(times, sizes, style, label=f"{run.system}: {what}",
                          color=colours.get(run.system, VARIANT_COLOUR))
        axes.set(title=f"the cache during {load.removesuffix('-watched')}", xlabel="seconds",
                 ylabel="MiB", xlim=(0, None), ylim=(0, None))
        axes.legend(fontsize="small")
    return figure


def draw(results: Results, folder: Path) -> None:
    """Draws each plot for which there are results, and removes any old one for which none are."""
    figures = {"programs": boxes(results, REAL, systems_in(results), COLOURS),
               "times": boxes(results, SYNTHETIC, systems_in(results), COLOURS),
               "memory": _time_against_memory(results),
               "cache": cache_over_time(results, TIMELINES, COLOURS)}
    for name, figure in figures.items():
        path = folder / f"{name}.png"
        path.unlink(missing_ok=True)
        if figure:
            figure.savefig(path, dpi=110)
