"""Multiboot leaves most of EFLAGS and CR0 undefined: GDB sets the bits that would do harm."""

from live import run_tampered

NESTED_TASK, DOWNWARDS = 1 << 14, 1 << 10
NO_CACHE, NO_FPU = 3 << 29, 3 << 2

AT_THE_ENTRY = """
hbreak *((unsigned)&boot_entry - 0xc0000000)
continue
delete
"""


def test_the_loaders_flags_are_not_kept(tmp_path):
    commands = f"set $eflags = (unsigned)$eflags | {NESTED_TASK | DOWNWARDS}"
    result = run_tampered(AT_THE_ENTRY + commands, tmp_path, "/bin/true")
    assert result.status == 0, result.stderr


def test_the_caches_and_the_fpu_are_turned_on(tmp_path):
    commands = f"""
set $cr0 = (unsigned)$cr0 | {NO_CACHE | NO_FPU}
hbreak ata_init
continue
delete
python assert int(gdb.parse_and_eval("(unsigned)$cr0")) & {NO_CACHE | NO_FPU} == 0
"""
    result = run_tampered(AT_THE_ENTRY + commands, tmp_path, "/bin/true")
    assert result.status == 0, result.stderr
