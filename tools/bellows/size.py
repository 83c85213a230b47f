"""`make size`: lines of code in each layer, and ring 0 against its budgets."""

import json
from fnmatch import fnmatch
from pathlib import Path

from .host import PROJECT, Failure, call, describe, say

READING_PATH_BUDGET = 5500
RING_0_BUDGET = 8000

RING_0 = ("boot", "kernel", "mm", "drivers")
OTHER_LAYERS = ("user/server", "user/lib", "user/bin", "tools", "tests")

# The reading path is ring 0 without the alternatives, the audits and the instruments.
OFF_THE_PATH = ("mm/codec/*", "mm/store/*", "*/alternatives/*", "*/audit/*", "kernel/trace.*",
                "kernel/counters.c", "kernel/backtrace.*")
STILL_ON_THE_PATH = ("mm/codec/codec.h", "mm/codec/lz.[ch]", "mm/codec/lzo.c", "mm/codec/word.h",
                     "mm/store/cells.*", "mm/store/store.h")


def on_reading_path(file: str) -> bool:
    return (any(fnmatch(file, pattern) for pattern in STILL_ON_THE_PATH)
            or not any(fnmatch(file, pattern) for pattern in OFF_THE_PATH))


def count_lines(project: Path) -> dict[str, int]:
    """Code lines by file: neither comments nor blank lines."""
    folders = [folder for folder in RING_0 + OTHER_LAYERS if (project / folder).is_dir()]
    report = json.loads(call("cloc", "--json", "--by-file", "--skip-uniqueness", "--timeout=0",
                             *folders, cwd=project).stdout)
    return {file: counts["code"] for file, counts in report.items() if "/" in file}


def report(lines: dict[str, int]) -> bool:
    """Prints the table, and returns whether the budgets hold."""
    def total(layer: str, path_only: bool = False) -> int:
        return sum(count for file, count in lines.items() if file.startswith(f"{layer}/")
                   and (on_reading_path(file) or not path_only))

    def row(name: str, everything: int, reading_path: int | None = None) -> None:
        print(f"{name:<12}{everything:>8,}" + ("" if reading_path is None else
                                               f"{reading_path:>15,}"))

    ring_0 = sum(total(layer) for layer in RING_0)
    reading_path = sum(total(layer, path_only=True) for layer in RING_0)
    print(f"{'':<12}{'code':>8}{'reading path':>15}")
    for layer in RING_0:
        row(layer, total(layer), total(layer, path_only=True))
    row("ring 0", ring_0, reading_path)
    row("budget", RING_0_BUDGET, READING_PATH_BUDGET)
    print()
    for layer in OTHER_LAYERS:
        row(layer, total(layer))

    excesses = {"ring 0": ring_0 - RING_0_BUDGET,
                "the reading path": reading_path - READING_PATH_BUDGET}
    for name, excess in excesses.items():
        if excess > 0:
            print(f"{name} is over its budget by {excess:,}")
    return max(excesses.values()) <= 0


def main() -> int:
    try:
        return 0 if report(count_lines(PROJECT)) else 1
    except (Failure, OSError) as error:
        say(describe(error))
        return 1
