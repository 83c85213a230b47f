"""The soak itself: what it plans, and what it says."""

import signal
import subprocess

from bellows.host import PROJECT
from bellows.soak.plan import plan
from bellows.soak.trial import run_trial


def test_any_300_trials_in_a_row_load_and_exhaust_the_largest_machine():
    for first in 0, 1, 49, 683765456:
        trials = [plan(seed) for seed in range(first, first + 300)]
        assert {trial.name for trial in trials if trial.mem == 768} == {"load", "endless"}
        assert min(trial.mem for trial in trials) == 4


def test_a_fuzzer_that_changes_the_date_leaves_a_sound_disk():
    trial = plan(105550791)  # one of its calls sets the clock years ahead
    assert trial.name == "fuzz_calls"
    assert run_trial(trial).complaint == ""


def test_a_soak_that_is_stopped_sums_up_what_it_did():
    seed = next(seed for seed in range(10_000)
                if all(trial.name == "endless" and trial.mem <= 6
                       for trial in (plan(seed), plan(seed + 1))))
    with subprocess.Popen([PROJECT / "tools/soak", "--seed", str(seed)], text=True,
                          stdout=subprocess.PIPE) as soak:
        first_line = soak.stdout.readline()
        soak.terminate()
        rest = soak.stdout.read()
    assert f"seed {seed} " in first_line
    assert soak.returncode == 128 + signal.SIGTERM
    assert "page moves verified, 0 failed" in rest
