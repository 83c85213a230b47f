"""A CD image that boots Bellows through GRUB."""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import disks
from .host import BUILD, KIB, MIB, PROJECT, Failure, call, describe, require_build, say
from .put import Put, copy_in

USAGE = "usage: iso OUTPUT.iso"
GRUB_FOLDERS = (Path("/usr/lib/grub/i386-pc"), Path("/usr/share/grub2/i386-pc"))
GRUB_MODULES = "multiboot normal configfile test"

ELF_SECTION_TABLE = (slice(32, 36), slice(48, 52))  # its offset; its length and its names' index

RAMDISK_ROOM = 1 * MIB  # for the user's files; all of the disk comes out of the machine's RAM
RAMDISK_INODES = 256


def make_ramdisk(image: Path, build: Path) -> None:
    """A small root disk, with Bellows' own programs and a greeting."""
    programs = sum(file.stat().st_size for file in (build / "root").rglob("*"))
    with tempfile.TemporaryDirectory(prefix="bellows-ramdisk-") as skeleton:
        disks.make_skeleton(Path(skeleton))
        call("mke2fs", "-q", "-F", "-t", "ext2", "-b", 4096, "-N", RAMDISK_INODES, "-m", 0,
             "-d", skeleton, image, f"{(programs + RAMDISK_ROOM) // KIB}k")
    copy_in(image, [Put(build / "root", "/"), Put(PROJECT / "boot/motd", "/etc/motd")])


def _without_sections(kernel: Path) -> bytes:
    """GRUB loads every section, and GDB's would not leave room for the server in 4 MiB."""
    image = bytearray(kernel.read_bytes())
    for field in ELF_SECTION_TABLE:
        image[field] = bytes(len(image[field]))
    return bytes(image)


def make_iso(image: Path, build: Path, settings: Sequence[str] = (), ramdisk: bool = False) -> None:
    """With `settings` it boots at once.  With `ramdisk` it needs no other disk."""
    # Without these modules grub-mkrescue succeeds, and makes an image that no BIOS can boot.
    modules = next((path for path in GRUB_FOLDERS if (path / "cdboot.img").exists()), None)
    if not modules:
        raise Failure("GRUB's BIOS modules are missing: install grub-pc-bin, or run tools/setup")
    mkrescue = "grub2-mkrescue" if shutil.which("grub2-mkrescue") else "grub-mkrescue"

    with tempfile.TemporaryDirectory(prefix="bellows-iso-") as tree:
        grub = Path(tree, "boot/grub")
        grub.mkdir(parents=True)
        (grub.parent / "bellows.elf").write_bytes(_without_sections(build / "bellows.elf"))
        shutil.copy(build / "server.bin", grub.parent)
        shutil.copy(PROJECT / "boot/grub.cfg", grub)
        if ramdisk:
            make_ramdisk(grub.parent / "ramdisk.img", build)
        if settings:
            (grub / "settings.cfg").write_text(f"set settings='{' '.join(settings)}'\n"
                                               "set timeout=0\n")
        call(mkrescue, f"--directory={modules}", f"--install-modules={GRUB_MODULES}",
             "--fonts=", "--locales=", "--themes=", f"--output={image.absolute()}", tree)


def main() -> int:
    if sys.argv[1:] in (["-h"], ["--help"]):
        print(f"{USAGE}\n\nWrites a CD image that needs no other disk.")
        return 0
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        say(USAGE)
        return 2
    try:
        require_build(BUILD)
        make_iso(Path(sys.argv[1]), BUILD, ramdisk=True)
    except (Failure, OSError) as error:
        say(describe(error))
        return 1
    return 0
