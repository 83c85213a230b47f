"""`make debug`: a machine and GDB together, stopped at the start of kernel_main.

GDB has the terminal.  The guest's output appears there too, and its standard input is empty.
"""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

from . import options
from .host import find_tool, say
from .launcher import run_command, write_stats
from .machine import Machine, boot
from .session import Session

ANY_PORT = 0
# With no program named, one that gives every layer of the memory system some work.
DEFAULT_PROGRAM = ("/bin/load", "--contents", "heap", "--size", "150%", "--touches", "2000")


def gdb_port(machine: Machine) -> int:
    """Asks QEMU which port it took.  Choosing one for it would race with other users."""
    devices = {device["label"]: device for device in machine.qemu.qmp("query-chardev")}
    return int(re.findall(r"127\.0\.0\.1:(\d+)", devices["gdb"]["filename"])[0])


def gdb_command(build: Path, port: int) -> list[str]:
    """Everything is on the command line, since GDB refuses init files from unknown folders."""
    default = "gdb-multiarch" if shutil.which("gdb-multiarch") else "gdb"
    gdb, *arguments = shlex.split(os.environ.get("GDB") or default)
    commands = [
        "set confirm off",
        f"add-symbol-file {shlex.quote(str(build / 'server.elf'))}",
        f"target remote 127.0.0.1:{port}",
        "tbreak kernel_main",
        "continue",
    ]
    return [find_tool(gdb), "-q", str(build / "bellows.elf"),
            *(word for command in commands for word in ("-ex", command)), *arguments]


def debug() -> int:
    chosen = options.parse(sys.argv[1:])
    config = replace(options.config_from(chosen), gdb=chosen.gdb or ANY_PORT)
    program = chosen.program or DEFAULT_PROGRAM
    gdb_left = threading.Event()

    with boot(config) as machine:
        gdb = gdb_command(config.build, gdb_port(machine))
        session = Session(machine, program, environment=dict(chosen.env), timeout=chosen.timeout,
                          stdin=None)

        def serve_guest() -> None:
            outcome = session.run()
            if not gdb_left.is_set():
                say(outcome.cause or f"the machine stopped with status {outcome.status}")
            machine.qemu.kill()

        say(f"the machine will run: {shlex.join(program)}")
        server = threading.Thread(target=serve_guest)
        server.start()
        try:
            # Ctrl-C is GDB's.  A handler, unlike SIG_IGN, is not passed on to it.
            signal.signal(signal.SIGINT, lambda _number, _frame: None)
            status = subprocess.call(gdb)
        finally:
            gdb_left.set()
            machine.qemu.kill()
            server.join()
    write_stats(chosen.stats, session.outcome)
    return status


def main() -> int:
    return run_command(debug)
