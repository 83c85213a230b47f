"""What is measured: the loads, and the systems that run them."""

import shlex
from dataclasses import dataclass, replace

from ..host import Failure

FREE_MIB = 28
AMPLE_MIB = 512  # every load fits in this
WATCHED = ("frames.cache", "cache.pages", "cache.bytes", "cache.footprint", "swap.slots_used")
PACKAGES = ("coreutils", "dash", "gcc", "libc6-dev", "make", "zlib1g-dev")


@dataclass(frozen=True)
class System:
    name: str
    linux: bool
    settings: tuple[str, ...] = ()  # of Bellows
    mostly_waits: bool = False  # for the disk, on a load that does not fit


# The reference has all the memory it wants and a disk without a throttle.  Its output is the one
# that every other run must give.
REFERENCE = System("ample", linux=True)
LINUX_MODES = (
    System("swap", linux=True, mostly_waits=True),
    System("zswap", linux=True, mostly_waits=True),
    System("zswap-tuned", linux=True, mostly_waits=True),
    System("zram", linux=True),
)
OFF = System("off", linux=False, settings=("cache=off",), mostly_waits=True)
CLASSIC = System("classic", linux=False, settings=("preset=classic",), mostly_waits=True)
DEFAULT = System("default", linux=False)
SYSTEMS = (*LINUX_MODES, OFF, CLASSIC, DEFAULT)


@dataclass(frozen=True)
class Load:
    name: str
    command: str
    files: tuple[str, ...] = ()  # made by inputs.py, and found in /data
    debian: bool = False  # the disk has PACKAGES on it
    free_mib: int = FREE_MIB
    swap_mib: int = 128
    timeout: int = 180  # seconds on the slowest disk; over twice the slowest run that ends
    cpu_share: float = 0.25  # of a core, on a system that mostly waits; a guess until measured
    only: tuple[str, ...] = ()  # the systems that run it, if not all
    repeats: int = 1  # runs in each round, for a load so short that the host's moods decide it
    once: bool = False  # it gives a curve, not a median
    watched: bool = False  # counters are sampled as it runs, so its time does not count

    @property
    def argv(self) -> list[str]:
        return ["/bin/sh", "-c", self.command] if self.debian else shlex.split(self.command)

    def runs_on(self, system: System) -> bool:
        return not self.only or system.name in self.only or system == REFERENCE


_TEXT = "/bin/load --contents text --file /data/text"
# Not -n: its keys compress so poorly that zram thrashes without end, which would flatter Bellows.
_SORT = "sort -S 64M /data/numbers | md5sum"
_BUILD = "make -s -j3 -C /tmp -f /data/makefile"

COMPARED = (
    Load("fits", "/bin/load --size 20M --touches 200000", cpu_share=1, repeats=7),
    Load("heap", "/bin/load --size 42M --touches 12000"),
    Load("text", f"{_TEXT} --size 42M --touches 12000", ("text",)),
    Load("loop", f"{_TEXT} --size 42M --touches 32000 --pattern loop", ("text",)),
    Load("overflow", f"{_TEXT} --size 84M --touches 30000 --pattern skewed", ("text",)),
    Load("random", "/bin/load --contents random --size 42M --touches 6000", timeout=90),
    Load("file", "/bin/load --read /data/text --first-pass --touches 12000", ("text",)),
    Load("phases", "/bin/load --processes 3 --size 16M --touches 8000 --pattern phases"),
    Load("sort", _SORT, ("numbers",), debian=True, cpu_share=0.7),
    Load("build", _BUILD, ("makefile",), debian=True, free_mib=24, timeout=400, cpu_share=0.45),
    Load("both", f"{_SORT} >/tmp/sum & {_BUILD} && wait $! && cat /tmp/sum",
         ("numbers", "makefile"), debian=True, timeout=500, cpu_share=0.45),
)
_BY_NAME = {load.name: load for load in COMPARED}

ONE_PASS = Load("one-pass", "/bin/load --read /data/long-text --first-pass --touches 0",
                ("long-text",), cpu_share=1, only=(OFF.name, DEFAULT.name))
TENFOLD = Load("heap-tenfold", "/bin/load --size 420M --touches 120000", free_mib=10 * FREE_MIB,
               swap_mib=1280, timeout=400, only=(DEFAULT.name,))
SWEEP = tuple(replace(_BY_NAME["text"], name=f"text-in-{mib}", free_mib=mib, once=True)
              for mib in (20, 36, 44))
TIMELINES = tuple(replace(_BY_NAME[name], name=f"{name}-watched", once=True, watched=True,
                          only=(CLASSIC.name, DEFAULT.name))
                  for name in ("text", "overflow", "phases", "build"))
LOADS = (*COMPARED, ONE_PASS, TENFOLD, *SWEEP, *TIMELINES)

QUICK_LOADS = (*(load.name for load in COMPARED if load.name != "both"), "text-watched")
QUICK_SYSTEMS = ("swap", "zram", "off", "default")


def variant(text: str) -> System:
    """Bellows with other settings, from [NAME:]KEY=VALUE[,KEY=VALUE]..."""
    name, colon, settings = text.partition(":")
    if not colon or "=" in name:
        name = settings = text
    if not name or not all("=" in setting for setting in settings.split(",")):
        raise Failure(f"bad variant {text!r}: expected [NAME:]KEY=VALUE[,KEY=VALUE]...")
    if name in (system.name for system in (REFERENCE, *SYSTEMS)):
        raise Failure(f"bad variant {text!r}: there is a system called {name} already")
    return System(name, linux=False, settings=tuple(settings.split(",")))
