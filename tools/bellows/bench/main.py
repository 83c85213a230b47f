"""tools/bench: the command line, and the order of the work."""

import argparse
import importlib.util
import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ..host import BUILD, BUILD_PRODUCTS, PROJECT, Failure, call, locked, require_build, say
from ..launcher import run_command
from ..qemu import DISK_SPEEDS
from . import catalog, published, runner, schedule, table
from .catalog import LOADS, Load
from .results import Results, Run
from .systems import REFERENCE, SYSTEMS, USUAL, System, variant
from .targets import ENOUGH_RUNS

QUIET_LOAD_AVERAGE = 1.0

Named = TypeVar("Named", Load, System)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"expected a whole number above 0, not {text!r}")
    return int(text)


def _names(items: Sequence[Named]) -> str:
    return ", ".join(item.name for item in items)


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description="Runs the same loads on Bellows and on Debian's Linux, and compares them.  "
        "Runs that were made before, and are still valid, are not made again.",
        epilog=f"Loads: {_names(LOADS)}.  Systems: {_names(SYSTEMS)}.  The exit status is 1 if "
        "one of the chosen runs of Bellows failed; a missed target is only reported.")
    add = parser.add_argument
    add("--load", action="append", metavar="NAME", help="only these; repeatable, or NAME,NAME")
    add("--system", action="append", metavar="NAME", help="only these, and those of --set")
    add("--set", action="append", default=[], metavar="[NAME:]KEY=VALUE[,...]",
        help="also run Bellows with these settings, or Linux if one is linux=6.1 or linux=6.12; "
        "repeatable, one variant each")
    add("--runs", type=_positive, metavar="N", help=f"of each load (default {ENOUGH_RUNS})")
    add("--jobs", type=_positive, default=2 * len(os.sched_getaffinity(0)), metavar="N",
        help="runs at once, at most (default %(default)s)")
    add("--quick", action="store_true", help="one run each of fewer loads and systems")
    add("--published", action="store_true",
        help="run the published experiments instead, which have loads and systems of their own; "
        "once all have been run, rewrite the figures of --page")
    add("--page", type=Path, default=PROJECT / "docs/published.md", metavar="FILE",
        help="for --published (default docs/published.md)")
    add("--disk", choices=DISK_SPEEDS, default="hdd", help="disk speed (default hdd)")
    add("--output", type=Path, metavar="DIR",
        help="for results.json, the tables and the plots (default build/bench or build/published)")
    add("--build", type=Path, default=BUILD, metavar="DIR", help="the build to measure")
    add("--fresh", action="store_true", help="make the chosen runs again")
    add("--report", action="store_true", help="run nothing; only show the saved results")
    chosen = parser.parse_args(words)
    if chosen.published and chosen.quick:
        parser.error("--published has no quick form; try --runs 1")
    chosen.output = chosen.output or BUILD / ("published" if chosen.published else "bench")
    return chosen


def select(items: Sequence[Named], wanted: Sequence[str] | None, what: str) -> list[Named]:
    names = [name for word in wanted or () for name in word.split(",")]
    for name in names:
        if name not in (item.name for item in items):
            raise Failure(f"there is no {what} called {name!r}; there are {_names(items)}")
    return [item for item in items if not names or item.name in names]


def _plan(chosen: argparse.Namespace) -> list[schedule.Job]:
    quick = chosen.quick
    if chosen.published:
        loads = select(published.LOADS, chosen.load, "load")
        systems = select(published.SYSTEMS, chosen.system, "system")
    else:
        usual = catalog.QUICK_SYSTEMS if quick else [system.name for system in USUAL]
        wanted = catalog.QUICK_LOADS if quick else [load.name for load in catalog.USUAL_LOADS]
        loads = select(LOADS, chosen.load or wanted, "load")
        systems = select(SYSTEMS, chosen.system or usual, "system")
        if chosen.system:  # one that is asked for runs even where it has no chance
            systems = [replace(system, only=()) for system in systems]
    systems += map(variant, chosen.set)
    if len({system.name for system in systems}) < len(systems):
        raise Failure("two variants have the same name")
    jobs = schedule.plan(loads, systems, chosen.runs or (1 if quick else ENOUGH_RUNS))
    if not jobs:
        raise Failure(f"none of these loads is for these systems: {_names(systems)}")
    return jobs


def is_current(run: Run, bench: runner.Bench, jobs: Sequence[schedule.Job]) -> bool:
    """A variant keeps the settings that it was run with, unless its name now stands for others."""
    load = next((load for load in (*LOADS, *published.LOADS) if load.name == run.load), None)
    systems = (REFERENCE, *SYSTEMS, *(job.system for job in jobs),
               System(run.system, tuple(run.settings)))
    system = next(system for system in systems if system.name == run.system)
    return load is not None and run.fingerprint == bench.fingerprint(load, system)


def _measure(chosen: argparse.Namespace, jobs: Sequence[schedule.Job], path: Path) -> Results:
    build = chosen.build.absolute()
    require_build(build)
    results = Results.read(path)
    if (busy := os.getloadavg()[0]) > QUIET_LOAD_AVERAGE:
        say(f"warning: the host is busy (load average {busy:.1f}), which will spoil the times")
    pairs = {(job.load.name, job.system.name) for job in jobs}
    with tempfile.TemporaryDirectory(prefix="bellows-bench-") as scratch:
        # A copy, so that `make` may be run in the meantime.
        call("cp", "-R", *(build / name for name in BUILD_PRODUCTS), scratch)
        bench = runner.Bench(Path(scratch), chosen.disk, Path(scratch))
        if dropped := results.drop(lambda run: not is_current(run, bench, jobs)
                                   or (chosen.fresh and (run.load, run.system) in pairs)):
            backup = shutil.copy(path, path.with_suffix(".old.json"))
            say(f"{dropped} earlier runs no longer count; they are kept in {backup}")
        results.setup = bench.setup
        runner.run_all(bench, jobs, chosen.jobs, results, path)
    results.save(path)
    return results


def _report(results: Results, chosen: argparse.Namespace) -> None:
    from . import plots, published_report  # matplotlib is slow to import, and only these need it

    folder = chosen.output
    if not results.runs:
        raise Failure(f"there are no results in {folder}")
    if chosen.published:
        text = published_report.write(results, folder, chosen.page)
    else:
        text = table.render(results)
        plots.draw(results, folder)
    (folder / "results.md").write_text(text)
    print(text, end="", flush=True)
    say(f"the results and the plots are in {folder}")


def _benchmark(chosen: argparse.Namespace) -> int:
    jobs = _plan(chosen)
    path = chosen.output / "results.json"
    if not importlib.util.find_spec("matplotlib"):
        raise Failure("matplotlib is not installed; `tools/setup bench` installs it")
    if chosen.report:
        _report(Results.read(path), chosen)
        return 0
    with locked(chosen.output):
        results = _measure(chosen, jobs, path)
        _report(results, chosen)
    return int(any(run.failure for job in jobs if not job.system.linux
                   for run in results.of(job.load.name, job.system.name)))


def main() -> int:
    return run_command(lambda: _benchmark(_parse(sys.argv[1:])))
