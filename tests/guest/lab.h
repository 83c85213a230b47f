/*
 * Programs for the labs' graders.  Each boot runs one case, in the first process, so that a kernel
 * which cannot fork yet still earns the marks for what it can do.
 */
#pragma once

#include "tests/guest/cases.h"

#define PAGES 256
#define STRAY 24 /* pages of the program itself, which come and go in every count */

/* Dies unless a counter has grown by `expected`, give or take STRAY, since it was `before`. */
static inline void check_growth(const char *name, int before, int expected)
{
	int growth = (int)counter(name) - before;

	if (growth < expected - STRAY || growth > expected + STRAY)
		die(EXIT_FAILURE, "%s grew by %d, and should grow by about %d", name, growth,
		    expected);
}

#define CHECK_GROWTH(name, expected, ...)              \
	do {                                           \
		int before_ = (int)counter(name);      \
		__VA_ARGS__;                           \
		check_growth(name, before_, expected); \
	} while (0)

static inline void fill(char *memory, size_t pages, char value)
{
	memset(memory, value, pages * PAGE_SIZE);
}

static inline bool holds(const char *memory, size_t pages, char value)
{
	for (size_t i = 0; i < pages * PAGE_SIZE; i += sizeof(uint32_t) + 1)
		if (peek(memory + i) != value)
			return false;
	return true;
}

static inline char *map_filled(size_t pages, char value)
{
	char *memory = must_map(pages * PAGE_SIZE, MAP_PRIVATE);

	fill(memory, pages, value);
	return memory;
}

static inline int run_named_case(const struct test_case *cases, size_t count, const char *name)
{
	for (size_t i = 0; name && i < count; i++) {
		if (word_is(name, cases[i].name)) {
			cases[i].run();
			return EXIT_SUCCESS;
		}
	}
	die(EXIT_USAGE, "name one of the cases");
}
