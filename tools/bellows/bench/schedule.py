"""Which runs are still to be made, and which may go on at the same time.

A run that waits for its disk needs little of the host, so several can share a core.  One that
computes gets a core to itself.  Each kind has its own queue, in which the systems take turns, so
that a change in the host's speed falls on all of them alike.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..qemu import DISK_SPEEDS
from .catalog import Load
from .results import Figures, Results
from .systems import DEFAULT, REFERENCE, System

BUSY_SHARE = 0.6  # a run that uses more of a core than this computes
FAR_BEHIND = 2  # times the best Linux set-up's time; more than the host's noise explains
FULL_CORE = 0.9  # what the waiting runs on one core may add up to


@dataclass(frozen=True)
class Job:
    load: Load
    system: System
    round: int


def plan(loads: Sequence[Load], systems: Sequence[System], rounds: int) -> list[Job]:
    jobs = []
    for number in range(rounds):
        for load in (load for load in loads if number == 0 or not load.once):
            for run in range(number * load.repeats, (number + 1) * load.repeats):
                turn = run % len(systems)
                jobs += [Job(load, system, run) for system in (*systems[turn:], *systems[:turn])
                         if load.runs_on(system)]
    references = [Job(load, REFERENCE, 0) for load in dict.fromkeys(job.load for job in jobs)]
    return references + jobs


def _is_losing(job: Job, results: Results) -> bool:
    """A system that has failed will have no time, and of Linux only the best set-up counts.
    That one may fall behind as it is repeated, and then the next is repeated too."""
    load = job.load.name
    if job.system == DEFAULT or not results.of(load, job.system.name):
        return False
    if job.system.linux:
        return job.system.name != results.fastest_linux(load)
    return not results.summary(load, job.system.name)


def with_time_limit(job: Job, results: Results) -> Job:
    """The first run of a set-up of Linux is stopped once it has clearly lost to another."""
    best = results.seconds(job.load.name, results.fastest_linux(job.load.name) or "")
    if not best or not job.system.linux or results.of(job.load.name, job.system.name):
        return job
    if job.system == REFERENCE or job.load.once:  # a curve wants every point
        return job
    timeout = min(job.load.timeout, math.ceil(FAR_BEHIND * best))
    return replace(job, load=replace(job.load, timeout=timeout))


def is_done(job: Job, results: Results) -> bool:
    return any(run.round == job.round for run in results.of(job.load.name, job.system.name))


def is_needed(job: Job, results: Results) -> bool:
    return not is_done(job, results) and not _is_losing(job, results)


def cpu_wanted(figures: Figures, used: float, disk: str) -> float:
    """On a crowded host a run uses less than it wants: all the time that its disk does not take."""
    if not figures.seconds:
        return used
    limits = DISK_SPEEDS[disk]
    disk_seconds = (figures.disk_reads + figures.disk_writes) / limits[0] if limits else 0
    return max(used, 1 - disk_seconds / figures.seconds)


def cpu_share(job: Job, results: Results) -> float:
    if earlier := results.of(job.load.name, job.system.name):
        return max(run.cpu_share for run in earlier)
    return job.load.cpu_share if job.system.mostly_waits else 1


def _ready(waiting: Sequence[Job], running: Sequence[Job], results: Results) -> list[Job]:
    """The reference comes first.  Which Linux to repeat is known only when each has had a run."""
    referenced = {run.load for run in results.runs if run.system == REFERENCE.name}
    undecided = {job.load.name for job in (*waiting, *running)
                 if job.round == 0 and job.system.linux}
    return [job for job in waiting
            if (job.system == REFERENCE or job.load.name in referenced)
            and not (job.round > 0 and job.load.name in undecided and job.system.linux)]


def choose(waiting: Sequence[Job], running: Sequence[Job], results: Results,
           cores: int) -> Job | None:
    """The job to start now, if there is room for one."""
    ready = _ready(waiting, running, results)
    if not running:
        return ready[0] if ready else None

    busy = next((job for job in ready if cpu_share(job, results) > BUSY_SHARE), None)
    light = next((job for job in ready if cpu_share(job, results) <= BUSY_SHARE), None)
    shares = [cpu_share(job, results) for job in running]
    busy_cores = sum(share > BUSY_SHARE for share in shares)
    light_load = sum(share for share in shares if share <= BUSY_SHARE)
    # Busy runs never take the last core, where the host's own work is done.
    if busy and busy_cores + 1 + max(1, light_load / FULL_CORE) <= cores:
        return busy
    spare_cores = cores - max(busy_cores, 1 if busy and cores > 1 else 0)
    if light and light_load + cpu_share(light, results) <= spare_cores * FULL_CORE:
        return light
    return None
