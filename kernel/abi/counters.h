/*
 * Everything the kernel counts.  X(cache, hits) is `counters.cache_hits` in the code, and
 * `cache.hits` in /proc/bellows/counters and the launcher's --stats.  docs/counters.md explains
 * each.
 */
#pragma once

#include "kernel/lib/base.h"

/* clang-format off */
#define COUNTERS(X) \
	X(clock, microseconds) X(clock, idle_ticks) X(clock, blocked_ticks) X(clock, nice_ticks) \
	X(pic, interrupts) \
	X(ram, kib) \
	X(process, forks) X(process, switches) \
	X(ipc, calls) \
	X(frames, total) X(frames, free) X(frames, kernel) X(frames, server) X(frames, tables) \
	X(frames, pages) X(frames, cache) X(buddy, frees) \
	X(pages, known) X(pages, anonymous) X(pages, file) \
	X(fault, minor) X(fault, major) X(fault, zero_fills) X(fault, copies) \
	X(lru, active) X(lru, inactive) X(lru, scans) X(lru, direct_scans) \
	X(lru, promotions) X(lru, demotions) \
	X(bias, flushes) X(bias, demotions) X(bias, promotions) \
	X(reclaim, wakeups) X(reclaim, direct) X(reclaim, victims) X(reclaim, direct_victims) \
	X(reclaim, drops) X(reclaim, rescues) \
	X(stall, some_us) X(stall, full_us) X(oom, kills) \
	X(readahead, pages) X(readahead, hits) X(neighbours, pages) X(neighbours, hits) \
	X(disk, reads) X(disk, writes) X(disk, errors) X(disk, read_ns) \
	X(file, pages_in) X(file, pages_out) \
	X(swap, slots) X(swap, slots_used) X(swap, slots_retired) X(swap, pages_in) \
	X(swap, pages_out) X(swap, blocks_out) X(swap, searches) X(swap, salvaged) \
	X(codec, compressions) X(codec, failures) X(codec, compress_ns) \
	X(codec, decompressions) X(codec, decompress_ns) \
	X(cache, pages) X(cache, bytes) X(cache, file_bytes) X(cache, footprint) \
	X(cache, peak_frames) X(cache, stores) X(cache, file_stores) X(cache, bytes_stored) \
	X(cache, holds) X(cache, adoptions) X(cache, hits) X(cache, expense_hits) \
	X(cache, profit_hits) X(cache, file_hits) X(cache, evictions) X(cache, shrinks) \
	X(cache, refaults) X(cache, squeezes) X(cache, skips) X(cache, passing) X(cache, turns) \
	X(cache, markers) X(cache, marker_hits) X(disabling, early) X(disabling, on) \
	X(disabling, bad_ratio) X(disabling, bad_compression) X(disabling, turned_away) \
	X(disabling, skipped) X(cell, allocations) X(cell, compactions) \
	X(cell, global_compactions) X(chunk, allocations) X(chunk, gathers) \
	X(zone, additions) X(zone, removals) X(audit, runs) X(audit, failures)
/* clang-format on */

#define COUNTER_FIELD(group, name) uint64_t group##_##name;

struct counters {
	COUNTERS(COUNTER_FIELD)
};
