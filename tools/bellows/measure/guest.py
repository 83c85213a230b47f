"""Running a shell command on a machine, and the files that the loads read."""

import random
import tempfile
from pathlib import Path

from ..bench.inputs import numbered_pages
from ..host import MIB, PROJECT, Failure
from ..machine import Config, boot
from ..outcome import Outcome
from ..put import Put
from ..session import Session

TIMEOUT = 300  # seconds


def run(config: Config, script: str) -> tuple[list[str], Outcome]:
    """The lines that the script prints, and how it ended.  It must succeed."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        with boot(config) as machine:
            outcome = Session(machine, ["/bin/sh", "-c", script], timeout=TIMEOUT, stdin=None,
                              stdout=out.fileno(), stderr=err.fileno()).run()
        out.seek(0)
        err.seek(0)
        output, messages = (file.read().decode(errors="replace") for file in (out, err))
    # A job in the background that fails shows only in what it says.
    if outcome.status != 0 or messages:
        raise Failure(f"'{script}' with [{' '.join(config.settings)}] ended with status "
                      f"{outcome.status}: {(messages + outcome.cause).strip()}")
    return output.splitlines(), outcome


def make_files(folder: Path) -> list[Put]:
    """Writes the files in `folder`.  Each goes to the guest's /data."""
    source = b"".join(file.read_bytes() for layer in ("kernel", "mm", "user")
                      for file in sorted((PROJECT / layer).rglob("*.c")))
    files = {"source": source,
             "text": numbered_pages(source, 9 * MIB),
             "long": numbered_pages(source, 32 * MIB),
             "noise": random.Random(1).randbytes(9 * MIB)}
    for name, contents in files.items():
        (folder / name).write_bytes(contents)
    return [Put(folder / name, f"/data/{name}") for name in files]


def files_for(script: str, files: list[Put]) -> list[Put]:
    return [put for put in files if put.destination in script]
