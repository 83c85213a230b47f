/* Checks for test programs that use glibc.  The first that fails ends the program with status 1. */
#pragma once

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) check_true(!!(condition), #condition, __FILE__, __LINE__)

/* For integers; a failure shows both values. */
#define CHECK_EQUAL(actual, expected) check_equal(actual, expected, #actual, __FILE__, __LINE__)

/* The call returns -1 (or MAP_FAILED) and sets errno to `error`. */
#define CHECK_ERROR(call, error)                                                            \
	check_equal((long)(call) == -1 ? errno : 0, error, "the errno of " #call, __FILE__, \
		    __LINE__)

static inline void check_true(int holds, const char *source, const char *file, int line)
{
	if (holds)
		return;
	fprintf(stderr, "%s:%d: %s is false (errno: %s)\n", file, line, source, strerror(errno));
	exit(EXIT_FAILURE);
}

static inline void check_equal(long long actual, long long expected, const char *source,
			       const char *file, int line)
{
	if (actual == expected)
		return;
	fprintf(stderr, "%s:%d: %s is %lld, not %lld (errno: %s)\n", file, line, source, actual,
		expected, strerror(errno));
	exit(EXIT_FAILURE);
}
