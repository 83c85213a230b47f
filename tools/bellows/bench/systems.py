"""What runs the loads: Bellows, and the ways in which Linux can be set up."""

import re
from dataclasses import dataclass

from ..host import Failure

# What a set-up of Linux may say.  linux-init.sh gives these their meaning.
LINUX_SETTINGS = {
    "linux": r"6\.1|6\.12",
    "mglru": "on|off",
    "zram": "lzo-rle|lz4|zstd",
    "zswap": "lzo|lz4|zstd",
    "percent": r"[1-9]\d{0,3}",  # zram's size, of the free memory; or zswap's limit, of all RAM
    "shrinker": "on|off",
}


@dataclass(frozen=True)
class System:
    name: str
    settings: tuple[str, ...] = ()
    mostly_waits: bool = False  # for the disk, on a load that does not fit
    ample: bool = False  # it gets more memory than any load needs
    only: tuple[str, ...] = ()  # the loads that it runs unless it is asked for, if not all

    @property
    def linux(self) -> str:
        """The version of its kernel, or nothing if that is Bellows."""
        versions = (setting.removeprefix("linux=") for setting in self.settings
                    if setting.startswith("linux="))
        return next(versions, "")


def _linux(name: str, settings: str, only: tuple[str, ...] = ()) -> System:
    """Even with a swap disk alone Linux may use a whole core, so none is taken to wait."""
    return System(name, tuple(settings.split()), only=only)


# The reference's disk has no throttle.  Its output is the one that every other run must give.
REFERENCE = System("ample", ("linux=6.1",), ample=True)

# The likeliest winners come first, so that the others can be stopped early.  Those with `only` are
# what a search of other sizes and options found for those loads.  Where much will not compress, a
# large pool fills RAM and gets the program killed, and a swap disk alone has a chance.
_COMPILERS = ("g++", "g++-roomy", "build", "build-roomy", "both")
_OVERFLOWING = ("sort-n", "sort-n-roomy", "sort", "both", "overflow", "random")
_HARD_TO_COMPRESS = (*_OVERFLOWING, "fits", "loop", "file")
LINUX_MODES = (
    _linux("zram-lz4", "linux=6.12 mglru=on zram=lz4 percent=200"),
    _linux("zram-zstd", "linux=6.12 mglru=on zram=zstd percent=200"),
    _linux("zram", "linux=6.1 zram=lzo-rle percent=200"),
    _linux("zswap-shrinker", "linux=6.12 mglru=on zswap=lzo percent=75 shrinker=on"),
    _linux("zswap-tuned", "linux=6.1 zswap=lzo percent=40", only=_OVERFLOWING),
    _linux("swap", "linux=6.1", only=_HARD_TO_COMPRESS),
    _linux("zram-zstd-lru", "linux=6.12 zram=zstd percent=200", only=_COMPILERS),
    _linux("zram-small", "linux=6.12 mglru=on zram=zstd percent=75", only=_OVERFLOWING),
    _linux("zswap-small", "linux=6.12 mglru=on zswap=lz4 percent=20 shrinker=on",
           only=_OVERFLOWING),
)
OFF = System("off", ("cache=off",), mostly_waits=True)
DEFAULT = System("default")
LIMIT = System("limit", ample=True)
USUAL = (*LINUX_MODES, OFF, DEFAULT, LIMIT)

# These run only when they are asked for.
CLASSIC = System("classic", ("preset=classic",), mostly_waits=True)
SYSTEMS = (*USUAL, CLASSIC, _linux("zswap", "linux=6.1 zswap=lzo percent=20"))


def _check_linux(system: System) -> None:
    pairs = [setting.split("=", 1) for setting in system.settings]
    given = {key for key, _ in pairs}
    for key, value in pairs:
        if key not in LINUX_SETTINGS:
            raise Failure(f"Linux has no setting {key!r}; it has {', '.join(LINUX_SETTINGS)}")
        if not re.fullmatch(LINUX_SETTINGS[key], value):
            choices = LINUX_SETTINGS[key].replace("\\", "").replace("|", " or ")
            raise Failure(f"{key} takes {'1 to 9999' if key == 'percent' else choices}, "
                          f"not {value!r}")
    if len(given & {"zram", "zswap"}) != (1 if "percent" in given else 0):
        raise Failure("percent goes with one of zram and zswap, and each of those needs it")


def variant(text: str) -> System:
    """A system with other settings, from [NAME:]KEY=VALUE[,KEY=VALUE]..."""
    name, colon, settings = text.partition(":")
    if not colon or "=" in name:
        name = settings = text
    if not name or not all("=" in setting for setting in settings.split(",")):
        raise Failure(f"bad variant {text!r}: expected [NAME:]KEY=VALUE[,KEY=VALUE]...")
    if name in (system.name for system in (REFERENCE, *SYSTEMS)):
        raise Failure(f"bad variant {text!r}: there is a system called {name} already")
    system = System(name, tuple(settings.split(",")))
    if any(setting.startswith("linux=") for setting in system.settings):
        _check_linux(system)
    return system
