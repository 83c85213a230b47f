"""Debugging a program: its symbols, and the way from it into the kernel and back.

QEMU's breakpoints are on virtual addresses, in whichever address space is active, and all static
programs begin at the same one.  So a breakpoint in a program gets a condition on the process.
"""

import shlex
from pathlib import Path

import gdb

from . import describe, kernel
from .command import Command, command, expect_nothing

NAME_LENGTH = 15  # what struct process_config keeps
ELF_START, ELF_TYPE, EXECUTABLE = b"\x7fELF\x01", slice(16, 18), b"\x02\x00"

loaded: list[Path] = []  # none or one


class InProgram(gdb.Function):
    """$in_program("NAME") is true while a process of that name runs its own code."""

    def invoke(self, *arguments: gdb.Value) -> bool:
        if len(arguments) != 1:
            raise gdb.GdbError('Usage: $in_program("NAME")')
        process = kernel.variable("current")
        return (bool(process) and not process["visit"]
                and kernel.process_name(process) == arguments[0].string()[:NAME_LENGTH])


def confine(breakpoint: gdb.Breakpoint) -> None:
    """Keeps a new breakpoint in the loaded program from stopping other programs."""
    if not loaded or not breakpoint.visible or not breakpoint.location:
        return
    try:
        lines = gdb.decode_line(breakpoint.location)[1] or ()
    except gdb.error:
        return
    if lines and all(line.symtab and line.symtab.objfile.filename == str(loaded[0])
                     for line in lines):
        test = f'$in_program("{loaded[0].name}")'
        own = breakpoint.condition
        breakpoint.condition = f"{test} && ({own})" if own else test


def find_program(name: str) -> Path:
    build = Path(gdb.selected_inferior().progspace.filename or ".").parent
    inside = name.lstrip("/")  # /bin/sh means the guest's, not the host's
    for candidate in build / "root/bin" / inside, build / "root" / inside, Path(name).expanduser():
        if candidate.is_file():
            return candidate.resolve()
    raise gdb.GdbError(f"{name} is neither in {build / 'root/bin'} nor a file.")


def program(argument: str) -> None:
    """Load a program's symbols, in place of the last program's.
    Usage: bellows program NAME | FILE

    NAME is one of Bellows' own programs, and FILE the host's copy of any static i386 program.
    Breakpoints that you then set in it stop only processes of that name."""
    if not argument:
        raise gdb.GdbError("A program is needed: a name such as load, or a file.")
    path = find_program(argument.strip("'\""))
    with open(path, "rb") as file:
        header = file.read(ELF_TYPE.stop)
    if not header.startswith(ELF_START):
        raise gdb.GdbError(f"{path} is not a 32-bit ELF file.")
    if header[ELF_TYPE] != EXECUTABLE:
        raise gdb.GdbError(f'{path} has no fixed address. Find its first area with "bellows areas",'
                           ' then use "add-symbol-file FILE -o ADDRESS".')
    while loaded:
        gdb.execute(f"remove-symbol-file {shlex.quote(str(loaded.pop()))}", to_string=True)
    gdb.execute(f"add-symbol-file {shlex.quote(str(path))}", to_string=True)
    loaded.append(path)
    print(f"Read the symbols of {path.name}.")


class ProcessBreakpoint(gdb.Breakpoint):
    """Stops only the process that is current now."""

    def __init__(self, location: str) -> None:
        self.process = int(kernel.current())
        super().__init__(location, internal=True)
        self.silent = True
        self.reached = False

    def stop(self) -> bool:
        self.reached = int(kernel.variable("current")) == self.process
        return self.reached


def run_to(location: str) -> bool:
    """False if something else stopped the machine first."""
    breakpoint = ProcessBreakpoint(location)
    try:
        gdb.execute("continue")
        return breakpoint.reached
    finally:
        breakpoint.delete()


def own_registers(process: gdb.Value) -> gdb.Value:
    """As process_registers() finds them."""
    return kernel.pointer("registers", int(process["stack"]) + 2 * kernel.PAGE_SIZE) - 1


@command
def fault(argument: str) -> None:
    """Run to the current process's next page fault, and stop in fault_handle.
    Usage: bellows fault

    From there "step" goes through the kernel, "backtrace" reaches the program's line, and
    "bellows back" returns to it."""
    expect_nothing(argument)
    if run_to("fault_handle"):
        frame = gdb.newest_frame()
        print(f"A {'write' if frame.read_var('write') else 'read'} at "
              f"{int(frame.read_var('address')):#010x} by {describe.process(kernel.current())}")
        gdb.execute("frame")


@command
def back(argument: str) -> None:
    """Run until the current process is back in its own code.
    Usage: bellows back

    After a fault, that is at the instruction that faulted, which is about to be tried again."""
    expect_nothing(argument)
    process = kernel.current()
    if int(gdb.newest_frame().read_register("cs")) & 3 and not process["visit"]:
        raise gdb.GdbError("The process is in its own code already.")
    if int(process["pid"]) <= 1:
        raise gdb.GdbError(f"There is no program to go back to in {describe.process(process)}.")
    if run_to(f"*{int(own_registers(process)['eip'])}"):
        gdb.execute("frame")


Command(program, gdb.COMPLETE_FILENAME)
InProgram("in_program")
gdb.events.breakpoint_created.connect(confine)
