"""--tape and --play.  The longer proof runs with TAPE_PLAYS=10."""

import json
import os
import subprocess
import zipfile
from dataclasses import replace

import pytest
from machine import LAUNCHER, command, run
from test_launcher_faults import HELLO, TRIPLE_FAULT, frame, kernel  # noqa: F401

from bellows.host import BUILD
from bellows.soak.plan import plan
from bellows.soak.trial import run_trial
from bellows.tape.file import Tape

PLAYS = int(os.environ.get("TAPE_PLAYS", 0))
UNDER_PRESSURE = "load --processes 2 --size 150% --contents 60% --touches {}"


def play(tape, *options):
    stats = tape.with_suffix(".json")
    done = subprocess.run([LAUNCHER, "--play", tape, "--stats", stats, *options],
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=300)
    figures = json.loads(stats.read_text()) if stats.exists() else None
    return done.returncode, done.stdout, done.stderr.decode(), figures


def facts(result):
    return result.status, result.stdout, result.stderr, result.stats


def relabel(tape, **changes):
    with zipfile.ZipFile(tape) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["label.json"] = json.dumps(json.loads(members["label.json"]) | changes)
    tape.write_bytes(b"bellows-tape 1\n")
    with zipfile.ZipFile(tape, "a") as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)


def test_a_run_repeats_with_its_input_its_files_and_its_clock(tmp_path):
    tape, file = tmp_path / "a tape, named oddly", tmp_path / "file"
    file.write_text("only on the tape\n")
    typed = bytes(range(256))  # many times what the serial chip holds
    script = f"cat; cat /file; time {UNDER_PRESSURE.format(100)}; exit 3"
    taped = run("/bin/sh", "-c", script, stdin=typed, mem=4, put={file: "/file"},
                settings={"check": "off"}, options=["--tape", tape])
    assert taped.status == 3 and taped.stdout.startswith(typed + b"only on the tape\n")
    assert taped.counters["swap.pages_out"] > 0
    file.unlink()
    assert play(tape) == facts(taped)


def test_a_bad_tape_is_refused_with_the_cause(tmp_path, kernel):  # noqa: F811
    """The tape is of a triple fault, which plays like any other end."""
    tape = tmp_path / "tape"
    build = kernel(HELLO + frame(b"O", b"last words"), TRIPLE_FAULT)
    taped = run("x", options=[*build, "--tape", tape], swap=0, expect_panic=True)
    assert taped.stdout == b"last words"
    assert play(tape, *build) == facts(taped)

    def refusal(*options):
        status, _, said, _ = play(tape, *options)
        assert status == 125 and "Traceback" not in said
        return said

    assert f"another kernel or server than those in {BUILD}" in refusal()
    assert "cannot take --mem" in refusal("--mem", "8")
    assert "cannot be the tape and another" in refusal("--stats", tape)
    whole = tape.read_bytes()
    damaged = bytearray(whole)
    damaged[whole.index(b"reel") + 40] ^= 1  # past the member's header, among its bytes
    for contents, cause in [(whole[:-1], "cut short"), (whole[:5], "cut short"),
                            (damaged, "damaged"), (b"#!/bin/sh\n", "is not a tape"),
                            (whole.replace(b"tape 1", b"tape 2", 1), "version '2'")]:
        tape.write_bytes(contents)
        assert cause in refusal(*build)
    for changes, cause in [({"qemu": "QEMU 1.0"}, "another QEMU: 'QEMU 1.0'"),
                           ({"mem": "4,slots=1"}, "bad mem"),
                           ({"digest": "0"}, "has said other things")]:
        tape.write_bytes(whole)
        relabel(tape, **changes)
        assert cause in refusal(*build)


def test_a_run_that_is_stopped_repeats_up_to_there(tmp_path):
    tape, stats = tmp_path / "tape", tmp_path / "stats"
    words = command("/bin/sh", "-c", "echo begun; load --touches 999999", mem=4,
                    options=["--tape", tape, "--stats", stats])
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as launcher:
        assert launcher.stdout.readline() == b"begun\n"
        launcher.terminate()
    assert play(tape) == (143, b"begun\n", "", json.loads(stats.read_text()))


def test_the_soak_keeps_the_tape_of_a_failure(tmp_path):
    trial = replace(plan(0), mem=4, swap=0, disk="none", settings={}, argv=["/bin/false"])
    verdict = run_trial(trial, tmp_path)
    assert "status 1" in verdict.complaint and list(tmp_path.iterdir()) == [verdict.tape]
    assert Tape(verdict.tape).label.status == 1


@pytest.mark.skipif(not PLAYS, reason="a long proof: set TAPE_PLAYS")
def test_two_processes_under_pressure_repeat_every_time(tmp_path):
    taped = run("/bin/sh", "-c", UNDER_PRESSURE.format(2000), mem=6, disk="mmc",
                settings={"check": "off"}, options=["--tape", tmp_path / "tape"])
    assert taped.status == 0
    assert all(taped.counters[name] > 100 for name in ("swap.pages_in", "process.switches"))
    for _ in range(PLAYS):
        assert play(tmp_path / "tape") == facts(taped)
