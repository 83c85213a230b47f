"""`make size`: lines of code in each layer, and the core and ring 0 against their ceilings."""

import json
from pathlib import Path

from . import layers
from .host import PROJECT, Failure, call, describe, output_of, say

CORE_CEILING = 8500
RING_0_CEILING = 12100

RING_0 = ("boot", "kernel", "mm", "drivers")
THE_REST = ("user/server", "user/lib", "user/bin", "tools", "tests")
PLUG_INS = {"tuned": layers.TUNED, "rivals": layers.RIVALS, "instruments": layers.INSTRUMENTS}


def count_lines(project: Path, tops: tuple[str, ...] = RING_0 + THE_REST) -> dict[str, int]:
    """Code lines by file: neither comments nor blank lines."""
    folders = [folder for folder in tops if (project / folder).is_dir()]
    report = json.loads(call("cloc", "--json", "--by-file", "--skip-uniqueness", "--timeout=0",
                             *folders, cwd=project).stdout)
    return {file: counts["code"] for file, counts in report.items() if "/" in file}


def core_files() -> set[str]:
    """Whatever the compiler reads to build the core alone."""
    listing = output_of("make", "-s", "-C", PROJECT, "kernel-sources", "KERNEL=core",
                        "INSTRUMENTS=no")
    return {word for word in listing.split() if word.endswith((".c", ".h", ".asm"))}


def report(lines: dict[str, int], core: set[str]) -> bool:
    """Prints the table, and returns whether the ceilings hold."""
    def within(*tops: str) -> int:
        return sum(count for file, count in lines.items()
                   if file.startswith(tuple(f"{top}/" for top in tops)))

    def directly_in(*folders: str) -> int:
        return sum(count for file, count in lines.items() if layers.folder_of(file) in folders)

    totals = {"the core": (sum(lines.get(file, 0) for file in core), CORE_CEILING),
              "ring 0": (within(*RING_0), RING_0_CEILING)}
    rows = {f"  {folder}/": directly_in(folder) for folder in layers.CORE}
    rows["the core"] = totals["the core"][0]
    rows |= {f"  {name}": directly_in(*folders) for name, folders in PLUG_INS.items()}
    rows["ring 0"] = totals["ring 0"][0]
    rows |= {top: within(top) for top in THE_REST}
    for name, count in rows.items():
        print(f"{name:<18}{count:>8,}" + (f"  of {totals[name][1]:,}" if name in totals else ""))

    excesses = {name: count - ceiling for name, (count, ceiling) in totals.items()
                if count > ceiling}
    for name, excess in excesses.items():
        print(f"{name} is over its ceiling by {excess:,}")
    return not excesses


def main() -> int:
    try:
        return 0 if report(count_lines(PROJECT), core_files()) else 1
    except (Failure, OSError) as error:
        say(describe(error))
        return 1
