/* Naming the places in the kernel that a panic came through. */
#pragma once

#include "kernel/lib/base.h"

/* The kernel's functions in address order; the build generates the table. */
extern const struct symbol {
	uint32_t address;
	const char *name;
} symbols[];

/* The function that contains an address. */
const char *backtrace_name(uint32_t address);

/* Log the callers of the function that calls this. */
void backtrace_print(void);
