"""The command line."""

import argparse
import os
import tempfile
import time
from pathlib import Path

from ..host import PROJECT, Failure, describe, say
from ..put import Put
from . import codecs, guest, policies, stores
from .experiments import EXPERIMENTS
from .report import Report, publish, replace_block

PARTS = ("codecs", "stores", *(experiment.name for experiment in EXPERIMENTS), "loads")


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Measures the rival designs, and rewrites the "
                                     "tables and plots of their page in the manual.")
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"{', '.join(PARTS)} (default: all)")
    parser.add_argument("--page", type=Path, default=PROJECT / "docs/rivals.md", metavar="FILE",
                        help="rewrite this copy of the page instead")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, metavar="N",
                        help="machines to run at once (default: one for each processor)")
    arguments = parser.parse_args()
    if arguments.jobs < 1:
        parser.error("--jobs takes a number above 0")
    for part in arguments.parts:
        if part not in PARTS:
            parser.error(f"there is no part '{part}'; the parts are: {', '.join(PARTS)}")
    return arguments


def _report(part: str, files: list[Put], jobs: int) -> Report:
    for experiment in EXPERIMENTS:
        if experiment.name == part:
            return policies.measure(experiment, files, jobs)
    if part == "codecs":
        return codecs.measure(files)
    return stores.measure() if part == "stores" else policies.describe_loads()


def _measure(parts: list[str], page: Path, jobs: int) -> None:
    for part in parts:
        replace_block(page.read_text(), part, "")  # fail now, not after minutes of measuring
    with tempfile.TemporaryDirectory(prefix="bellows-") as folder:
        files = guest.make_files(Path(folder))
        for part in parts:
            started = time.monotonic()
            report = _report(part, files, jobs)
            publish(page, part, report)
            print(f"{part}, in {time.monotonic() - started:.0f} s\n{report.table}", flush=True)


def main() -> int:
    arguments = _parse_arguments()
    try:
        _measure(arguments.parts or list(PARTS), arguments.page, arguments.jobs)
    except (Failure, OSError) as error:
        say(describe(error))
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
