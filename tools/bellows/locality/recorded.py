"""Reads the traces that recording.py writes."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from ..host import Failure
from .lackey import DIGIT_OF
from .recording import KIND_LETTERS, LEAST, MAGIC, PAGE_DIGITS, VERSION
from .references import Batch, Kind, References, Run, Source, renumber
from .text import check_lines, refuse, whole_lines

REFERENCE = rf"[{''.join(KIND_LETTERS)}][ \t]+[0-9a-fA-F]{{{PAGE_DIGITS}}}"
PLACE_VALUES = 16 ** np.arange(PAGE_DIGITS)[::-1]
KIND_OF = np.zeros(256, np.uint8)
KIND_OF[list(map(ord, KIND_LETTERS))] = list(Kind)


class Header:
    """Takes the header's lines, in order, off the front of the blocks."""

    def __init__(self, blocks: Iterable[str]) -> None:
        self.blocks = whole_lines(blocks)
        self.line, self.text = 0, ""  # the number of the last line taken, and what follows it

    def field(self, key: str, pattern: str, meaning: str) -> str:
        taken = ""
        while not taken:
            if self.text:
                taken, _, self.text = self.text.partition("\n")
                taken = taken.strip()
                self.line += 1
            elif block := next(self.blocks, None):
                self.text = block[1]
            else:
                raise Failure(f"line {self.line}: the header ends before its '{key}' line")
        if not (match := re.fullmatch(rf"{key}\s+({pattern})", taken)):
            raise refuse(self.line, taken, f"should be '{key}' and {meaning}")
        return match[1]

    def number(self, key: str, least: int) -> int:
        value = self.field(key, "[0-9]{1,18}", "a whole number")
        if int(value) < least:
            raise refuse(self.line, f"{key} {value}", f"should be at least {least}")
        return int(value)

    def name(self, key: str) -> str:
        value = self.field(key, '".*"', "a name in double quotes")
        try:
            return str(json.loads(value))
        except ValueError:
            raise refuse(self.line, value, "is not a JSON string") from None

    def rest(self) -> Iterator[tuple[int, str]]:
        return chain([(self.line + 1, self.text)], self.blocks)


def parse_lines(line: int, text: str) -> Batch:
    check_lines(line, text, REFERENCE, "is not a reference such as 'r 08048'")
    packed = text.encode().translate(None, delete=b" \t\n")
    rows = np.frombuffer(packed, np.uint8).reshape(-1, 1 + PAGE_DIGITS)
    return DIGIT_OF[rows[:, 1:]] @ PLACE_VALUES, KIND_OF[rows[:, 0]]


def read_recorded(blocks: Iterable[str]) -> References:
    header = Header(blocks)
    version = header.number(MAGIC, 0)
    if version != VERSION:
        raise Failure(f"line {header.line}: the trace's format is version {version}, "
                      f"and this tool reads version {VERSION}")
    program = header.name("program")
    frames, faults, hidden, promised = (header.number(*field) for field in LEAST.items())
    batches = (parse_lines(line, text) for line, text in header.rest())
    references = References(*renumber(batches), Source.BELLOWS,
                            Run(program, frames, faults, hidden))
    if len(references) != promised:
        raise Failure(f"line {header.line}: the header promises {promised:,} references, "
                      f"but the file has {len(references):,}")
    return references
