/*
 * Checks for test programs that use the runtime of user/lib/.  The first that fails ends the
 * program with status 1.  counter("cache.hits") reads one of the kernel's counters.
 */
#pragma once

#include "user/lib/counters.h"
#include "user/lib/program.h"

#define CHECK(condition) check_true(condition, #condition, __FILE__, __LINE__)

/* For integers and pointers; a failure shows both values. */
#define CHECK_EQUAL(actual, expected) \
	check_equal((intptr_t)(actual), (intptr_t)(expected), #actual, __FILE__, __LINE__)

static inline void check_true(bool holds, const char *source, const char *file, int line)
{
	if (!holds)
		die(EXIT_FAILURE, "%s:%d: %s is false", file, line, source);
}

static inline void check_equal(int actual, int expected, const char *source, const char *file,
			       int line)
{
	if (actual != expected)
		die(EXIT_FAILURE, "%s:%d: %s is %d (0x%x), not %d (0x%x)", file, line, source,
		    actual, actual, expected, expected);
}
