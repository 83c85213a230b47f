/*
 * Sizing `refault`, the default: memory is taken from whatever is worth least.  See worth.h.
 *
 * Reclaim compresses resident pages, and so the cache grows, until a frame is worth more than the
 * least of the cache's pages.  Then that page leaves instead.
 */
#include "mm/tuned/balance.h"

#include "mm/cache/sizing.h"
#include "mm/page/lru.h"
#include "mm/page/object.h"
#include "mm/pager/slot.h"
#include "mm/tuned/futile.h"
#include "mm/tuned/keep.h"
#include "mm/tuned/neighbours.h"
#include "mm/tuned/notes.h"
#include "mm/tuned/prices.h"
#include "mm/tuned/regret.h"
#include "mm/tuned/squeeze.h"
#include "mm/tuned/tries.h"

#define STRIDE      32 /* pages that are stored, or evicted, on the strength of one comparison */
#define LEAST_CACHE 64 /* pages: enough to learn from */
#define LEAST_ROOM  MAX(cache_resident_floor(), MIN(frame_count / 6, 256)) /* for reading ahead */

static bool was_too_large; /* at the last look */
static size_t trims_owed;
static uint32_t last_look, last_eviction; /* by page_clock() */

static struct page *oldest_proven(void)
{
	struct page *squeezed = queue_oldest(&queues[SQUEEZED]);

	return squeezed ? squeezed : queue_oldest(&queues[PROVEN]);
}

/* Each queue is in order of age, so its least page is at one end.  NULL if the cache is empty. */
static struct page *least_page(void)
{
	struct page *least = NULL;
	uint32_t lowest = UINT32_MAX;
	struct list *passing = &queues[PASSING].expense;
	struct page *ends[] = {
		list_is_empty(passing) ? NULL : CONTAINER(passing->prev, struct page, link),
		queue_oldest(&queues[PASSING]),
		queue_oldest(&queues[GUESSED]),
		oldest_proven(),
	};

	for (size_t i = 0; i < LENGTH(ends); i++) {
		if (!ends[i])
			continue;

		uint32_t worth = worth_of_page(ends[i]);

		if (!least || worth < lowest) {
			least = ends[i];
			lowest = worth;
		}
	}
	return least;
}

static size_t cached_pages(void)
{
	size_t pages = 0;

	for (size_t i = 0; i < QUEUES; i++)
		pages += queues[i].pages;
	return pages;
}

static bool cache_is_too_large(void)
{
	const struct page *least = least_page();

	if (cached_pages() <= LEAST_CACHE)
		return false;
	if (least->dirty && page_is_anonymous(least) && slots_free() == 0)
		return false; /* it has nowhere to go */
	return worth_of_page(least) < worth_of_frame();
}

bool balance_is_evicting(void)
{
	return counters.cache_evictions > 0 && page_clock() - last_eviction < 8 * STRIDE;
}

static void classify(const struct page *page)
{
	if (page_clock() % STRIDE == 0) {
		prices_review();
		regret_review();
	}
	notes_of(page)->kind = kind_of(page);
	notes_of(page)->since = page_clock();
}

/* Otherwise the frames that the cache gains come from pages that were only passing through. */
static bool growth_displaces_pages_in_use(void)
{
	return page_clock() - last_look < lru_size() ||
	       lru_lists[LRU_INACTIVE].length < lru_lists[LRU_ACTIVE].length / 2;
}

/* A clean page need not be compressed if that costs more than it saves, or if it is next to go. */
static bool would_leave_at_once(const struct page *page)
{
	if (page->dirty || page->state == PAGE_READING || notes_of(page)->kind == PROVEN)
		return false;

	/* A few are compressed all the same, to learn what that frees. */
	bool is_sample = page_clock() % STRIDE == 0;

	if (!is_sample && worth_saved_by_storing(notes_of(page)->kind) < price_of_compressing())
		return true;
	if (growth_displaces_pages_in_use() && worth_of_page(page) < worth_of_frame())
		return true;

	const struct page *least = balance_is_evicting() ? least_page() : NULL;

	return least && worth_of_page(page) <= worth_of_page(least);
}

static enum admission admit(const struct page *page)
{
	classify(page);
	keep_note_compression(page);
	if (futile_skips(page))
		return REFUSE;
	if (would_leave_at_once(page)) {
		counters.cache_passing++;
		return REFUSE;
	}
	neighbours_note_compression(page);
	return tries_place_bet(page) ? ADMIT_AND_GROW : ADMIT_UNTRIED;
}

static unsigned queue(const struct page *page)
{
	classify(page);
	keep_note_store(page);
	tries_note_store(page);
	worth_note_store(page);

	bool is_time_to_look = was_too_large || page_clock() - last_look >= STRIDE;

	if (notes_of(page)->kind == PROVEN && is_time_to_look) {
		was_too_large = cache_is_too_large();
		trims_owed = was_too_large ? STRIDE : 0;
		last_look = page_clock();
	}
	return notes_of(page)->kind;
}

static bool trim(void)
{
	if (lru_size() < LEAST_ROOM && cached_pages() > LEAST_CACHE)
		return cache_shrink();
	if (trims_owed > 0 && cache_is_too_large()) {
		trims_owed--;
		return cache_shrink();
	}
	trims_owed = 0;
	return false;
}

static bool make_room(void)
{
	struct page *least = least_page();

	if (!least)
		return false;

	/* Squeezing is dear.  It is for when the cache can hardly grow any more. */
	bool is_hard_pressed = lru_size() < 2 * LEAST_ROOM;

	if (notes_of(least)->kind == PROVEN && is_hard_pressed && squeeze_oldest())
		return true;
	cache_push_out(least);
	counters.cache_evictions++;
	last_eviction = page_clock();
	return true;
}

static bool is_close_to_leaving(const struct page *page)
{
	const struct notes *notes = notes_of(page);
	const struct page *oldest = oldest_proven();

	if (notes->kind == PROVEN)
		return oldest && notes_age(notes) > notes_age(notes_of(oldest)) / 2;
	return notes->kind == PASSING;
}

static void observe(struct page *page, enum cache_event event)
{
	bool is_zeros = page_is_anonymous(page) && page->swap.slot == 0;

	if (event == CACHE_EXPENSE_HIT || event == CACHE_PROFIT_HIT || event == CACHE_RESCUED) {
		worth_note_hit(page, is_close_to_leaving(page));
	} else if (event == CACHE_EVICTED && !is_zeros) {
		worth_note_eviction(page);
		notes_of(page)->reused = false;
	} else if (event == CACHE_MISSED && !is_zeros) {
		worth_note_refault(page, price_of_request(page->object->readahead.window));
	}
}

const struct sizing sizing_refault = {
	.admit = admit, .trim = trim, .observe = observe, .queue = queue, .make_room = make_room
};
