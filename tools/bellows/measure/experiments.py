"""Which settings are set against each other, and on what loads."""

from collections.abc import Sequence
from dataclasses import dataclass

MEM = 8  # MiB, of which about 6.7 are free
DISK = "mmc"  # slow enough that processes run while others wait, and quick to measure on

TEXT = "--contents text --file /data/source"
LOADS = {
    "uniform": "load --size 10M --touches 5000",
    "skewed": "load --size 12M --pattern skewed --touches 10000",
    "loop": "load --size 8M --pattern loop --touches 10000",
    "long loop": "load --size 20M --pattern loop --touches 10000",
    "phases": "load --size 10M --pattern phases --touches 15000",
    "too large": "load --size 20M --touches 2000",
    "text": f"load --size 14M {TEXT} --touches 2000",
    "noise": "load --size 9M --contents random --touches 2000",
    # Where processes compete, one that fitted in memory might finish before another had begun.
    "hot and scan": "load --size 8M --pattern skewed --touches 8000 & "
                    "load --read /data/long --pattern loop --touches 16000; wait",
    "three equal": "load --size 7M --processes 3 --pattern skewed --touches 1000",
    "large and small": "load --size 14M --pattern skewed --touches 2000 & "
                       "load --size 7M --pattern skewed --touches 2000; wait",
    "hot memory": "load --size 10M --pattern skewed --touches 6000 & "
                  "load --read /data/text --touches 1500; wait",
    "hot file": "load --size 9M --touches 1500 & "
                "load --read /data/text --pattern skewed --touches 6000; wait",
    "one pass": "load --read /data/long --first-pass --touches 0",
    "reread": "load --read /data/text --first-pass --touches 5000",
    "reread noise": "load --read /data/noise --first-pass --touches 3000",
    "reread and scan": "load --read /data/text --size 8M --touches 6000 & "
                       "load --read /data/long --pattern loop --touches 16000; wait",
}


@dataclass(frozen=True)
class Experiment:
    name: str
    rivals: dict[str, str]  # the settings of each
    loads: Sequence[str]
    runs: int = 1  # more where processes race, so that the counts vary


def _values(key: str, values: str, base: str) -> dict[str, str]:
    return {value: f"{base} {key}={value}" for value in values.split()}


PLAIN = "cache=off"
CLASSIC = "preset=classic"
NO_CACHE = {"no cache": PLAIN}
DEFAULTS = {"defaults": ""}

EXPERIMENTS = (
    Experiment("replacement", _values("reclaim.policy", "lru clock fifo", PLAIN),
               ("skewed", "loop", "phases", "hot and scan")),
    Experiment("bias", _values("reclaim.bias", "none flush biggest next busiest", PLAIN),
               ("three equal", "large and small"), runs=3),
    Experiment("swappiness", _values("reclaim.swappiness", "0 50 100 150 200", PLAIN),
               ("hot memory", "hot file")),
    Experiment("sizing",
               NO_CACHE | _values("cache.sizing", "profit cost fixed refault",
                                  f"{CLASSIC} cache.disabling=off") | DEFAULTS,
               ("uniform", "skewed", "phases", "long loop")),
    Experiment("disabling",
               NO_CACHE | _values("cache.disabling", "area global off", CLASSIC) | DEFAULTS,
               ("one pass", "reread", "reread noise", "reread and scan")),
    Experiment("packing", _values("swap.packing", "off on", "preset=default"),
               ("too large", "text", "long loop", "noise")),
)
