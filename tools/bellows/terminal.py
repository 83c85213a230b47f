"""The user's terminal, when the guest is given it."""

import os
import struct
import termios
import tty
from collections.abc import Iterator
from contextlib import contextmanager, suppress

QUIT_KEY = b"\x1d"
QUIT_KEY_NAME = "Ctrl-]"
DEFAULT_ROWS, DEFAULT_COLUMNS = 24, 80  # for a terminal that does not know its size


def in_background(descriptor: int) -> bool:
    """Whether this is a terminal that would stop us if we read from it or changed its mode."""
    try:
        return os.tcgetpgrp(descriptor) != os.getpgrp()
    except OSError:
        return False


def interactive(stdin: int, stdout: int) -> bool:
    return os.isatty(stdin) and os.isatty(stdout) and not in_background(stdin)


def packed_size(descriptor: int) -> bytes:
    columns, rows = os.get_terminal_size(descriptor)
    return struct.pack("<HH", rows or DEFAULT_ROWS, columns or DEFAULT_COLUMNS)


@contextmanager
def raw_mode(descriptor: int) -> Iterator[None]:
    """Leaves echo, line editing and Ctrl-C to the guest.  Keys typed ahead are kept."""
    saved = termios.tcgetattr(descriptor)
    try:
        tty.setraw(descriptor, termios.TCSANOW)
        yield
    finally:
        with suppress(termios.error):  # the terminal may have hung up
            termios.tcsetattr(descriptor, termios.TCSANOW, saved)
