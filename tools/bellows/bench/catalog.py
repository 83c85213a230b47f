"""What is measured: real programs, and loads that are made up to show one thing each."""

import shlex
from dataclasses import dataclass, replace

from .systems import CLASSIC, DEFAULT, OFF, REFERENCE, System

FREE_MIB = 28
AMPLE_MIB = 512  # every load fits in this
WATCHED = ("frames.cache", "cache.pages", "cache.bytes", "cache.footprint", "swap.slots_used")

SHELL = ("coreutils", "dash")
C_TOOLS = (*SHELL, "gcc", "libc6-dev", "make", "zlib1g-dev")


@dataclass(frozen=True)
class Load:
    name: str
    command: str
    files: tuple[str, ...] = ()  # for /data: from programs/, or made by inputs.py
    packages: tuple[str, ...] = ()  # Debian's; with any, the command is for the shell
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
        return ["/bin/sh", "-c", self.command] if self.packages else shlex.split(self.command)

    def runs_on(self, system: System) -> bool:
        if system.only and self.name not in system.only:
            return False
        return not self.only or system.name in self.only or system == REFERENCE

    def free_mib_on(self, system: System) -> int:
        return AMPLE_MIB if system.ample else self.free_mib


_TEXT = "/bin/load --contents text --file /data/text"
_SORT = "sort -S 64M /data/numbers | md5sum"
_BUILD = "make -s -j3 -C /tmp -f /data/makefile"
_GREP = "for word in size_t const TODO; do grep -r $word /usr/include | wc; done"

TIGHT = (
    Load("python", "python3 /data/accounts.py", ("accounts.py",), (*SHELL, "python3-minimal")),
    Load("lua", "lua5.4 /data/trees.lua", ("trees.lua",), (*SHELL, "lua5.4")),
    Load("perl", "perl /data/stock.pl", ("stock.pl",), (*SHELL, "perl-base"), free_mib=24),
    Load("sqlite", "sqlite3 -readonly /data/notes.db </data/lookups.sql",
         ("notes.db", "lookups.sql"), (*SHELL, "sqlite3")),
    Load("g++", "g++ -O1 -S -o - /data/words.cc | md5sum", ("words.cc",), (*SHELL, "g++"),
         free_mib=20),
    Load("xz", "head -c 2M /data/text | xz -6 | md5sum", ("text",), (*SHELL, "xz-utils"),
         free_mib=24),
    Load("grep", _GREP, (), (*SHELL, "grep", "libstdc++-12-dev"), free_mib=12),
    Load("build", _BUILD, ("makefile",), C_TOOLS, free_mib=24, timeout=400, cpu_share=0.45),
    Load("sort-n", "sort -n -S 64M /data/long-numbers | md5sum", ("long-numbers",), SHELL,
         free_mib=16),
)
# The same with a quarter more memory.
ROOMY = tuple(replace(load, name=f"{load.name}-roomy", free_mib=load.free_mib * 5 // 4)
              for load in TIGHT)
REAL = (*TIGHT, *ROOMY)

SYNTHETIC = (
    Load("fits", "/bin/load --size 20M --touches 200000", cpu_share=1, repeats=7),
    Load("heap", "/bin/load --size 42M --touches 12000"),
    Load("text", f"{_TEXT} --size 42M --touches 12000", ("text",)),
    Load("loop", f"{_TEXT} --size 42M --touches 32000 --pattern loop", ("text",)),
    Load("overflow", f"{_TEXT} --size 84M --touches 30000 --pattern skewed", ("text",)),
    Load("random", "/bin/load --contents random --size 42M --touches 6000", timeout=90),
    Load("file", "/bin/load --read /data/text --first-pass --touches 12000", ("text",)),
    Load("phases", "/bin/load --processes 3 --size 16M --touches 8000 --pattern phases "
         "--meetings 6"),
    Load("sort", _SORT, ("numbers",), C_TOOLS, cpu_share=0.7),
    Load("both", f"{_SORT} >/tmp/sum & {_BUILD} && wait $! && cat /tmp/sum",
         ("numbers", "makefile"), C_TOOLS, timeout=500, cpu_share=0.45),
)
COMPARED = (*REAL, *SYNTHETIC)
_BY_NAME = {load.name: load for load in COMPARED}

# The cache has nothing to give these, and must not take much from them.
_WITH_AND_WITHOUT = (OFF.name, DEFAULT.name)
HOPELESS = (
    Load("one-pass", "/bin/load --read /data/long-text --first-pass --touches 0", ("long-text",),
         cpu_share=1, only=_WITH_AND_WITHOUT),
    Load("file-loop", "/bin/load --read /data/long-text --pattern loop --touches 92000",
         ("long-text",), cpu_share=0.5, only=_WITH_AND_WITHOUT),
    Load("random-loop", "/bin/load --contents random --size 84M --pattern loop --touches 64000",
         only=_WITH_AND_WITHOUT),
)
TENFOLD = Load("heap-tenfold", "/bin/load --size 420M --touches 120000", free_mib=10 * FREE_MIB,
               swap_mib=1280, timeout=400, only=(DEFAULT.name,))
SWEEP = tuple(replace(_BY_NAME["text"], name=f"text-in-{mib}", free_mib=mib, once=True)
              for mib in (20, 36, 44))
TIMELINES = tuple(replace(_BY_NAME[name], name=f"{name}-watched", once=True, watched=True,
                          only=(CLASSIC.name, DEFAULT.name))
                  for name in ("text", "overflow", "phases", "build"))
USUAL_LOADS = (*COMPARED, *HOPELESS, TENFOLD, *SWEEP, *TIMELINES)

# Only when it is asked for.  It was chosen to suit two techniques, so it is in no mean.
SHUFFLE = Load("shuf", "shuf --random-source=/data/text /data/text | head -n 40000 | md5sum",
               ("text",), SHELL)
LOADS = (*USUAL_LOADS, SHUFFLE)

QUICK_LOADS = ("python", "lua", "sqlite", "xz", "heap", "text", "text-watched")
QUICK_SYSTEMS = ("zram", "zram-lz4", "default", "limit")
