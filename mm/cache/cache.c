/* What enters the cache, what a hit does, and what leaves. */
#include "mm/cache/cache.h"

#include "mm/cache/sizing.h"
#include "mm/laundry.h"
#include "mm/lru.h"

#define SIZING_ADDRESS(name) &sizing_##name,
const struct sizing *const sizings[] = { SIZINGS(SIZING_ADDRESS) };

/* A dirty page is always tried, since its alternative is a write. */
static bool is_judged(const struct page *page)
{
	return !page->dirty && settings.disabling != DISABLING_OFF;
}

static bool make_room(void)
{
	if (settings.cache && sizing()->squeeze && sizing()->squeeze())
		return true;
	for (struct queue *queue = queues; queue < queues + QUEUES; queue++)
		if (cache_evict_oldest(queue))
			return true;
	return false;
}

/* Find room for a fragment: by growing if that is allowed, and else by displacing older pages. */
static enum cache_result make_fragment(struct page *page, const void *bytes, size_t size,
				       bool may_grow)
{
	bool can_grow = lru_size() > cache_resident_floor();

	while (!cache_put_fragment(page, bytes, size, may_grow && can_grow)) {
		if (laundry_is_due())
			return CACHE_RETRY;
		if (make_room())
			continue;
		/* Nothing can leave, as when there is no swap.  Growing is better than failing. */
		if (may_grow || !can_grow)
			return CACHE_REFUSED;
		may_grow = true;
	}
	return CACHE_TAKEN;
}

static enum cache_result compress(struct page *page)
{
	static uint8_t bytes[STORE_MAX_SIZE];
	enum admission admission = sizing()->admit(page);

	if (admission == REFUSE)
		return CACHE_REFUSED;

	page->codec = settings.codec;

	size_t size = page->incompressible ? 0 : cache_compress(page, bytes);

	if (is_judged(page))
		disabling_note_compression(cache_history(page), size > 0);
	if (size)
		return make_fragment(page, bytes, size, admission == ADMIT_AND_GROW);
	page->incompressible = true;
	return settings.hold ? cache_hold(page) : CACHE_REFUSED;
}

enum cache_result cache_store(struct page *page)
{
	bool all_zeros = page_is_anonymous(page) && !page->dirty && !page->swap.slot;

	if (!settings.cache || all_zeros)
		return CACHE_REFUSED;

	enum verdict verdict =
		is_judged(page) ? disabling_judge(cache_history(page)) : VERDICT_ENTER;

	if (verdict == VERDICT_BYPASS)
		return CACHE_REFUSED;
	if (verdict == VERDICT_MARK) {
		cache_drop_fragment(page);
		page_drop_frame(page);
		cache_enqueue_marker(page);
		return CACHE_TAKEN;
	}

	enum cache_result result = page->fragment.place ? CACHE_TAKEN : compress(page);

	if (!page->fragment.place)
		return result;
	page_drop_frame(page);
	cache_enqueue(page, sizing_queue(page));
	page->counted = is_judged(page);
	if (page->counted)
		disabling_note_entry(cache_history(page));
	counters.cache_stores++;
	counters.cache_file_stores += !page_is_anonymous(page);
	counters.cache_bytes_stored += page->fragment.size;
	return CACHE_TAKEN;
}

int cache_load(struct page *page)
{
	bool compressed = !page->frame, expense = page->list == ON_EXPENSE;

	if (compressed) {
		if (page_take_frame(page))
			return -ENOMEM;
		cache_expand(page, frame_bytes(page->frame));
		cache_observe(page, expense ? CACHE_EXPENSE_HIT : CACHE_PROFIT_HIT);
		++*(expense ? &counters.cache_expense_hits : &counters.cache_profit_hits);
		counters.cache_file_hits += !page_is_anonymous(page);
		counters.cache_hits++;
	} else {
		counters.reclaim_rescues++;
	}
	trace_page(page, compressed ? TRACE_HIT : TRACE_RESCUED);
	page_unlist(page);

	/* Until the page is written to, its old fragment saves compressing it again. */
	if (!settings.keep)
		cache_drop_fragment(page);
	page->proven |= !page->ahead;
	lru_add(page->frame);
	return 0;
}

void cache_observe(struct page *page, enum cache_event event)
{
	if (page->counted || page->marker)
		disabling_note_exit(cache_history(page), event != CACHE_EVICTED);
	page->counted = false;
	if (event == CACHE_MARKER_HIT) {
		cache_dequeue(page);
		counters.cache_marker_hits++;
	}
	if (settings.cache && sizing()->observe)
		sizing()->observe(page, event);
}

bool cache_shrink(void)
{
	return stores[settings.store]->compact() || make_room();
}

bool cache_trim(void)
{
	if (!settings.cache || lru_size() < cache_resident_floor() / 2)
		return cache_shrink();
	return sizing()->trim();
}
