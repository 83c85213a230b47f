"""Opens a file of references, and tells its format from the first line that says anything."""

import os
import re
import sys
from collections.abc import Iterator
from itertools import chain

from ..host import Failure
from .lackey import ACCESS, MESSAGE, read_lackey
from .progress import progress
from .recorded import read_recorded
from .recording import MAGIC
from .references import References, Source
from .text import read_blocks
from .typed import read_typed

STANDARD_INPUT = "-"
# All of that line, or if it is long, enough of it.
FIRST_LINE = re.compile(r"^(?:[^\S\n]|,)*([^\s,#](?:[^#\n]{80}|[^#\n]*(?=[#\n])))", re.MULTILINE)


def parse(blocks: Iterator[str]) -> References:
    start = ""
    while not (match := FIRST_LINE.search(start)):
        if (block := next(blocks, None)) is None:
            raise Failure("there are no references in it")
        start += block
    first_line = match[1].strip()
    blocks = chain([start], blocks)

    if first_line.startswith(MAGIC):
        return read_recorded(blocks)
    if re.fullmatch(f"{ACCESS}|{MESSAGE}", first_line):
        return read_lackey(blocks)
    return read_typed(blocks, Source.LETTERS if first_line[0].isalpha() else Source.NUMBERS)


def display_name(path: str) -> str:
    return "standard input" if path == STANDARD_INPUT else path


def read_references(path: str) -> References:
    with sys.stdin.buffer if path == STANDARD_INPUT else open(path, "rb") as file:
        try:
            with progress("reading", os.fstat(file.fileno()).st_size) as advance:
                return parse(read_blocks(file, advance))
        except Failure as failure:
            raise Failure(f"{display_name(path)}: {failure}") from None
