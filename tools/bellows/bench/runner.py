"""Making the runs: each in a process of its own, which ends with its QEMU if we are stopped."""

import hashlib
import multiprocessing
import os
import resource
import time
from collections.abc import Callable, Sequence
from datetime import datetime, timezone
from functools import partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path

from ..elf import loaded_part
from ..host import Failure, describe, output_of, say
from ..launcher import Stopped
from ..outcome import STATUS_TIMEOUT
from . import inputs, linux, linux_files, native, schedule
from .catalog import AMPLE_MIB, Load
from .results import Figures, Results, Run, find_failure
from .schedule import Job
from .systems import REFERENCE, System

Measurement = Callable[[Load], Figures]  # the load may have a shorter timeout by then


class Bench:
    """What all runs share.  `build` must not change while they are made."""

    def __init__(self, build: Path, disk: str, scratch: Path) -> None:
        self._build, self._disk, self._scratch = build, disk, scratch
        self._sized: dict[tuple[System, int, tuple[str, ...]], native.SizedMachine] = {}
        self.cores = len(os.sched_getaffinity(0))
        self.setup = {
            "emulator": output_of("qemu-system-i386", "--version").splitlines()[0],
            "linux": _release(REFERENCE),
            "disk": disk,
            "host": f"{_processor()}, {self.cores} cores",
        }
        self._common = repr((self.setup, inputs.VERSION)).encode() + loaded_part(
            (build / "root/bin/load").read_bytes())
        self._bellows = (loaded_part((build / "bellows.elf").read_bytes())
                         + (build / "server.bin").read_bytes())

    def fingerprint(self, load: Load, system: System) -> str:
        kernel = self._bellows
        if system.linux:
            kernel = _release(system).encode() + linux_files.INIT.read_bytes()
        run = repr((load.command, load.packages, load.free_mib, load.swap_mib, system.settings))
        parts = self._common + kernel + run.encode() + inputs.sources(load)
        return hashlib.sha256(parts).hexdigest()[:16]

    def prepare(self, load: Load, system: System) -> Measurement:
        """Does all that would disturb other runs if it were done among them."""
        root = inputs.root_image(load, self._build, self._scratch)
        if system.linux:
            if system.linux != REFERENCE.linux:
                self.setup[f"linux {system.linux}"] = _release(system)
            saved = linux.prepare(load, system)
            return partial(linux.run, saved, system=system, root=root, disk=self._disk)
        key = system, load.free_mib_on(system), load.packages
        if key not in self._sized:
            self._sized[key] = native.prepare(load, system, root, self._build)
        return partial(native.run, self._sized[key], system=system, root=root, disk=self._disk)


def _release(system: System) -> str:
    """Fetches its kernel, if that is not here yet."""
    return linux_files.release(linux_files.KERNELS[system.linux])


def _processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, os.uname().machine)


def _work(measure: Measurement, load: Load, parent: Connection) -> None:
    start = time.monotonic()
    try:
        figures = measure(load)
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        parent.send((figures, (usage.ru_utime + usage.ru_stime) / (time.monotonic() - start)))
    except (Failure, OSError) as error:
        parent.send(describe(error))
    except Stopped:
        pass


def _receive(worker: Connection, job: Job, bench: Bench, results: Results) -> Run:
    try:
        reply = worker.recv()
    except EOFError:
        reply = "the process that ran it died"
    if isinstance(reply, str):
        raise Failure(f"{job.load.name} on {job.system.name}: {reply}")

    figures, cpu_used = reply
    cpu_share = schedule.cpu_wanted(figures, cpu_used, bench.setup["disk"])
    if job.system == REFERENCE:
        if figures.status != 0 or not figures.output:
            raise Failure(f"{job.load.name} fails even on Linux with {AMPLE_MIB} MiB free, with "
                          f"status {figures.status}: {figures.output}")
        failure = ""
    else:
        expected = results.of(job.load.name, REFERENCE.name)[0].figures.output
        failure = find_failure(figures, expected, job.load.free_mib_on(job.system))
        if figures.status == STATUS_TIMEOUT:
            failure += f" after {job.load.timeout} s"
    return Run(job.load.name, job.system.name, job.round, figures, list(job.system.settings),
               failure, bench.fingerprint(job.load, job.system),
               datetime.now(timezone.utc).isoformat(timespec="seconds"), round(cpu_share, 2))


def _show_progress(run: Run, left: int, start: float) -> None:
    figures = run.figures
    minutes, seconds = divmod(round(time.monotonic() - start), 60)
    result = f"{figures.seconds:7.2f} s {figures.disk_reads + figures.disk_writes:6} requests"
    if run.failure:
        last_words = (figures.messages or figures.output).strip().splitlines()[-1:]
        result = ": ".join(["failed", run.failure, *last_words])
    say(f"{minutes:3}:{seconds:02} {left:3} to go  {run.load:16} {run.system:14} {result}")


def run_all(bench: Bench, jobs: Sequence[Job], at_once: int, results: Results, path: Path) -> None:
    unstarted = [job for job in jobs if not schedule.is_done(job, results)]
    waiting = [job for job in unstarted if schedule.is_needed(job, results)]
    say(f"{len(waiting)} of {len(jobs)} runs are still to be made")
    if not waiting:
        return
    measurements = {pair: bench.prepare(*pair)
                    for pair in dict.fromkeys((job.load, job.system) for job in unstarted)}
    running: dict[Connection, tuple[Job, BaseProcess]] = {}
    start = time.monotonic()
    try:
        while waiting or running:
            while len(running) < at_once and (job := schedule.choose(
                    waiting, [other for other, _ in running.values()], results, bench.cores)):
                waiting.remove(job)
                unstarted.remove(job)
                limited = schedule.with_time_limit(job, results)
                worker, process = _start(measurements[job.load, job.system], limited.load)
                running[worker] = limited, process

            ended = wait(list(running))
            for worker in [worker for worker in running if worker in ended]:
                results.runs.append(_receive(worker, running[worker][0], bench, results))
                results.save(path)
                running.pop(worker)[1].join()
                waiting = [job for job in unstarted if schedule.is_needed(job, results)]
                _show_progress(results.runs[-1], len(waiting) + len(running), start)
    finally:
        for _, process in running.values():
            process.terminate()
            process.join()


def _start(measure: Measurement, load: Load) -> tuple[Connection, BaseProcess]:
    ours, theirs = multiprocessing.Pipe(duplex=False)
    with theirs:
        process = multiprocessing.get_context("fork").Process(target=_work,
                                                              args=(measure, load, theirs))
        process.start()
    return ours, process
