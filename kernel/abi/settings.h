/*
 * The settings, as ring 0 sees them.  The server reads them from the kernel's command line and from
 * /proc/bellows/settings, checks them, and hands them over.  Named values are indices in their
 * lists.
 */
#pragma once

#include "kernel/lib/base.h"

/* The alternatives that are tables of functions.  CODECS and STORES are with their interfaces. */
#define SIZINGS(X)  X(profit) X(cost) X(fixed) X(refault)
#define POLICIES(X) X(lru) X(clock) X(fifo)

enum { DISABLING_AREA, DISABLING_GLOBAL, DISABLING_OFF };
enum { BIAS_NONE, BIAS_FLUSH, BIAS_BIGGEST, BIAS_NEXT, BIAS_BUSIEST };

#define AUTOMATIC      UINT32_MAX /* a size that follows the size of RAM */
#define LEAST_MIN_FREE 32 /* frames: the cache's reserve, and the few that one fault may need */
#define MAX_READAHEAD  32 /* pages: as many as one MESSAGE_LOCATE covers */

struct settings {
	uint32_t cache, codec, old_codec, store, sizing, anon_limit, file_limit, disabling;
	uint32_t keep, hold, turns, sampling, loops, packing;
	uint32_t policy, bias, swappiness, code_trips, min_free, readahead, check, fail_at;
};
