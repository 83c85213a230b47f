"""Debian's i386 packages as a root disk, made once and kept in the user's cache folder.

apt resolves and downloads them, with a state of its own in which nothing is installed; the host's
packages are not touched, and no privilege is needed.
"""

import hashlib
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import disks, install
from .host import Failure, cache_home, call, locked, output_of, say

CACHE_VERSION = 1  # raise it when the images would come out differently
PACKAGE_NAME = re.compile(r"[a-z0-9][a-z0-9+.-]*[a-z0-9+]")


def cache_folder() -> Path:
    return cache_home() / f"packages-{CACHE_VERSION}"


def base_image(names: Sequence[str]) -> Path:
    """An ext2 image with these packages and what they depend on.  Copy it before use."""
    for name in names:
        if not PACKAGE_NAME.fullmatch(name):
            raise Failure(f"{name!r} is not the name of a Debian package")
    names = sorted(set(names))
    cache = cache_folder()
    image = cache / f"{hashlib.sha256(' '.join(names).encode()).hexdigest()[:16]}.img"
    if not image.exists():
        with locked(cache):
            if not image.exists():  # another run may have made it while we waited
                say(f"fetching {', '.join(names)} for the guest; later runs use the copy in "
                    f"{cache}")
                _make_image(image, Apt(cache / "apt").fetch(names))
    return image


def _make_image(image: Path, archives: Sequence[Path]) -> None:
    with tempfile.TemporaryDirectory(dir=image.parent) as folder:
        tree, draft = Path(folder, "tree"), Path(folder, "draft.img")
        disks.make_skeleton(tree)
        install.install(tree, archives)
        disks.make_file_system(draft, tree)
        draft.rename(image)  # so that no run ever sees half an image


class Apt:
    def __init__(self, folder: Path) -> None:
        self._lists = folder / "lists"
        self._archives = folder / "archives"
        for needed in self._lists / "partial", self._archives / "partial":
            needed.mkdir(parents=True, exist_ok=True)
        (folder / "status").touch()
        # The host's hooks would act on the host's own package state.
        (folder / "apt.conf").write_text("#clear APT::Update;\n#clear DPkg;\n")
        settings = {
            "APT::Architecture": "i386",
            "APT::Architectures": "i386",
            "APT::Cmd::Pattern-Only": "true",  # a dot in a name is no wildcard
            "APT::Install-Recommends": "false",
            "APT::Sandbox::User": "root",  # apt's own user cannot enter root's cache folder
            "Acquire::Languages": "none",
            "Acquire::Retries": "3",
            "Dir::Cache": folder,
            "Dir::Cache::pkgcache": "pkgcache.bin",
            "Dir::Log": folder,
            "Dir::State": folder,
            "Dir::State::Lists": self._lists,
            "Dir::State::status": folder / "status",
        }
        self._options = ["-c", str(folder / "apt.conf")]
        self._options += [f"-o{key}={value}" for key, value in settings.items()]

    def fetch(self, names: Sequence[str]) -> list[Path]:
        """Downloads what is not here yet, and returns the archives of everything needed."""
        if any(self._lists.glob("*Packages*")):
            try:
                return self._download(names)
            except Failure:
                pass  # the lists may be out of date
        call("apt-get", *self._options, "update", "-qq", "--error-on=any")
        return self._download(names)

    def _download(self, names: Sequence[str]) -> list[Path]:
        plan = output_of("apt-get", *self._options, "install", "--simulate", *names)
        needed = re.findall(r"^Inst (\S+) \((\S+) .*?\[(\w+)\]\)", plan, re.M)
        call("apt-get", *self._options, "download", "-qq",
             *(f"{name}={version}" for name, version, _ in needed), cwd=self._archives)
        return [self._archives / f"{name}_{version.replace(':', '%3a')}_{architecture}.deb"
                for name, version, architecture in needed]
