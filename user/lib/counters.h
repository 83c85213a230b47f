/* Reading the kernel's counters from /proc/bellows/counters. */
#pragma once

#include "kernel/lib/base.h"

/* The counters at one moment, as `name value` lines. */
struct snapshot {
	char text[8 * KIB];
};

/* Both die with a message if the file or the counter is missing. */
void snapshot_take(struct snapshot *snapshot);
uint64_t snapshot_value(const struct snapshot *snapshot, const char *name);

/* One counter's value now: counter("cache.hits"). */
uint64_t counter(const char *name);
