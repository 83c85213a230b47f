"""Real GDB against real QEMU, on the one debug build that all tests share."""

import os
import select
import signal
import subprocess
from contextlib import contextmanager

from bellows.host import BUILD, PROJECT, locked

DEBUG_BUILD = BUILD / "debug"
MAKE = ["make", "-s", f"BUILD={os.path.relpath(BUILD, PROJECT)}"]
SMALL_MACHINE = ["--mem", "6", "--disk", "none", "--timeout", "400"]
PATIENCE = 120
END = "<end of reply>"


def build():
    with locked(DEBUG_BUILD):
        subprocess.run([*MAKE, "debug-build"], cwd=PROJECT, check=True)


class Dialogue:
    def __init__(self, process):
        self.process = process
        self.unread = ""

    def type(self, text):
        self.process.stdin.write(f"{text}\n".encode())

    def until(self, text):
        """Waits for the text, and returns what came before it."""
        __tracebackhide__ = True
        while text not in self.unread:
            ready = select.select([self.process.stdout], [], [], PATIENCE)[0]
            more = self.process.stdout.read(65536) if ready else b""
            assert more, f"waited for {text!r}, but saw only:\n{self.unread}"
            self.unread += more.decode(errors="replace")
        before, _, self.unread = self.unread.partition(text)
        return before

    def __call__(self, command):
        """Gives GDB a command, and returns all that it printed."""
        self.type(f"{command}\necho {END}")
        reply = self.until(END).replace("(gdb) ", "")
        print(f"(gdb) {command}\n{reply}", end="")
        assert "Python Exception" not in reply
        return reply

    def number(self, expression):
        return int(self(f"output/u {expression}"))

    def status(self):
        self.process.stdin.close()
        return self.process.wait(PATIENCE)


@contextmanager
def dialogue(words, gdb="gdb -nx -iex 'set width 0'"):
    with subprocess.Popen(words, cwd=PROJECT, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, bufsize=0, start_new_session=True,
                          env=os.environ | {"GDB": gdb}) as process:
        try:
            yield Dialogue(process)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGTERM)


def debug_command(*arguments, folder=DEBUG_BUILD):
    return [PROJECT / "tools/debug", "--build", folder, *SMALL_MACHINE, *arguments]
