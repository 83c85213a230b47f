"""A CD image that boots Bellows through GRUB."""

import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from .host import BUILD, PROJECT, Failure, call, describe, say

GRUB_FOLDERS = (Path("/usr/lib/grub/i386-pc"), Path("/usr/share/grub2/i386-pc"))
GRUB_MODULES = "multiboot normal configfile test"


def make_iso(image: Path, build: Path, settings: Sequence[str] = ()) -> None:
    # Without these modules grub-mkrescue succeeds, and makes an image that no BIOS can boot.
    modules = next((path for path in GRUB_FOLDERS if (path / "cdboot.img").exists()), None)
    if not modules:
        raise Failure("GRUB's BIOS modules are missing: install grub-pc-bin, or run tools/setup")
    mkrescue = "grub2-mkrescue" if shutil.which("grub2-mkrescue") else "grub-mkrescue"

    with tempfile.TemporaryDirectory(prefix="bellows-iso-") as tree:
        grub = Path(tree, "boot/grub")
        grub.mkdir(parents=True)
        shutil.copy(build / "bellows.elf", grub.parent)
        shutil.copy(build / "server.bin", grub.parent)
        shutil.copy(PROJECT / "boot/grub.cfg", grub)
        if settings:
            (grub / "settings.cfg").write_text(f"set settings='{' '.join(settings)}'\n"
                                               "set timeout=0\n")
        call(mkrescue, f"--directory={modules}", f"--install-modules={GRUB_MODULES}",
             "--fonts=", "--locales=", "--themes=", f"--output={image.absolute()}", tree)


def main() -> int:
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        say("usage: tools/iso OUTPUT.iso")
        return 2
    try:
        make_iso(Path(sys.argv[1]), BUILD)
    except (Failure, OSError) as error:
        say(describe(error))
        return 1
    return 0
