/*
 * What a page's memory is worth: the stall that it saves, for each byte and each tick.
 *
 *	            regret        the mean stall that giving up a page of its kind has led to
 *	worth = --------------
 *	         bytes * wait     what that frees; and how long until the page is wanted
 *
 * A page is expected to wait as long again as it has waited.  If one that was given up is wanted
 * back in half of that time, its stall counts double; if in twice the time, it counts half.
 */
#pragma once

#include "mm/page/page.h"

enum kind {
	GUESSED,  /* read ahead, and not used yet */
	PASSING,  /* came in a wide read, and was used once: part of a scan, or of a loop */
	PROVEN,   /* any other */
	RESIDENT, /* a proven page's frame: to give that up is to compress the page */
	KINDS
};

/* Of a page that is about to lose its frame.  Never RESIDENT. */
enum kind kind_of(const struct page *page);

/* Of a page in the cache; of the frame that reclaim would take next; of an idle page of code. */
uint32_t worth_of_page(const struct page *page);
uint32_t worth_of_frame(void);
uint32_t worth_of_code(const struct page *page);

/* The nanoseconds that compressing a page should save: its regret, for the part that is freed. */
uint32_t worth_saved_by_storing(enum kind kind);

/* What is learnt from.  A hit `was_close` if the page was among the next to be evicted. */
void worth_note_store(const struct page *page);
void worth_note_hit(const struct page *page, bool was_close);
void worth_note_eviction(struct page *page);
void worth_note_refault(const struct page *page, uint32_t stall);
