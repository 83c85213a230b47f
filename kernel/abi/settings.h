/*
 * The settings, as ring 0 sees them.  The server reads them from the kernel's command line and from
 * /proc/bellows/settings, checks them, and hands them over.  Named values are indices in their
 * lists.
 */
#pragma once

#include "kernel/lib/base.h"

#define MAX_CHOICES 16 /* of codec, store, sizing or policy.  The core's own is number 0 */

enum { DISABLING_AREA, DISABLING_GLOBAL, DISABLING_OFF };
enum { BIAS_NONE, BIAS_FLUSH, BIAS_BIGGEST, BIAS_NEXT, BIAS_BUSIEST };

#define AUTOMATIC      UINT32_MAX /* a size that follows the size of RAM */
#define LEAST_MIN_FREE 32 /* frames: the cache's reserve, and the few that one fault may need */
#define MAX_READAHEAD  32 /* pages: as many as one MESSAGE_LOCATE covers */

/* The constants of per-area disabling, with their published values. */
struct disabling_rules {
	uint32_t trial_pages;  /* 20 */
	uint32_t count_limit;  /* 100: past this both counts are halved, so old behaviour fades */
	uint32_t fair_sample;  /* ours, 10: fewer pages than this condemn no area */
	uint32_t bad_percent;  /* 20 */
	uint32_t good_percent; /* 50 */
	uint32_t failures_allowed; /* 1 */
	uint32_t longest_skip;     /* 100 */
	uint32_t markers;          /* 32 for an area.  Beyond that its oldest goes, uncounted */
};

/* docs/settings.md says what each means. */
struct settings {
	uint32_t cache, codec, store, sizing, disabling;
	uint32_t policy, swappiness, min_free, readahead;
	struct disabling_rules rules;

	/* The core reads none of the rest. */
	uint32_t old_codec, keep, hold, turns, loops, guess; /* tuned */
	uint32_t packing, cleaning, code_trips;              /* tuned */
	uint32_t anon_limit, file_limit, bias;               /* rivals */
	uint32_t check, fail_at;                             /* audit */
};
