"""Runs one experiment: each rival's faults and disk requests on each load."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from matplotlib.figure import Figure  # type: ignore[import]  # Debian's has no annotations

from ..machine import Config
from ..put import Put
from . import guest
from .experiments import DISK, LOADS, MEM, Experiment
from .report import BLUE, GREEN, ORANGE, RED, SKY, Report, add_legend, bars, panels, table


@dataclass(frozen=True)
class Counts:
    from_cache: int
    from_disk: int
    reads: int
    writes: int
    compressions: int

    @property
    def faults(self) -> int:
        return self.from_cache + self.from_disk

    @property
    def requests(self) -> int:
        return self.reads + self.writes


Results = dict[str, dict[str, list[Counts]]]  # by load and rival: the runs, fewest requests first

PANELS = {
    "faults": (("fault, from the disk", BLUE, "from_disk"),
               ("fault, from the cache", SKY, "from_cache")),
    "disk requests": (("read", ORANGE, "reads"), ("write", RED, "writes")),
    "compressions": (("compression", GREEN, "compressions"),),
}


def count(script: str, settings: str, files: list[Put]) -> Counts:
    config = Config(mem=MEM, swap=64, disk=DISK, settings=settings.split(),
                    puts=guest.files_for(script, files))
    _, outcome = guest.run(config, script)

    def grown(counter: str) -> int:
        return outcome.finished[counter] - outcome.started[counter]

    return Counts(
        from_cache=grown("cache.hits"),
        from_disk=grown("swap.pages_in") + grown("file.pages_in") - grown("readahead.pages"),
        reads=grown("disk.reads"), writes=grown("disk.writes"),
        compressions=grown("codec.compressions"))


def _median(runs: list[Counts]) -> Counts:
    return runs[len(runs) // 2]


def _plot(results: Results) -> Figure:
    rivals = list(next(iter(results.values())))
    compresses = any(runs[0].compressions for load in results.values() for runs in load.values())
    shown = [name for name in PANELS if compresses or name != "compressions"]
    figure, grid = panels(len(shown), len(results), 0.45 + 0.2 * len(rivals), sharey="row")
    for name, line in zip(shown, grid):
        line[0].set_ylabel(name)
        for load, axes in zip(results.values(), line):
            medians = [_median(runs) for runs in load.values()]
            bars(axes, rivals, [(label, colour, [getattr(run, field) for run in medians])
                                for label, colour, field in PANELS[name]
                                if compresses or field != "from_cache"])
    for title, axes in zip(results, grid[0]):
        axes.set_title(title)
    add_legend(figure)
    return figure


def _cell(load: dict[str, list[Counts]], rival: str) -> str:
    runs, median = load[rival], _median(load[rival])
    bold = "**" if median.requests == min(_median(each).requests for each in load.values()) else ""
    spread = f" ({runs[0].requests:,}–{runs[-1].requests:,})" if len(runs) > 1 else ""
    return f"{median.faults:,} / {bold}{median.requests:,}{bold}{spread}"


def measure(experiment: Experiment, files: list[Put], jobs: int) -> Report:
    with ThreadPoolExecutor(jobs) as pool:
        started = {load: {rival: [pool.submit(count, LOADS[load], settings, files)
                                  for _ in range(experiment.runs)]
                          for rival, settings in experiment.rivals.items()}
                   for load in experiment.loads}
        try:
            results = {load: {rival: sorted((run.result() for run in runs),
                                            key=lambda counts: counts.requests)
                              for rival, runs in rivals.items()}
                       for load, rivals in started.items()}
        finally:
            pool.shutdown(cancel_futures=True)
    rows = ([rival, *(_cell(load, rival) for load in results.values())]
            for rival in experiment.rivals)
    return Report(table(["", *results], rows), {experiment.name: _plot(results)})


def describe_loads() -> Report:
    return Report("| Load | Command |\n|---|---|\n"
                  + "".join(f"| {name} | `{script}` |\n" for name, script in LOADS.items()), {})
