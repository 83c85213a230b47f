"""Carries a backtrace across a trap, from the kernel to the program or the server."""

from dataclasses import dataclass

import gdb
from gdb.unwinder import register_unwinder

from . import kernel

SAVED = ("eax", "ebx", "ecx", "edx", "esi", "edi", "ebp", "eip", "cs")
ADD_ESP_SIZE = 3  # the instruction between the call of trap_handle and trap_return
SYSCALL_VECTOR = 0x80
LARGEST_FRAME = 1 << 20

# GDB ends a backtrace at a caller whose stack lies below its callee's, as ring 3's does.  A bit
# above the 32 that addresses have makes those frames compare higher.
ABOVE_THE_KERNEL = 1 << 32


@dataclass
class FrameId:
    sp: gdb.Value
    pc: gdb.Value


def caller(frame: gdb.PendingFrame, stack: int, registers: dict[str, int]) -> gdb.UnwindInfo:
    info = frame.create_unwind_info(FrameId(gdb.Value(stack), frame.read_register("eip")))
    for name, value in registers.items():
        info.add_saved_register(name, gdb.Value(value).cast(frame.read_register(name).type))
    return info


def across_trap(frame: gdb.PendingFrame, esp: int) -> gdb.UnwindInfo:
    """trap_enter has just pushed the address of the saved registers."""
    saved = kernel.pointer("registers", kernel.read_word(esp))
    registers = {name: int(saved[name]) for name in SAVED}
    # A trap that stays in ring 0 does not change stacks, and saves no stack pointer.
    registers["esp"] = int(saved["esp"] if registers["cs"] & 3 else saved["esp"].address)
    # GDB takes a caller's line from the byte before its eip, but here eip is the culprit itself.
    registers["eip"] += int(saved["vector"]) < SYSCALL_VECTOR
    return caller(frame, esp + 4, registers)


def along_frame_pointer(frame: gdb.PendingFrame, ebp: int) -> gdb.UnwindInfo:
    registers = {"ebp": kernel.read_word(ebp), "eip": kernel.read_word(ebp + 4), "esp": ebp + 8}
    return caller(frame, ebp + 8 + ABOVE_THE_KERNEL, registers)


class TrapUnwinder:
    def __init__(self) -> None:
        self.name, self.enabled = "bellows", True
        self.after_trap_handle = int(gdb.parse_and_eval("(unsigned) &trap_return")) - ADD_ESP_SIZE
        self.in_kernel = False

    def __call__(self, frame: gdb.PendingFrame) -> gdb.UnwindInfo | None:
        try:
            eip, esp, ebp = (int(frame.read_register(name)) % (1 << 32)
                             for name in ("eip", "esp", "ebp"))
            if frame.level() == 0:
                self.in_kernel = eip >= kernel.KERNEL_BASE
            if eip == self.after_trap_handle:
                return across_trap(frame, esp)
            if self.in_kernel and eip < kernel.KERNEL_BASE and 0 <= ebp - esp < LARGEST_FRAME:
                return along_frame_pointer(frame, ebp)
        except gdb.error:
            pass  # a stack that is not mapped just now: GDB's own unwinders will say so
        return None


# The stubs ask for a class that GDB itself does not have.
register_unwinder(None, TrapUnwinder(), replace=True)  # type: ignore[arg-type]
