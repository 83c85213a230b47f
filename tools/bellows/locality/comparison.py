"""The kernel's real fault count beside what LRU and MIN would have done in as many frames."""

from .policies import count_faults
from .references import References, Run

HEADINGS = ("policy", "faults", "times MIN")
TRUSTED_MARGIN = 4  # frames for each hidden page; with fewer, much of LRU's order is unknown


def compare(references: References, run: Run) -> dict[str, int]:
    return {"Bellows": run.faults,
            "LRU": count_faults(references, "lru", run.frames),
            "MIN": count_faults(references, "min", run.frames)}


def comparison_rows(faults: dict[str, int]) -> list[tuple[str, str, str]]:
    return [(name, f"{count:,}", f"{count / faults['MIN']:.2f}") for name, count in faults.items()]


def caveat(run: Run, frames: int) -> str:
    """What the recorder's blind spot means for a simulation in `frames` frames."""
    if run.hidden <= 1:  # touching the latest page again changes nothing for LRU or MIN
        return ""
    quality = "an estimate" if frames >= TRUSTED_MARGIN * run.hidden else "unreliable"
    return (f"The recorder cannot see re-references to the {run.hidden} most recent pages, so in "
            f"{frames} frames LRU's count is {quality} and MIN's is a lower bound.")
