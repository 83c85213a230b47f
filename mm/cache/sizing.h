/*
 * Sizing policies: how much of RAM the compressed cache should take.
 *
 * A larger cache saves reads, but leaves fewer pages resident, and so causes faults of its own.
 * The core's policy is in profit.c, and docs/contributing.md says how to add one.
 */
#pragma once

#include "mm/cache/cache.h"

#define ALWAYS_ALLOWED 100 /* frames: too few to hurt, and enough to learn from */

/* The third treats the page as if it would not compress, without spending the time to see. */
enum admission { ADMIT_AND_GROW, ADMIT_BY_DISPLACING, ADMIT_UNTRIED, REFUSE };

struct sizing {
	/* May this page enter, and may the store take more frames for it? */
	enum admission (*admit)(const struct page *page);
	/* If the cache is too large, take one step to shrink it and return true. */
	bool (*trim)(void);

	/* The rest are optional.  Learn from what happens to pages. */
	void (*observe)(struct page *page, enum cache_event event);
	/* Choose a queue for a page.  Displacement empties the lowest first. */
	unsigned (*queue)(const struct page *page);
	/* Take one step to make room in some better way than that, and return true. */
	bool (*make_room)(void);
	/* It keeps the fragments within a size that the user sets, even while memory is free. */
	bool has_limit;
};

extern const struct sizing sizing_profit;
extern const struct sizing *sizings[MAX_CHOICES];

/* The policy in force. */
static inline const struct sizing *sizing(void)
{
	return sizings[settings.sizing];
}

static inline unsigned sizing_queue(const struct page *page)
{
	return sizing()->queue ? sizing()->queue(page) : 0;
}

/* Whatever the policy, the cache leaves this many frames to running programs. */
static inline size_t cache_resident_floor(void)
{
	return MAX(frame_count / 32, 64);
}
