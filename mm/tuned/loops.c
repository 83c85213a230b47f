/* A few are let in as before, so that the active list turns over and loses its idle pages. */
#include "mm/tuned/loops.h"

#include "mm/page/lru.h"
#include "mm/tuned/balance.h"

#define ONE_IN 16

void loops_note_reuse(struct page *page)
{
	static uint32_t returns;
	const struct lru *inactive = &lru_lists[LRU_INACTIVE];
	bool has_just_returned = page->frame->lru == LRU_INACTIVE;

	if (!settings.loops || !balance_is_in_force() || !has_just_returned)
		return;

	/* Among the pages of a file that is going by, it displaces no part of a loop. */
	if (inactive->anonymous < inactive->length / 2)
		return;
	returns++;

	/* The fault and the instruction that caused it now count as one use, and not as two. */
	if (returns % ONE_IN != 0)
		page->frame->referenced = false;
}
