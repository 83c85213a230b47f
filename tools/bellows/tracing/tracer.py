"""The launcher's part in a traced run: the ring before it, and the reports after it."""

import argparse
import os
import shlex
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path

from ..host import Failure, say
from ..machine import Machine
from ..outcome import Outcome
from .document import DYGRAPHS
from .names import Names, printable
from .profile import Profile
from .references import write_references
from .ring import Kind, Ring, Want

OPTIONS = {"profile": Want.TICKS, "record": Want.PAGES, "references": Want.REFERENCES}
OTHER_FILES = ("stats", "root", "swap_image")
STANDARD_ERROR = Path("-")


def _check_files(chosen: argparse.Namespace) -> None:
    """If a file cannot be written, say so before a long run."""
    files = {option: file for option in (*OPTIONS, *OTHER_FILES)
             if (file := getattr(chosen, option))}
    for option in files.keys() & OPTIONS:
        if files[option] == STANDARD_ERROR:
            if option == "profile":
                continue
            raise Failure(f"--{option} needs the name of a file, not -")
        open(files[option], "a").close()
        for other in files.keys() - {option}:
            if files[other].is_file() and files[other].samefile(files[option]):
                raise Failure(f"--{option} and --{other.replace('_', '-')} name the same file")


class Tracer:
    def __init__(self, chosen: argparse.Namespace) -> None:
        if chosen.record and not (find_spec("numpy") and DYGRAPHS.exists()):
            raise Failure("--record needs numpy and dygraphs: run `tools/setup record`")
        _check_files(chosen)
        wanted = Want(sum(want for option, want in OPTIONS.items() if getattr(chosen, option)))
        self._chosen = chosen
        self.names = Names()
        self.ring = Ring(wanted)

    @staticmethod
    def is_wanted(chosen: argparse.Namespace) -> bool:
        return any(getattr(chosen, option) for option in OPTIONS)

    @contextmanager
    def watching(self, machine: Machine, outcome: Outcome) -> Iterator[None]:
        """Reports on whatever ran inside it, even if that ended in a panic or with Ctrl-C."""
        with ExitStack() as cleanup:
            root = cleanup.enter_context(open(machine.folder / "root.img", "rb"))
            cleanup.callback(self._report, outcome, Path(f"/proc/{os.getpid()}/fd/{root.fileno()}"))
            self.ring.start()
            cleanup.callback(self.ring.stop)
            cleanup.callback(machine.qemu.kill)
            yield

    def _report(self, outcome: Outcome, root_image: Path) -> None:
        if not outcome.started:
            say("the program never started, so there is no trace to write")
            return
        if self._chosen.profile:
            self._write_profile(outcome, root_image)
        if self._chosen.references:
            write_references(self._chosen.references, self.ring, self._command())
        if self._chosen.record:
            self._write_replay(outcome)

    def _command(self) -> str:
        return printable(os.fsencode(shlex.join(self._chosen.program or ["/bin/sh"])))

    def _write_profile(self, outcome: Outcome, root_image: Path) -> None:
        start = outcome.started["clock.microseconds"]
        ticks = [tick for tick in self.ring.records(Kind.TICK) if tick.microseconds >= start]
        end = outcome.finished.get("clock.microseconds", ticks[-1].microseconds if ticks else start)
        profile = Profile(self.names, self._chosen.build, root_image)
        profile.add(tick for tick in ticks if tick.microseconds <= end)
        text = "\n".join(profile.lines((end - start) / 1e6, self.ring.dropped)) + "\n"
        if self._chosen.profile == STANDARD_ERROR:
            sys.stderr.write(text)
        else:
            self._chosen.profile.write_text(text)

    def _write_replay(self, outcome: Outcome) -> None:
        from .replay import write_replay  # other runs need no numpy, nor the time to load it

        chosen = self._chosen
        machine = [f"{chosen.mem} MiB of RAM", f"disk={chosen.disk}", *chosen.set]
        write_replay(chosen.record, self.ring, self.names, outcome, self._command(), machine)
        if self.ring.dropped:
            say(f"{self.ring.dropped} events were dropped, so {chosen.record} has gaps")
