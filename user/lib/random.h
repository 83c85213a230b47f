/* Repeatable pseudo-random numbers: a counter, scrambled.  Any seed will do. */
#pragma once

#include "kernel/lib/base.h"

struct random {
	uint32_t counter;
};

/* One to one, and 0 gives 0.  Each bit of `value` flips about half of the result's bits. */
static inline uint32_t random_scramble(uint32_t value)
{
	value = (value ^ value >> 16) * 0x7feb352du;
	value = (value ^ value >> 15) * 0x846ca68bu;
	return value ^ value >> 16;
}

static inline uint32_t random_next(struct random *random)
{
	random->counter +=
		0x9e3779b9u; /* odd, so the counter takes every value before it repeats */
	return random_scramble(random->counter);
}

/* From 0 to limit - 1. */
static inline uint32_t random_below(struct random *random, uint32_t limit)
{
	return (uint64_t)random_next(random) * limit >> 32;
}
