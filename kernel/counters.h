/*
 * Everything the kernel counts.  X(cache, hits) is `counters.cache_hits` in the code, and
 * `cache.hits` in /proc/bellows/counters and the launcher's --stats.
 */
#pragma once

#include "kernel/lib/base.h"

/* clang-format off */
#define COUNTERS(X) \
	X(clock, microseconds) \
	X(clock, idle_ticks) \
	X(ram, kib) \
	X(frames, total) /* the sum of the next six */ \
	X(frames, free) \
	X(frames, kernel) \
	X(frames, server) \
	X(frames, tables) \
	X(frames, pages) \
	X(frames, cache) \
	X(pages, anonymous) \
	X(pages, file) \
	X(swap, slots) \
	X(swap, slots_used) \
	X(cache, pages) \
	X(cache, bytes) \
	X(cell, compactions) \
	X(cell, global_compactions)
/* clang-format on */

#define COUNTER_FIELD(group, name) uint64_t group##_##name;

struct counters {
	COUNTERS(COUNTER_FIELD)
};

extern struct counters counters;
