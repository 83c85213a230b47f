"""The results file, which is rewritten after every run so that a benchmark can be resumed.

Each run carries a fingerprint of all that it depends on.  After a change to Bellows, its runs are
out of date and are made again, while those of Linux stand.
"""

import json
import statistics
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ..host import KIB, Failure
from ..outcome import STATUS_FAILURE, STATUS_TIMEOUT
from .systems import REFERENCE, SYSTEMS, System

VERSION = 1
FREE_TOLERANCE_KIB = 256  # Linux's free memory changes a little as it is being counted


@dataclass
class Figures:
    status: int = STATUS_FAILURE
    seconds: float = 0
    ram_kib: int = 0
    free_kib: int = 0
    disk_reads: int = 0
    disk_writes: int = 0
    output: str = ""
    messages: str = ""
    counters: dict[str, int] = field(default_factory=dict)  # how much each grew
    samples: list[dict[str, int]] = field(default_factory=list)


@dataclass
class Run:
    load: str
    system: str
    round: int
    figures: Figures
    settings: list[str] = field(default_factory=list)
    failure: str = ""  # why its time does not count
    fingerprint: str = ""
    date: str = ""
    cpu_share: float = 0  # of one of the host's cores

    @property
    def on_linux(self) -> bool:
        """A set-up of Linux is known by its name alone in files that lack its settings."""
        known = (system for system in SYSTEMS if system.name == self.system)
        return bool(next(known, System(self.system, tuple(self.settings))).linux)


def started_fairly(figures: Figures, free_kib: int) -> bool:
    return abs(figures.free_kib - free_kib) <= FREE_TOLERANCE_KIB


def find_failure(figures: Figures, expected_output: str, free_mib: int) -> str:
    if figures.status == STATUS_TIMEOUT:
        return "timed out"
    if figures.status != 0:
        return f"status {figures.status}"
    if figures.output != expected_output:
        return "wrong output"
    if not started_fairly(figures, free_mib * KIB):
        return f"started with {figures.free_kib} KiB free"
    return ""


@dataclass(frozen=True)
class Summary:
    """The runs of one load on one system.  The figures are medians."""

    runs: int
    seconds: float
    fastest: float
    slowest: float
    disk_reads: float
    disk_writes: float


@dataclass
class Results:
    setup: dict[str, str] = field(default_factory=dict)
    runs: list[Run] = field(default_factory=list)

    def of(self, load: str, system: str) -> list[Run]:
        return [run for run in self.runs if run.load == load and run.system == system]

    def summary(self, load: str, system: str) -> Summary | None:
        """None unless there are runs and all succeeded: a system that fails at times has failed."""
        runs = self.of(load, system)
        if not runs or any(run.failure for run in runs):
            return None
        times = [run.figures.seconds for run in runs]
        return Summary(len(runs), statistics.median(times), min(times), max(times),
                       statistics.median(run.figures.disk_reads for run in runs),
                       statistics.median(run.figures.disk_writes for run in runs))

    def seconds(self, load: str, system: str) -> float | None:
        summary = self.summary(load, system)
        return summary.seconds if summary else None

    def fastest_linux(self, load: str) -> str | None:
        """Of all the set-ups that have run it, variants too."""
        names = {run.system for run in self.runs if run.load == load and run.on_linux}
        times = {name: seconds for name in sorted(names - {REFERENCE.name})
                 if (seconds := self.seconds(load, name))}
        return min(times, key=lambda name: times[name]) if times else None

    def systems(self) -> list[str]:
        return list(dict.fromkeys(run.system for run in self.runs if run.system != REFERENCE.name))

    def drop(self, unwanted: Callable[[Run], bool]) -> int:
        before = len(self.runs)
        self.runs = [run for run in self.runs if not unwanted(run)]
        return before - len(self.runs)

    def save(self, path: Path) -> None:
        pairs = dict.fromkeys((run.load, run.system) for run in self.runs)
        summaries = [{"load": load, "system": system, **asdict(summary)}
                     for load, system in pairs if (summary := self.summary(load, system))]
        draft = path.with_suffix(".draft")
        contents = {"version": VERSION, "summaries": summaries, **asdict(self)}
        draft.write_text(json.dumps(contents, indent=1) + "\n")
        draft.replace(path)  # an interruption leaves the old file or the new, never half of one

    @staticmethod
    def read(path: Path) -> "Results":
        if not path.exists():
            return Results()
        try:
            contents = json.loads(path.read_text())
            if contents["version"] != VERSION:
                raise Failure(f"{path} has version {contents['version']}, and this tool reads "
                              f"{VERSION}; move it away, or choose another --output")
            runs = [Run(**run | {"figures": Figures(**run["figures"])}) for run in contents["runs"]]
            return Results(contents["setup"], runs)
        except (ValueError, KeyError, TypeError) as error:
            raise Failure(f"{path} is not a results file ({error!r}); move it away, or choose "
                          "another --output") from None
