/* Stopping the machine when the kernel finds that something it relies on is false. */
#pragma once

#include "kernel/lib/base.h"

struct registers;

/* Print the message and a backtrace with names, then stop with status 125. */
NORETURN void panic(const char *format, ...) PRINTF(1, 2);

/* The same, with the backtrace starting where a trap happened. */
NORETURN void panic_at(const struct registers *registers, const char *format, ...) PRINTF(2, 3);

/* Panic with the message, in plain words, unless the condition holds. */
#define EXPECT(condition, ...) ((condition) ? (void)0 : panic(__VA_ARGS__))

/* The kernel's functions in address order; the build generates the table. */
extern const struct symbol {
	uint32_t address;
	const char *name;
} symbols[];
