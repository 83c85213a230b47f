/*
 * Pages.  A page is 4 KiB of someone's data; a frame is only one of the places it can be.
 *
 *              reclaim                 oldest first
 *     frame  ----------->  fragment  --------------->  disk
 *       ^                     |                          |
 *       +------- fault -------+--------------------------+
 *
 * The descriptor says where, and outlives all three.  Everyone who shares a page points at the same
 * descriptor, so there is one place to look, and two faults on a page cause one read.  An anonymous
 * page that is nowhere is all zeros.
 */
#pragma once

#include "mm/frame.h"
#include "mm/store/store.h"

#define NO_PAGE UINT32_MAX

/* Which list `link` is on. */
enum page_list { ON_NO_LIST, ON_EXPENSE, ON_PROFIT, ON_LAUNDRY };

/* Where a page lies in swap: a whole slot, or part of one if it went there compressed. */
struct swap_place {
	uint32_t slot; /* 0 for none: that slot holds the disk's signature */
	uint16_t offset, size;
	uint32_t checksum;
	uint8_t codec;
};

struct page {
	struct object *object; /* that made it; fork may have given it to others since */
	pageno_t index;        /* there */
	struct frame *frame;
	struct handle fragment;
	union {
		struct swap_place swap;           /* an anonymous page's */
		uint32_t blocks[BLOCKS_PER_PAGE]; /* a file page's */
	};
	struct list link;
	union {
		uint32_t stamp;      /* when it entered the cache, left memory, or was read ahead */
		uint32_t idle_trips; /* round the LRU lists, since it was last seen in use */
		struct page *next_marker;
	};
	uint16_t references;     /* by objects.  A private page with several is copied on write */
	uint8_t list : 2;        /* an enum page_list */
	uint8_t queue : 2;       /* which of the cache's */
	uint8_t codec : 4;       /* that made the fragment */
	bool dirty : 1;          /* the disk lacks its contents */
	bool busy : 1;           /* on its way to or from a disk: wait, and touch nothing */
	bool ahead : 1;          /* read ahead, and not yet used */
	bool proven : 1;         /* used more than once */
	bool code : 1;           /* has been mapped from a file to be run */
	bool incompressible : 1; /* tried, and not written to since */
	bool marker : 1;  /* stands in the cache's lists with no data: see cache/disabling.h */
	bool counted : 1; /* entered the cache clean, so its fate counts for its area */
};

/* In a frame and on an LRU list.  A page that waits its turn for the disk has only the frame. */
static inline bool page_is_resident(const struct page *page)
{
	return page->frame && page->frame->lru;
}

/* Not in memory in any form, nor on its way.  `page` may be NULL. */
static inline bool page_is_absent(const struct page *page)
{
	return !page || (!page->frame && !page->fragment.place && !page->busy);
}

/* A write must fault while there is any copy, or knowledge, that it would make stale. */
static inline bool page_may_change(const struct page *page)
{
	return page->dirty && !page->fragment.place && !page->incompressible && !page->list;
}

/* The memory that its data takes on a list. */
static inline size_t page_size_held(const struct page *page)
{
	return page->fragment.place ? page->fragment.size : page->frame ? PAGE_SIZE : 0;
}

/* A descriptor with one reference, in no tree yet; or NULL. */
struct page *page_create(struct object *object, pageno_t index);

/* The descriptor at an index of an object, made if need be; or NULL. */
struct page *page_at(struct object *object, pageno_t index);

/* Drop an object's reference.  The last frees the page, once it is neither busy nor pinned. */
void page_put(struct page *page);

/* Give a page a frame, which is on no LRU list yet; and take it away. */
int page_take_frame(struct page *page);
void page_drop_frame(struct page *page);

/* Take a page off the cache's lists or the laundry, if it is on one. */
void page_unlist(struct page *page);

/* Call before changing a resident page's bytes. */
void page_modify(struct page *page);

/* Let go of a clean page's memory.  The descriptor may go too, unless the page is in swap. */
void page_evict(struct page *page);

/* Keep a resident page resident across a sleep.  Truncation may still take its references. */
void page_pin(struct page *page);
void page_unpin(struct page *page);

/* For a page that changed while pinned.  False if it has been cut off meanwhile.  May sleep. */
bool page_modify_and_unpin(struct page *page);

/* Bracket disk I/O.  Ending it may free the page, and evicts it if it is clean and `leaving`. */
void page_begin_io(struct page *page);
void page_end_io(struct page *page, bool leaving);

/* Sleep until some page's I/O ends. */
void page_wait(void);
