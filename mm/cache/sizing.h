/*
 * Sizing policies: how much of RAM the compressed cache should take.
 *
 * A larger cache saves reads, but leaves fewer pages resident, and so causes faults of its own.  To
 * add a policy, write a file that defines `sizing_NAME`, and add NAME to SIZINGS in
 * kernel/abi/settings.h.
 */
#pragma once

#include "mm/cache/cache.h"

#define ALWAYS_ALLOWED 100 /* frames: too few to hurt, and enough to learn from */

enum admission { ADMIT_AND_GROW, ADMIT_BY_DISPLACING, REFUSE };

struct sizing {
	enum admission (*admit)(const struct page *page);
	/* If the cache is too large, take one step to shrink it and return true. */
	bool (*trim)(void);
	/* Optional: learn from what happens to pages. */
	void (*observe)(struct page *page, enum cache_event event);
	/* Optional: choose a queue for a page.  Displacement empties the lowest first. */
	unsigned (*queue)(const struct page *page);
	/* Optional: take one step to make room in some better way than that, and return true. */
	bool (*squeeze)(void);
};

#define SIZING_DECLARE(name) extern const struct sizing sizing_##name;
SIZINGS(SIZING_DECLARE)
extern const struct sizing *const sizings[];

#define sizing()           (sizings[settings.sizing])
#define sizing_queue(page) (sizing()->queue ? sizing()->queue(page) : 0)

/* Whatever the policy, running programs keep this many frames. */
#define cache_resident_floor() MAX(frame_count / 32, 64)
