"""What Bellows' defaults are meant to achieve, judged from the results."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from .catalog import COMPARED, HOPELESS, REAL, SYNTHETIC, TENFOLD, Load
from .results import Results
from .systems import DEFAULT, LINUX_MODES, OFF, REFERENCE

ENOUGH_RUNS = 3
FAULTS = ("fault.minor", "fault.major")
CODEC_NANOSECONDS = ("codec.compress_ns", "codec.decompress_ns")


@dataclass(frozen=True)
class Target:
    text: str
    limit: float
    at_least: bool  # otherwise at most
    value: float | None  # None if it was not measured
    complete: bool  # every run that it should rest on was made

    @property
    def verdict(self) -> str:
        if self.value is None:
            return "not measured"
        met = self.value >= self.limit if self.at_least else self.value <= self.limit
        return ("met" if met else "MISSED") + ("" if self.complete else ", on partial data")


def speedup(results: Results, load: str, over: str | None,
            system: str = DEFAULT.name) -> float | None:
    """How many times as fast `system` is.  A failure is no speed at all, not a gap in the data."""
    theirs = results.seconds(load, over) if over else None
    if not theirs or not results.of(load, system):
        return None
    ours = results.seconds(load, system)
    return theirs / ours if ours else 0


def geometric_mean(values: list[float]) -> float:
    return statistics.geometric_mean(values) if all(values) else 0


def _is_complete(results: Results, load: str, *systems: str) -> bool:
    groups = (results.of(load, system) for system in systems)
    return all(len(runs) >= ENOUGH_RUNS or any(run.failure for run in runs) for runs in groups)


def _is_decided(results: Results, load: Load) -> bool:
    """Every set-up of Linux has had its chance, and the best of them its full number of runs."""
    best = results.fastest_linux(load.name)
    return (all(results.of(load.name, mode.name) for mode in LINUX_MODES if load.runs_on(mode))
            and _is_complete(results, load.name, DEFAULT.name, *filter(None, [best])))


def _against_linux(results: Results, what: str, loads: Sequence[Load], mean: float,
                   worst: float) -> list[Target]:
    found = (speedup(results, load.name, results.fastest_linux(load.name)) for load in loads)
    ratios = [ratio for ratio in found if ratio is not None]
    complete = all(_is_decided(results, load) for load in loads)
    return [Target(f"Speed against the best Linux: {what}, geometric mean", mean, True,
                   geometric_mean(ratios) if ratios else None, complete),
            Target(f"Speed against the best Linux: {what}, worst", worst, True,
                   min(ratios, default=None), complete)]


def _against_off(results: Results, load: str, limit: float) -> Target:
    return Target(f"Speed against the cache off: {load}", limit, True,
                  speedup(results, load, OFF.name),
                  _is_complete(results, load, OFF.name, DEFAULT.name))


def _never_slower(results: Results) -> Target:
    """Where the cache cannot help, it may cost 3 % of the time."""
    loads = [load.name for load in (*COMPARED, *HOPELESS)]
    ratios = {load: ratio for load in loads
              if (ratio := speedup(results, load, OFF.name)) is not None}
    text = "Speed against the cache off: worst load"
    if ratios:
        text += f", which is {min(ratios, key=lambda load: ratios[load])}"
    return Target(text, 1 / 1.03, True, min(ratios.values(), default=None),
                  all(_is_complete(results, load, OFF.name, DEFAULT.name) for load in loads))


def _density(results: Results) -> Target:
    """Taken over the later half of the run, when the cache has settled."""
    runs = [run for run in results.of("text-watched", DEFAULT.name) if not run.failure]
    samples = runs[0].figures.samples if runs else []
    ratios = [sample["cache.footprint"] / sample["cache.bytes"]
              for sample in samples[len(samples) // 2:] if sample["cache.bytes"]]
    return Target("The cache with its metadata, over the compressed bytes: text", 1.15, False,
                  statistics.median(ratios) if ratios else None, True)


def _time_per(results: Results, load: str, counters: Sequence[str],
              baseline: float = 0) -> float | None:
    """The defaults' seconds beyond `baseline`, over the sum of these counters."""
    times = [(run.figures.seconds - baseline) / count for run in results.of(load, DEFAULT.name)
             if (count := sum(run.figures.counters.get(name, 0) for name in counters))
             and not run.failure]
    return statistics.median(times) if times else None


def _fault_cost(results: Results) -> Target:
    """All the time that the lack of memory adds is charged to the faults, reclaim included."""
    ample = results.seconds("heap", REFERENCE.name)
    ratio = _time_per(results, "heap", CODEC_NANOSECONDS, ample) if ample else None
    return Target("Time beyond the reference's, over the time in the codec: heap", 2, False,
                  None if ratio is None else ratio * 1e9,
                  _is_complete(results, "heap", DEFAULT.name))


def _scaling(results: Results) -> Target:
    small, large = (_time_per(results, load, FAULTS) for load in ("heap", TENFOLD.name))
    return Target("Time per fault, with ten times the RAM and the load: heap", 1.25, False,
                  large / small if small and large else None,
                  all(_is_complete(results, load, DEFAULT.name) for load in ("heap", TENFOLD.name)))


def judge(results: Results) -> list[Target]:
    return [
        *_against_linux(results, "real programs", REAL, mean=2.5, worst=1.1),
        *_against_linux(results, "synthetic loads", SYNTHETIC, mean=2.0, worst=0.95),
        _against_off(results, "build", 2.3),
        _against_off(results, "sort", 1),
        _never_slower(results),
        _fault_cost(results),
        _density(results),
        _scaling(results),
    ]
