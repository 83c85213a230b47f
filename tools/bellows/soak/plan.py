"""From a seed to one trial: a machine, its settings, and a load that must succeed on it."""

import re
from dataclasses import dataclass
from random import Random

from ..host import PROJECT

# MiB, and how often.  A small machine moves the most pages in a second.
RAM_SIZES = {4: 40, 5: 30, 6: 30, 8: 40, 12: 20, 16: 15, 30: 10, 64: 4}
LARGE_RAM = 64
# These take long, so they are too rare to leave to chance: every so many seeds give the next one.
RARE_TRIALS = [(768, "load"), (128, "endless"), (300, "load"),
               (768, "endless"), (128, "load"), (300, "endless")]
RARE_EVERY = 50
TOUCHES = {"none": 60_000, "mmc": 3_000}  # by disk speed: a few seconds' worth
# With a factor for the touches: loads that live in the cache move pages fastest, so run longest.
CONTENTS = {"heap": 1.5, "2%": 4, "5%": 4, "10%": 3, "20%": 2, "60%": 0.4, "random": 0.4}
# The kinds of trial, and how often.
KINDS = {"load": 35, "churn": 25, "sharers": 15, "fuzz": 12, "endless": 7, "tight": 6}
FUZZ_ROUNDS = 25

Settings = dict[str, str]


@dataclass(frozen=True)
class Trial:
    seed: int
    mem: int
    swap: int
    disk: str
    block_size: int
    settings: Settings
    argv: list[str]

    @property
    def name(self) -> str:
        return self.argv[0].rpartition("/")[2]

    @property
    def checks_every_page(self) -> bool:
        return self.name in ("load", "churn", "sharers")


def alternatives(macro: str) -> list[str]:
    """The names in a list such as CODECS(X), so that a student's own is soaked too."""
    text = (PROJECT / "mm/catalog.h").read_text().replace("\\\n", "")
    return re.findall(r"\bX\((\w+)\)", text.partition(f"#define {macro}(X)")[2].splitlines()[0])


def changeable_settings(choose: Random, mem: int) -> Settings:
    """Those that may change at any moment, whatever the others are."""
    return {
        "cache.codec": choose.choice(["auto", *alternatives("CODECS")]),
        "cache.turns": choose.choice(["on", "off"]),
        "reclaim.code_trips": str(choose.choice([0, 32])),
        "cache.guess": choose.choice(["on", "off"]),
        "cache.loops": choose.choice(["on", "off"]),
        "cache.keep": choose.choice(["on", "off"]),
        "cache.hold": choose.choice(["on", "off"]),
        "reclaim.swappiness": str(choose.choice([0, 60, 100, 100, 200])),
        "reclaim.min_free": choose.choice(["auto", "128K", f"{mem * 64}K"]),
        "readahead": str(choose.choice([0, 1, 4, 32])),
        "swap.cleaning": str(choose.choice([1, 50, 50, 100])),
        "disabling.trial_pages": str(choose.choice([1, 20, 250])),
        "disabling.count_limit": str(choose.choice([1, 100, 250])),
        "disabling.markers": str(choose.choice([1, 32, 250])),
    }


def choose_settings(choose: Random, mem: int) -> Settings:
    if choose.random() < 0.25:
        return {"preset": choose.choice(["default", "default", "classic"])}
    settings = changeable_settings(choose, mem) | {
        "cache.store": choose.choice(alternatives("STORES")),
        "cache.sizing": choose.choice(alternatives("SIZINGS")),
        "cache.disabling": choose.choice(["area", "global", "off"]),
        "reclaim.policy": choose.choice(["lru", *alternatives("POLICIES")]),
    }
    if choose.random() < 0.1:
        settings["cache"] = "off"
    else:
        settings["swap.packing"] = choose.choice(["on", "off"])
    if settings["reclaim.policy"] == "lru":
        settings["reclaim.bias"] = choose.choice(["none", "flush", "biggest", "next", "busiest"])
    if settings["cache.sizing"] == "fixed":
        for key in "cache.anon_limit", "cache.file_limit":
            settings[key] = choose.choice(["auto", "0", "64K", f"{mem * 400}K"])
    return settings


def choose_swings(choose: Random, mem: int, settings: Settings) -> list[str]:
    """Settings for the load to apply as it runs."""
    if "preset" in settings or choose.random() < 0.5:
        return []
    swings = [f"{key}={value}" for _ in range(2)
              for key, value in changeable_settings(choose, mem).items()]
    if settings.get("swap.packing") != "on":
        swings += ["cache=off", "cache=on", "cache=on"]
    if settings["cache.sizing"] == "fixed":
        swings += ["cache.anon_limit=0", "cache.anon_limit=auto", "cache.file_limit=16K"]
    return swings


def plain_load(choose: Random, percent: int, touches: int) -> list[object]:
    processes = choose.choice([1, 1, 2, 4])
    contents = choose.choice(list(CONTENTS))
    touches = int(touches * CONTENTS[contents])
    return ["/bin/load", "--seed", choose.getrandbits(31), "--size", f"{percent // processes}%",
            "--processes", processes, "--touches", touches // processes,
            "--contents", contents,
            "--pattern", choose.choice(3 * ["uniform", "loop"] + ["skewed", "phases"]),
            "--writes", choose.choice(["0%", "5%", "25%", "100%"])]


def choose_ram_and_kind(choose: Random, seed: int) -> tuple[int, str]:
    if seed % RARE_EVERY == 0:
        return RARE_TRIALS[seed // RARE_EVERY % len(RARE_TRIALS)]
    mem, = choose.choices(list(RAM_SIZES), list(RAM_SIZES.values()))
    kind, = choose.choices(list(KINDS), list(KINDS.values()))
    return mem, kind if mem < LARGE_RAM else "load"


def plan(seed: int) -> Trial:
    choose = Random(seed)
    mem, kind = choose_ram_and_kind(choose, seed)
    settings = choose_settings(choose, mem)
    small = mem < LARGE_RAM
    disk = "mmc" if mem <= 8 and choose.random() < 0.1 else "none"
    percent = choose.randrange(170, 330) if small else choose.randrange(105, 125)
    swap = max(32, mem * 6)

    argv: list[object]
    if kind == "fuzz":
        argv = ["/tests/fuzz_calls", seed, FUZZ_ROUNDS]
    elif kind == "endless":
        # Pages that shrink well would fill a large machine's address space before its memory.
        noise = choose.choice([8, 32, 64, 128] if small else [64, 96, 128])
        swap, argv = choose.choice([0, min(mem, LARGE_RAM)]), ["/tests/endless", noise]
    elif kind == "tight":  # no swap at all, or too little for every page to keep a slot
        swap, percent = choose.choice([(0, 45), (mem // 2, 105)])
        argv = ["/tests/churn", seed, percent, TOUCHES[disk] // 4, 1]
    elif kind == "churn":
        argv = ["/tests/churn", seed, percent, TOUCHES[disk] // 4, choose.randint(1, 4),
                *choose_swings(choose, mem, settings)]
    elif kind == "sharers":
        argv = ["/tests/sharers", seed, percent, TOUCHES[disk] // 4, choose.randint(2, 4)]
    else:
        argv = plain_load(choose, percent, TOUCHES[disk])
    return Trial(seed, mem, swap, disk, choose.choice([1024, 2048, 4096]), settings,
                 [str(word) for word in argv])
