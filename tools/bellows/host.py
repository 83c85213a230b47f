"""The host computer: where the project's files and the tools that it calls are found."""

import fcntl
import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BELLOWS_BUILD", PROJECT / "build")).absolute()
BUILD_PRODUCTS = ("bellows.elf", "server.bin", "root")
OBJECT_FOLDERS = ("ring0", "server", "programs", "host")

KIB = 1024
MIB = 1024 * KIB

# Debian keeps the file system tools off an ordinary user's PATH, though anyone may run them.
SYSTEM_FOLDERS = ("/usr/local/sbin", "/usr/sbin", "/sbin")

Word = str | int | Path


class Failure(Exception):
    """Something that the user can put right.  The message names the cause."""


def describe(error: Failure | OSError) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def say(message: str) -> None:
    try:
        os.write(2, os.fsencode(f"bellows: {message}\n"))
    except BrokenPipeError:
        pass  # nobody is listening, and the exit status still tells


def cache_home() -> Path:
    """The user's own folder for what Bellows can fetch or compute again."""
    home = os.environ.get("XDG_CACHE_HOME", "")
    return (Path(home) if os.path.isabs(home) else Path.home() / ".cache") / "bellows"


def find_tool(name: str) -> str:
    folders = [*os.get_exec_path(), *SYSTEM_FOLDERS]
    path = shutil.which(name, path=os.pathsep.join(folders))
    if not path:
        raise Failure(f"{name} is not installed; tools/setup installs what Bellows needs")
    return os.path.abspath(path)


def call(
    tool: str, *arguments: Word, stdin: bytes = b"", cwd: Path | None = None
) -> subprocess.CompletedProcess[bytes]:
    """Runs a tool quietly.  If it fails, its complaint becomes a Failure."""
    done = subprocess.run(
        [find_tool(tool), *map(str, arguments)],
        input=stdin,
        capture_output=True,
        cwd=cwd,
        env=os.environ | {"LC_ALL": "C"},  # some of what the tools print is parsed
    )
    if done.returncode != 0:
        raise Failure(f"{tool} failed: {os.fsdecode(done.stderr or done.stdout).strip()}")
    return done


def output_of(tool: str, *arguments: Word) -> str:
    return os.fsdecode(call(tool, *arguments).stdout)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keeps other runs out of `folder`, which is made if need be, waiting for any that is in."""
    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / ".lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def require_build(build: Path) -> None:
    """Builds the default folder if it is missing.  A stale build is left to `make`."""
    missing = [name for name in BUILD_PRODUCTS if not (build / name).exists()]
    if not missing:
        return
    if build != PROJECT / "build":
        raise Failure(f"{build} is not a build of Bellows: it has no {missing[0]}")
    say("building Bellows first")
    with locked(build):
        call("make", "-s", "-C", PROJECT, "BUILD=build", "all")
