"""The lab `thrashing`, an experiment.  The grader repeats each measurement."""

from . import answers
from .bench import Bench, Miss
from .checks import Check, Lab, Test

SETTINGS = "cache=off readahead=1 check=off"
TOLERANCE, SLACK = 0.2, 100  # a share, and pages; repeated runs differ by a few per cent

# The pattern and the size.
EXPERIMENTS = {
    "fits": ("uniform", "80%"),
    "uniform": ("uniform", "200%"),
    "skewed": ("skewed", "200%"),
    "phases": ("phases", "150%"),
    "loop": ("loop", "150%"),
}
QUESTIONS = {name: f"Pages read from swap with --pattern {pattern} --size {size}"
             for name, (pattern, size) in EXPERIMENTS.items()}


def measure(bench: Bench, name: str) -> int:
    pattern, size = EXPERIMENTS[name]
    command = f"/bin/load --touches 5000 --writes 0% --pattern {pattern} --size {size}"
    return bench.boot(command, SETTINGS).outcome.counters["swap.pages_in"]


def answered(name: str) -> Test:
    def test(bench: Bench) -> None:
        value, measured = answers.given(bench, name), measure(bench, name)
        if abs(value - measured) > TOLERANCE * measured + SLACK:
            raise Miss(f"The grader's count is far from {value}.  Use the handout's command line.")

    return test


LAB = Lab("thrashing", "Working sets and thrashing: an experiment", "5 answers",
          [Check(20, question, answered(name)) for name, question in QUESTIONS.items()],
          answers.form("thrashing", QUESTIONS))
