"""The launcher's part in a traced run: the ring before it, and the reports after it."""

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..machine import Machine
from ..outcome import Outcome
from .names import Names
from .profile import Profile
from .ring import Kind, Ring, Want

STANDARD_ERROR = Path("-")
SNAPSHOT_SECONDS = 0.025


class Tracer:
    def __init__(self, chosen: argparse.Namespace) -> None:
        self._chosen = chosen
        self.names = Names()
        if chosen.profile != STANDARD_ERROR:
            open(chosen.profile, "a").close()  # if it cannot be written, say so before a long run
        self.ring = Ring(Want.TICKS, SNAPSHOT_SECONDS)

    @staticmethod
    def is_wanted(chosen: argparse.Namespace) -> bool:
        return bool(chosen.profile)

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
        if outcome.started:
            self._write_profile(outcome, root_image)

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
