/* Naming the places in the kernel that a panic came through. */
#pragma once

#include "kernel/abi/server.h"

/* The kernel's functions in address order; the build generates the table. */
extern const struct symbol {
	uint32_t address;
	const char *name;
} symbols[];

/* Panic for an exception in code that may cause none.  `address` is that of a page fault. */
NORETURN void panic_for_trap(const char *who, const struct registers *registers, vaddr_t address);

/* Log the callers of the function that calls this. */
void backtrace_print(void);
