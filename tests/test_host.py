"""Runs each program of tests/host: pure kernel modules, built for the host under sanitizers."""

import subprocess

import pytest

from bellows.host import BUILD, PROJECT

# Taken from the sources, so that a program that was not built fails instead of being passed over.
PROGRAMS = sorted(source.stem for source in (PROJECT / "tests/host").glob("*_test.c"))


@pytest.mark.parametrize("name", PROGRAMS)
def test_host_program(name):
    done = subprocess.run([BUILD / "tests/host" / name], cwd=PROJECT, capture_output=True,
                          text=True, errors="replace", timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
