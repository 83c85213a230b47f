"""A progress bar, shown only on a terminal and only when there is something to wait for."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE_SECONDS = 0.3
LAYOUT = "{desc:12}{percentage:3.0f}% |{bar}| {elapsed}, {remaining} left"

Advance = Callable[[int], object]


@contextmanager
def progress(title: str, total: int) -> Iterator[Advance]:
    """Gives a function to call with each amount done.  A total of 0 means that it is unknown."""
    if not sys.stderr.isatty():
        yield lambda amount: None
        return
    from tqdm import tqdm

    with tqdm(desc=title, total=total or None, bar_format=LAYOUT if total else None,
              unit="B", unit_scale=True, delay=PATIENCE_SECONDS, leave=False) as bar:
        yield bar.update
