/*
 * The compressed cache, which stands between reclaim and the disks.
 *
 * It joins four parts that know nothing of each other: a codec, a store, a sizing policy and the
 * disabling rules.  It knows nothing of page tables, and it never sleeps: a dirty page that has to
 * leave goes to the laundry.
 */
#pragma once

#include "mm/page.h"

enum cache_result {
	CACHE_TAKEN, /* the page is no longer resident */
	CACHE_REFUSED,
	CACHE_RETRY, /* it will fit once the laundry has been washed */
};

enum cache_event {
	CACHE_EXPENSE_HIT,
	CACHE_PROFIT_HIT,
	CACHE_MARKER_HIT,
	CACHE_MISSED,  /* the page was wanted, and has been read from a disk */
	CACHE_EVICTED, /* it is about to leave memory, from wherever it is */
};

/* Offer a resident page that is mapped nowhere. */
enum cache_result cache_store(struct page *page);

/* Make a page resident that is in the cache or the laundry. */
int cache_load(struct page *page);

/* Tell the sizing policy and the disabling rules. */
void cache_observe(struct page *page, enum cache_event event);

/* Take one step towards being smaller: if the policy says so, or in any case.  False if none was
 * taken. */
bool cache_trim(void);
bool cache_shrink(void);

/* ---- In alternatives/extras.c. ---- */

/* A page that will not compress keeps its frame but takes its place in the queue, so that it does
 * not reach the disk ahead of colder pages that did compress. */
enum cache_result cache_hold(struct page *page);

/* Take in a page that was read ahead from swap, still compressed. */
int cache_adopt(struct page *page, const void *bytes);

/* ---- In fragment.c: a page's compressed copy. ---- */

extern const struct store *const stores[];

/* Compress with the page's `codec`.  Returns the size, or 0 if the result is not worth keeping. */
size_t cache_compress(const struct page *page, uint8_t out[STORE_MAX_SIZE]);
void cache_decompress(unsigned codec, const void *bytes, size_t size, void *to);

bool cache_put_fragment(struct page *page, const void *bytes, size_t size, bool may_grow);
void cache_drop_fragment(struct page *page); /* if it has one */

/* The fragment's bytes, until the store next changes; the fragment decompressed; and the page, from
 * its frame if it has one. */
const void *cache_fragment_bytes(const struct page *page);
void cache_expand(const struct page *page, void *to);
void cache_copy_out(const struct page *page, void *to);

/* ---- In queue.c: the order of age. ---- */

#define QUEUES 4 /* the classic design uses one */

/*
 * If the store fills n frames, its newest n pages would have been resident with no cache at all, so
 * a hit on one of them is pure expense.  A hit on an older page saved a read, and is profit.
 */
extern struct queue {
	struct list expense, profit; /* each has its oldest at the front */
	size_t expense_pages, pages; /* markers count in neither */
} queues[QUEUES];

#define cache_clock() ((uint32_t)(counters.cache_stores + counters.cache_holds))

struct page *cache_oldest(struct queue *queue); /* or NULL */
void cache_enqueue(struct page *page, unsigned number);
void cache_dequeue(struct page *page);

/* Leave a clean page's descriptor in the queue as a marker, with no data. */
void cache_enqueue_marker(struct page *page);

/* Send a queue's oldest page to the laundry, or drop it if it is clean.  False if there is none. */
bool cache_evict_oldest(struct queue *queue);

/* The disabling rules' record for this page's area. */
struct history *cache_history(const struct page *page);
