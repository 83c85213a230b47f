"""Runs each libFuzzer target: briefly from a fixed seed, or for FUZZ_SECONDS under `make fuzz`."""

import os
import re
import subprocess

import pytest

from bellows.host import BUILD, PROJECT

SOURCES = PROJECT / "tests/fuzz"
CODECS = re.findall(r"\bX\((\w+)\)", (PROJECT / "mm/codec/codec.h").read_text())
FUZZERS = sorted(source.stem.removesuffix("_fuzz") for source in SOURCES.glob("*_fuzz.c"))
FUZZERS += [f"{codec}_decoder" for codec in CODECS]


@pytest.mark.parametrize("name", FUZZERS)
def test_fuzzer(name, tmp_path):
    seconds = os.environ.get("FUZZ_SECONDS")
    findings = BUILD / "fuzz" / name
    corpus = findings / "corpus" if seconds else tmp_path
    for folder in findings, corpus:
        folder.mkdir(parents=True, exist_ok=True)
    done = subprocess.run(
        [BUILD / f"tests/fuzz/{name}_fuzz", f"-max_total_time={seconds or 1}",
         f"-seed={0 if seconds else 1}", "-max_len=8192", "-len_control=0", "-timeout=60",
         f"-artifact_prefix={findings}/", corpus, *SOURCES.glob(f"{name}_seeds")],
        capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stderr[-6000:]
    assert re.search(r"^Done [1-9]\d+ runs", done.stderr, re.MULTILINE), done.stderr[-6000:]
