/* What leaves the cache, what enters it, and what a hit does. */
#include "mm/cache/cache.h"

#include "kernel/base/hooks.h"
#include "kernel/base/watch.h"
#include "mm/cache/disabling.h"
#include "mm/cache/sizing.h"
#include "mm/page/fragment.h"
#include "mm/page/laundry.h"
#include "mm/page/lru.h"
#include "mm/page/object.h"
#include "mm/page/state.h"

const struct sizing *sizings[MAX_CHOICES] = { &sizing_profit };

void cache_observe(struct page *page, enum cache_event event)
{
	if (page->judged || page->state == PAGE_MARKER) {
		bool used = event != CACHE_EVICTED;

		disabling_note_exit(history_of(page), used);
		page->judged = false;
	}
	if (settings.cache && sizing()->observe)
		sizing()->observe(page, event);
}

/* ---- Leaving ---- */

void cache_evict(struct page *page)
{
	cache_observe(page, CACHE_EVICTED);
	if (!page->ahead)
		page->object->evicted_end = MAX(page->object->evicted_end, page->index + 1);
	page_evict(page);
}

void cache_push_out(struct page *page)
{
	if (page->dirty)
		page_send_to_laundry(page);
	else
		cache_evict(page);
}

bool cache_evict_oldest(struct queue *queue)
{
	struct page *page = queue_oldest(queue);

	/* Markers take no room, so those in front go too. */
	while (page && page->state == PAGE_MARKER) {
		cache_evict(page);
		page = queue_oldest(queue);
	}
	if (!page)
		return false;
	cache_push_out(page);
	counters.cache_evictions++;
	return true;
}

/* Take one step to free some of the store.  False if the cache is empty. */
static bool make_room(void)
{
	if (settings.cache && sizing()->make_room && sizing()->make_room())
		return true;
	for (size_t i = 0; i < QUEUES; i++)
		if (cache_evict_oldest(&queues[i]))
			return true;
	return false;
}

bool cache_shrink(void)
{
	if (stores[settings.store]->compact())
		return true;
	return make_room();
}

bool cache_trim(void)
{
	bool starves_programs = lru_size() < cache_resident_floor() / 2;

	if (!settings.cache || starves_programs)
		return cache_shrink();
	return sizing()->trim();
}

/* ---- Entering ---- */

/* The disabling rules judge only clean pages: for a dirty one, the alternative is a write. */
static bool is_for_judging(const struct page *page)
{
	return !page->dirty && settings.disabling != DISABLING_OFF;
}

/* Find room for a fragment: by growing if that is allowed, and else by displacing older pages. */
static enum cache_result make_fragment(struct page *page, const void *bytes, size_t size,
				       bool policy_allows_growth)
{
	bool programs_have_room = lru_size() > cache_resident_floor();
	bool may_grow = policy_allows_growth && programs_have_room;

	while (!fragment_put(page, bytes, size, may_grow)) {
		if (laundry_is_due())
			return CACHE_RETRY;
		if (make_room())
			continue;
		if (may_grow || !programs_have_room)
			return CACHE_REFUSED;
		/* Nothing can leave, as when there is no swap.  Growing is better than failing. */
		may_grow = true;
	}
	return CACHE_TAKEN;
}

/* Try to give a page a fragment. */
static enum cache_result compress(struct page *page)
{
	static uint8_t bytes[STORE_MAX_SIZE];
	enum admission admission = sizing()->admit(page);
	size_t size = 0;

	if (admission == REFUSE)
		return CACHE_REFUSED;
	page->codec = settings.codec;
	if (!page->incompressible && admission != ADMIT_UNTRIED) {
		size = fragment_compress(page, bytes);
		page->incompressible = size == 0;
	}
	if (is_for_judging(page))
		disabling_note_compression(history_of(page), size > 0);
	if (size > 0)
		return make_fragment(page, bytes, size, admission == ADMIT_AND_GROW);
	if (hooks.incompressible && hooks.incompressible(page))
		return CACHE_TAKEN;
	return CACHE_REFUSED;
}

/* A page that has a fragment gives up its frame. */
static void enter(struct page *page)
{
	page_make_cached(page, sizing_queue(page));
	if (is_for_judging(page)) {
		page->judged = true;
		disabling_note_entry(history_of(page));
	}
	counters.cache_stores++;
	counters.cache_bytes_stored += page->fragment.size;
	if (!page_is_anonymous(page))
		counters.cache_file_stores++;
	WATCH(page, page, TRACE_COMPRESSED);
}

enum cache_result cache_store(struct page *page)
{
	bool all_zeros = page_is_anonymous(page) && !page->dirty && page->swap.slot == 0;
	enum cache_result result = CACHE_TAKEN;

	if (!settings.cache || all_zeros)
		return CACHE_REFUSED;
	if (is_for_judging(page)) {
		enum verdict verdict = disabling_judge(history_of(page));

		if (verdict == VERDICT_BYPASS)
			return CACHE_REFUSED;
		if (verdict == VERDICT_MARK) {
			page_make_marker(page);
			return CACHE_TAKEN;
		}
	}
	if (!page_has_fragment(page))
		result = compress(page); /* which gives it one if it can */
	if (page_has_fragment(page))
		enter(page);
	return result;
}

/* ---- Hits ---- */

static void count_hit(struct page *page)
{
	if (page->state == PAGE_EXPENSE) {
		cache_observe(page, CACHE_EXPENSE_HIT);
		counters.cache_expense_hits++;
	} else {
		cache_observe(page, CACHE_PROFIT_HIT);
		counters.cache_profit_hits++;
	}
	counters.cache_hits++;
	if (!page_is_anonymous(page))
		counters.cache_file_hits++;
	WATCH(page, page, TRACE_HIT);
}

void cache_hit_marker(struct page *page)
{
	if (page->state != PAGE_MARKER)
		return;
	cache_observe(page, CACHE_MARKER_HIT);
	page_unmark(page);
	counters.cache_marker_hits++;
}

int cache_load(struct page *page)
{
	if (page->frame) { /* it was waiting to leave, and had not lost its frame yet */
		cache_observe(page, CACHE_RESCUED);
		counters.reclaim_rescues++;
		WATCH(page, page, TRACE_RESCUED);
	} else {
		if (page_take_frame(page) < 0)
			return -ENOMEM;
		fragment_expand(page, frame_bytes(page->frame));
		count_hit(page);
	}

	/* Unless it was only read ahead, this is not its first use. */
	bool used_before = !page->ahead;

	page_make_resident(page, used_before);
	if (used_before)
		NOTICE(page, NOTICE_REUSED);
	if (!hooks.retain_fragment || !hooks.retain_fragment(page))
		fragment_drop(page);
	return 0;
}
