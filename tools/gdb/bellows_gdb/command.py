"""The `bellows` prefix, and what its commands share: help, arguments and errors."""

import inspect
import re
from collections.abc import Callable, Sequence
from typing import TypeVar

import gdb

from . import kernel

Action = Callable[[str], None]
Item = TypeVar("Item")

SHOWN_AT_EACH_END = 4


class Prefix(gdb.Command):
    """Show and follow the memory of a Bellows machine.
docs/gdb.md has examples, and docs/tour.md a whole session."""

    def __init__(self) -> None:
        super().__init__("bellows", gdb.COMMAND_DATA, gdb.COMPLETE_COMMAND, True)

    def invoke(self, argument: str, from_tty: bool) -> None:
        if argument:
            raise gdb.GdbError(f'There is no command "bellows {argument}". Try "help bellows".')
        gdb.execute("help bellows")


class Command(gdb.Command):
    def __init__(self, action: Action, completer: int) -> None:
        self.__doc__ = inspect.getdoc(action)
        self.action = action
        super().__init__(f"bellows {action.__name__}", gdb.COMMAND_DATA, completer)

    def invoke(self, argument: str, from_tty: bool) -> None:
        self.dont_repeat()
        try:
            self.action(argument.strip())
        except gdb.error as error:
            raise gdb.GdbError(str(error)) from None


def command(action: Action) -> Action:
    """Makes a function a command of the same name.  Its docstring is the help."""
    Command(action, gdb.COMPLETE_SYMBOL)
    return action


def address_of(expression: str) -> int:
    if not expression:
        raise gdb.GdbError("An address is needed: a number, a pointer or &VARIABLE.")
    value = gdb.parse_and_eval(expression)
    code = value.type.strip_typedefs().code
    if code in (gdb.TYPE_CODE_ARRAY, gdb.TYPE_CODE_FUNC, gdb.TYPE_CODE_STRUCT):
        value = value.address
    if value is None or not 0 <= int(value) % (1 << 64) < 1 << 32:
        raise gdb.GdbError(f"{expression} is not a 32-bit address.")
    return int(value)


def process_from(argument: str) -> gdb.Value:
    """The process with this pid.  With none, the current one, unless that is a thread with no
    memory of its own, such as reclaim: then the one whose page is being followed, or the newest."""
    if not argument:
        if kernel.current()["space"]["area_count"]:
            return kernel.current()
        followed = gdb.convenience_variable("followed_pid")
        process = None if followed is None else kernel.find_process(int(followed))
        return kernel.processes()[-1] if process is None else process
    process = kernel.find_process(int(gdb.parse_and_eval(argument)))
    if process is None:
        raise gdb.GdbError(f'There is no process {argument}. "bellows processes" lists them.')
    return process


def split_pid(argument: str) -> tuple[str, str]:
    """ADDRESS [in PID]"""
    expression, *pid = re.split(r"\s+in\s+", argument, maxsplit=1)
    return expression, "".join(pid)


def expect_nothing(argument: str) -> None:
    if argument:
        raise gdb.GdbError("This command takes no argument.")


def wants_all(argument: str) -> bool:
    if argument not in ("", "all"):
        raise gdb.GdbError(f'The only argument is "all", not "{argument}".')
    return argument == "all"


def print_list(items: Sequence[Item], line: Callable[[Item], str], whole: bool) -> None:
    hidden = 0 if whole else len(items) - 2 * SHOWN_AT_EACH_END
    for number, item in enumerate(items):
        if hidden <= 1 or not 0 <= number - SHOWN_AT_EACH_END < hidden:
            print(f"  {line(item)}")
        elif number == SHOWN_AT_EACH_END:
            print(f"  ... {hidden} more")


Prefix()
