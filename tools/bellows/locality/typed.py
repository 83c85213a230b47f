"""Reference strings as a student types them: `7, 0, 1, 2` or `A B C A`.

A string is all numbers or all single letters.  Were any word a page's name, a title or a slip of
the finger would change the answer in silence.
"""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from ..host import say
from .references import Array, Kind, References, Source, renumber
from .text import LONGEST_LINE, refuse

MAX_DIGITS = 18  # fits in 64 bits
NUMBER = f"[0-9]{{1,{MAX_DIGITS}}}"
LETTER = "[A-Za-z]"
ODD_SPACE = re.compile(r"[^\S \n]")  # a tab, or the no-break space of text copied from a slide
# A spreadsheet's failed cell, were it taken for a comment, would drop the rest of its row.
COMMENT = re.compile(r"#(?!N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!).*")
COMMENT_START = len("DIV/0!")  # enough of a comment to tell it from those


def whole_words(blocks: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Blocks of words between spaces and new lines, each with its first line's number."""
    line, unfinished = 1, ""
    for block in blocks:
        lines, newline, last = (unfinished + block).rpartition("\n")
        last, mark, comment = last.partition("#")
        text = ODD_SPACE.sub(" ", COMMENT.sub("", lines) + newline + last).replace(",", " ")
        cut = max(text.rfind(" "), text.rfind("\n")) + 1
        yield line, text[:cut]
        line += text.count("\n")
        unfinished = text[cut:] + mark + comment[:COMMENT_START]
        if len(unfinished) > LONGEST_LINE:
            raise refuse(line, unfinished, complaint(unfinished))


def complaint(word: str) -> str:
    if re.fullmatch(LETTER, word):
        return "is a letter, but the string began with a number; use only one or the other"
    if re.fullmatch(NUMBER, word):
        return "is a number, but the string began with a letter; use only one or the other"
    if re.fullmatch("[0-9]+", word):
        return f"is too large: a page number has at most {MAX_DIGITS} digits"
    return ("is not a page: write whole numbers or single letters, with commas or spaces between "
            "them, and start a comment with #")


def parse_words(line: int, text: str, source: Source) -> Array:
    page = LETTER if source == Source.LETTERS else NUMBER
    if bad := re.search(rf"[ \n](?!{page}[ \n])([^ \n]+)", " " + text):
        raise refuse(line + text.count("\n", 0, bad.start()), bad[1], complaint(bad[1]))
    if source == Source.LETTERS:
        return np.frombuffer("".join(text.split()).encode(), np.uint8)
    return np.fromstring(text.strip(), np.int64, sep=" ")


def warn_of_mixed_case(references: References) -> None:
    letters = set(map(references.page_name, range(references.distinct)))
    if twins := sorted(letter for letter in letters if letter.swapcase() in letters):
        say(f"note: {twins[0]} and {twins[0].lower()} are counted as different pages")


def read_typed(blocks: Iterable[str], source: Source) -> References:
    numbers = (parse_words(line, text, source) for line, text in whole_words(blocks))
    batches = ((batch, np.full(len(batch), Kind.READ, np.uint8)) for batch in numbers)
    references = References(*renumber(batches), source)
    if source == Source.LETTERS:
        warn_of_mixed_case(references)
    return references
