"""A machine whose console is a pseudo-terminal, for tests that type at it."""

import fcntl
import os
import select
import subprocess
import termios
from contextlib import contextmanager

from machine import command

PATIENCE = 60


class Session:
    def __init__(self, keyboard, launcher):
        self.keyboard = keyboard
        self.launcher = launcher

    def type(self, keys):
        while keys:
            keys = keys[os.write(self.keyboard, keys):]

    def expect(self, text):
        """Waits for the text to be shown, and returns what came before it."""
        __tracebackhide__ = True
        screen = b""
        while not screen.endswith(text):
            ready = select.select([self.keyboard], [], [], PATIENCE)[0]
            assert ready, f"waited for {text!r}, but saw only {screen[-2000:]!r}"
            screen += os.read(self.keyboard, 1)
        return screen.removesuffix(text)

    def resize(self, rows, columns):
        termios.tcsetwinsize(self.keyboard, (rows, columns))

    def status(self):
        return self.launcher.wait(PATIENCE)


@contextmanager
def on_terminal(*argv, **machine):
    keyboard, device = os.openpty()
    termios.tcsetwinsize(device, (24, 80))
    launcher = subprocess.Popen(command(*argv, **machine), stdin=device, stdout=device,
                                stderr=device, start_new_session=True,
                                preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
    try:
        yield Session(keyboard, launcher)
    finally:
        launcher.terminate()
        launcher.wait()
        os.close(keyboard)
        os.close(device)
