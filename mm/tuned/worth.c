/* All the pages in the cache count as being of its mean size, so that age alone ranks a kind. */
#include "mm/tuned/worth.h"

#include "mm/page/lru.h"
#include "mm/page/object.h"
#include "mm/tuned/ghost.h"
#include "mm/tuned/prices.h"
#include "mm/tuned/regret.h"

#define WIDE_WINDOW 8          /* pages */
#define FAIR_SAMPLE 32         /* pages */
#define RECENT      256        /* pages */
#define CODE_HITS   16         /* what a hit on a page of code costs: see code.h */
#define HOPED_FOR   512        /* bytes: a held page frees none, but those behind it may */
#define SCALE       (1u << 24) /* so that a worth is a whole number */

/* The memory that the cache takes for each compressed page, with all that the store wastes. */
static uint32_t mean_bytes = PAGE_SIZE / 2;

/* What the RECENT pages freed by entering the cache, added up. */
static uint32_t recently_freed = RECENT * PAGE_SIZE / 2;

/* ---- Judging ---- */

enum kind kind_of(const struct page *page)
{
	const struct notes *notes = notes_of(page);

	if (page->ahead || page->state == PAGE_READING)
		return GUESSED;
	if (notes->reused || notes->code || page->object->readahead.window < WIDE_WINDOW)
		return PROVEN;
	return PASSING;
}

static size_t length_of(const struct object *object)
{
	if (object->kind == OBJECT_FILE)
		return MIN(object_end(object), (1u << CLOCK_BITS) / 4);
	return object->descriptors;
}

/* A page was last used about when it joined the LRU lists, and has been through them since. */
static uint32_t wait_of(const struct page *page)
{
	uint32_t waited = notes_age(notes_of(page)) + lru_size() + 1;

	/* A scan will not be back before it has been through its object, which may be one of many.
	 * Allowing it two rounds lets the older pages of a loop stay, and the newer ones pass. */
	if (notes_of(page)->kind == PASSING)
		return MAX(waited, 2 * MAX(frame_count, length_of(page->object)));
	return waited;
}

static uint32_t worth(uint32_t regret, uint32_t bytes, uint32_t wait)
{
	return MIN((uint64_t)regret * SCALE / ((uint64_t)MAX(bytes, 1) * wait), UINT32_MAX);
}

uint32_t worth_of_page(const struct page *page)
{
	bool is_held = page_is_cached(page) && page->frame;
	uint32_t bytes = is_held ? PAGE_SIZE : mean_bytes;
	uint32_t writing = page->dirty ? price_of_transfer() / PAGE_SIZE * bytes : 0;

	return worth(regret_of(notes_of(page)->kind) + writing, bytes, wait_of(page));
}

uint32_t worth_of_frame(void)
{
	return worth(regret_of(RESIDENT), recently_freed / RECENT, lru_size() + 1);
}

uint32_t worth_saved_by_storing(enum kind kind)
{
	return (uint64_t)regret_of(kind) * (recently_freed / RECENT) / PAGE_SIZE;
}

uint32_t worth_of_code(const struct page *page)
{
	return worth(CODE_HITS * price_of_hit(), PAGE_SIZE / 2, notes_age(notes_of(page)) + 1);
}

/* ---- Learning ---- */

/* Only a store that has just had to grow is sure to be as full as it can be. */
static void measure_store(void)
{
	static size_t used_before;
	size_t used = frames_used[FRAME_CACHE];
	size_t pages = counters.cache_pages;

	if (used > used_before && pages >= FAIR_SAMPLE)
		mean_bytes = (7 * mean_bytes + used * PAGE_SIZE / pages) / 8;
	used_before = used;
}

void worth_note_store(const struct page *page)
{
	measure_store();
	recently_freed -= recently_freed / RECENT;
	if (!page_has_fragment(page))
		recently_freed += HOPED_FOR;
	else if (mean_bytes < PAGE_SIZE)
		recently_freed += PAGE_SIZE - mean_bytes;
	if (notes_of(page)->kind == PROVEN)
		regret_note_loss(RESIDENT, lru_size());
}

void worth_note_hit(const struct page *page, bool was_close)
{
	const struct notes *notes = notes_of(page);
	uint32_t stall = page_has_fragment(page) ? price_of_hit() : PRICE_OF_FAULT;
	size_t window = MAX(page->object->readahead.window, 1);

	if (notes->code)
		stall *= CODE_HITS;
	if (notes->kind == PROVEN)
		regret_note_return(RESIDENT, notes_age(notes), stall);
	if (was_close)
		regret_note_escape(notes->kind, price_of_request(window) / window);
}

void worth_note_eviction(struct page *page)
{
	regret_note_loss(notes_of(page)->kind, wait_of(page));
	notes_of(page)->since = page_clock();
	ghost_remember(page);
}

void worth_note_refault(const struct page *page, uint32_t stall)
{
	const struct notes *ghost = ghost_recall(page);

	if (!ghost)
		return;
	regret_note_return(ghost->kind, notes_age(ghost), stall);
	counters.cache_refaults++;
}
