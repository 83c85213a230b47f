"""`make debug`, with real GDB against real QEMU."""

import os
import re
import signal
import subprocess
from contextlib import contextmanager

from bellows.host import BUILD, PROJECT

LOAD = "--mem 6 --disk none --timeout 120 -- /bin/load --contents heap --size 6M --touches 100"
MAX_STEPS = 400

# Compressing a page takes too many steps to watch, so GDB steps over the codecs.
STEP_INTO_CELLS = f"""
break fault_handle
continue
delete
tbreak cache_store
continue
skip -gfile mm/codec/*
skip -gfile kernel/lib/*
set $steps = 0
while $steps++ < {MAX_STEPS} && !$_any_caller_matches("cells?_.*", 0)
step
end
info source
info line server_entry
"""


@contextmanager
def gdb_session(words):
    with subprocess.Popen(words, cwd=PROJECT, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, start_new_session=True,
                          env=os.environ | {"GDB": "gdb -nx"}) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGTERM)


def read_until(process, text):
    transcript = ""
    for line in process.stdout:
        transcript += line
        if text in line:
            return transcript
    raise AssertionError(f"GDB never said {text!r}:\n{transcript}")


def type_in(process, commands):
    process.stdin.write(commands)
    process.stdin.flush()


def test_step_from_a_fault_into_the_cell_allocator():
    with gdb_session(["make", "debug", f"BUILD={os.path.relpath(BUILD, PROJECT)}",
                      f"ARGS={LOAD}"]) as make:
        transcript, _ = make.communicate(STEP_INTO_CELLS, timeout=400)
    assert make.returncode == 0, transcript
    assert re.search(r"breakpoint 1, kernel_main \(", transcript)
    assert re.search(r"Breakpoint 2, fault_handle \([^)]*\)\s+at mm/", transcript)
    assert "Current source file is mm/store/cells.c" in transcript
    source = (PROJECT / "mm/store/cells.c").read_text().splitlines()
    number, text = re.search(r"at mm/store/cells.c:\d+\n(\d+)\t(.*)", transcript).groups()
    assert source[int(number) - 1] == text
    assert re.search(r'Line \d+ of "user/server/', transcript)


def test_ctrl_c_stops_the_guest_and_two_sessions_coexist():
    words = [PROJECT / "tools/debug", "--timeout", "120", "--put",
             f"{BUILD}/tests/guest/streams:/streams", "--", "/streams", "hang"]
    with gdb_session(words) as first, gdb_session(words) as second:
        read_until(first, "breakpoint 1, kernel_main")
        read_until(second, "breakpoint 1, kernel_main")
        type_in(first, "continue\n")
        read_until(first, "ready")
        os.killpg(first.pid, signal.SIGINT)  # as the terminal would
        read_until(first, "received signal SIGINT")
        assert "VM status: paused" in first.communicate("monitor info status\n", timeout=60)[0]
        second.communicate(timeout=60)
    assert (first.returncode, second.returncode) == (0, 0)
