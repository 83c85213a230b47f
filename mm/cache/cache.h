/*
 * The compressed cache, which stands between reclaim and the disks.
 *
 * It joins four parts that know nothing of each other: a codec, a store, a sizing policy and the
 * disabling rules.  It knows nothing of page tables, and it never sleeps: a dirty page that has to
 * leave goes to the laundry.
 */
#pragma once

#include "mm/page/queue.h"

enum cache_result {
	CACHE_TAKEN, /* the page is no longer resident */
	CACHE_REFUSED,
	CACHE_RETRY, /* it will fit once the laundry has been washed */
};

/* What the sizing policy and the disabling rules learn from. */
enum cache_event {
	CACHE_EXPENSE_HIT,
	CACHE_PROFIT_HIT,
	CACHE_MARKER_HIT,
	CACHE_RESCUED, /* it was wanted while it still had its frame */
	CACHE_MISSED,  /* the page was wanted, and has been read from a disk */
	CACHE_EVICTED, /* it is about to leave memory, from wherever it is */
};

/* Offer a resident page that is mapped nowhere. */
enum cache_result cache_store(struct page *page);

/* Make a page resident that is in the cache or the laundry; or -ENOMEM. */
int cache_load(struct page *page);

void cache_observe(struct page *page, enum cache_event event);

/* An absent page is about to be read.  If it left a marker, the cache would have saved that. */
void cache_hit_marker(struct page *page);

/* Evict a clean page from memory, wherever it is, and learn from that. */
void cache_evict(struct page *page);

/* Send a cached page to the laundry, or evict it if it is clean. */
void cache_push_out(struct page *page);

/* The same for a queue's oldest page.  False if there is none. */
bool cache_evict_oldest(struct queue *queue);

/* Take one step towards being smaller.  False if none can be taken. */
bool cache_shrink(void);

/* The same, but only if the cache is too large. */
bool cache_trim(void);
