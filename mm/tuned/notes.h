/* What the tuned techniques remember of a page, in the word that its descriptor sets aside. */
#pragma once

#include "mm/page/page.h"

#define CLOCK_BITS 26

struct notes {
	uint32_t since : CLOCK_BITS; /* when it was last used, cached or evicted, by page_clock() */
	uint32_t kind : 2;           /* when it last lost its frame: see worth.h */
	bool reused : 1;             /* wanted more than once since it was last read from a disk */
	bool code : 1;               /* has been mapped from a file to be run */
	bool kept : 1;               /* its last hit left it its fragment */
	bool failed : 1;             /* its last try at compression did, whatever it holds now */
} __attribute__((may_alias));

_Static_assert(sizeof(struct notes) == sizeof(uint32_t), "notes must fit in their word");

static inline struct notes *notes_of(const struct page *page)
{
	return (struct notes *)&page->notes;
}

/* Time, as memory feels it: one tick for each page that has to make way for another. */
static inline uint32_t page_clock(void)
{
	return counters.reclaim_victims + counters.cache_adoptions;
}

/* The ticks that have passed since then.  Right even if the clock has wrapped round. */
static inline uint32_t notes_age(const struct notes *notes)
{
	return (page_clock() - notes->since) % (1u << CLOCK_BITS);
}
