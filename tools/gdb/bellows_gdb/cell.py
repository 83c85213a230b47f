"""`bellows cell`: a cell of the compressed cache, drawn to scale."""

from collections.abc import Iterator
from string import ascii_letters

import gdb

from . import describe, kernel
from .command import address_of, command, print_list, process_from, split_pid
from .describe import CELL_SIZE

BYTES_PER_MARK = 128


def all_cells() -> list[gdb.Value]:
    """The fullest first."""
    return [cell for head in kernel.elements(kernel.variable("cells")["lists"])
            for cell in kernel.items(head, "cell")]


def fragments(cell: gdb.Value) -> Iterator[tuple[int, int, gdb.Value]]:
    """The offset, the size and the owner of each."""
    offset = int(cell["first"].address) - int(cell)
    while offset < CELL_SIZE:
        fragment = kernel.pointer("fragment", int(cell) + offset)
        size = int(fragment["size"])
        if not 0 < size <= CELL_SIZE - offset:
            raise gdb.GdbError(f"Cell {int(cell):#x} is broken, or being changed: the fragment at "
                               f"byte {offset} has size {size}.")
        yield offset, size, fragment["owner"]
        offset += size


def letter(number: int, owner: gdb.Value) -> str:
    return ascii_letters[number % len(ascii_letters)] if owner else "."


def picture(cell: gdb.Value) -> str:
    marks = ""
    for number, (offset, size, owner) in enumerate(fragments(cell)):
        marks = marks.ljust(round((offset + size) / BYTES_PER_MARK), letter(number, owner))
    return f"{int(cell):#x} |{marks}|"


def show_cell(cell: gdb.Value) -> None:
    print(picture(cell))
    for number, (offset, size, owner) in enumerate(fragments(cell)):
        contents = "free"
        if owner:
            contents = describe.page(kernel.container(int(owner), "page", "fragment"))
        print(f"  {letter(number, owner)} at {offset:>4}, {size:>4} bytes: {contents}")
    print(f"  {int(cell['free_space'])} bytes are free")


def cell_from(argument: str) -> gdb.Value:
    expression, pid = split_pid(argument)
    address = address_of(expression)
    if address < kernel.KERNEL_BASE:
        area = kernel.area_at(process_from(pid), address)
        page = None if area is None else kernel.page_at(area, address)
        if not page or not page["fragment"]["place"]:
            raise gdb.GdbError(f"The page at {address:#x} has no fragment.")
        address = int(page["fragment"]["place"])
    for candidate in all_cells():
        if 0 <= address - int(candidate) < CELL_SIZE:
            return candidate
    raise gdb.GdbError(f"{address:#x} is in no cell.")


@command
def cell(argument: str) -> None:
    """Draw a cell with its fragments, or list the cells.
    Usage: bellows cell [ADDRESS [in PID] | all]

    ADDRESS is any address in a cell, such as $page->fragment.place, or that of a compressed page
    in a process.  A letter is 128 bytes of a fragment, and a dot 128 free bytes.  The
    sizes include each fragment's header."""
    if kernel.store_name() != "cells":
        raise gdb.GdbError(f"There are no cells: cache.store is {kernel.store_name()}.")
    if argument in ("", "all"):
        cells = all_cells()
        print(f"{len(cells)} cells, the fullest first")
        print_list(cells, picture, whole=bool(argument))
    else:
        show_cell(cell_from(argument))
