/* Switching between alternatives while the machine runs. */
#include "mm/cache/sizing.h"
#include "mm/laundry.h"
#include "mm/lru.h"

/* The server sets the rest before there is a page to reclaim. */
struct settings settings = { .min_free = AUTOMATIC };

static bool cache_is_empty(void)
{
	for (struct queue *queue = queues; queue < queues + QUEUES; queue++)
		if (!list_is_empty(&queue->expense) || !list_is_empty(&queue->profit))
			return false;
	return counters.cache_pages == 0;
}

static bool changes_layout(const struct settings *next)
{
	return next->store != settings.store || next->sizing != settings.sizing ||
	       next->disabling != settings.disabling;
}

/* The copies that `cache.keep` leaves to resident pages are in no queue, so nothing evicts them. */
static void drop_kept_fragments(void)
{
	for (enum lru_list list = LRU_INACTIVE; list <= LRU_ACTIVE; list++)
		list_for_each(frame, &lru_lists[list].frames, struct frame, link)
			if (!frame->page->list)
				cache_drop_fragment(frame->page);
}

/* Evict what a limit no longer allows, or with the cache off, everything.  May sleep. */
static void evict_excess(void)
{
	while ((laundry_is_due() && laundry_wash()) ||
	       (settings.cache ? sizing()->trim() : cache_shrink()))
		continue;

	/* Counted, because other processes may be refilling the laundry as fast as it is washed. */
	for (size_t left = laundry.count; left > 0 && laundry_wash(); left--)
		continue;
}

int settings_switch(const struct settings *next)
{
	drop_kept_fragments();
	if (changes_layout(next) && !cache_is_empty())
		return -EAGAIN;
	settings = *next;
	settings.packing &= settings.cache; /* only the cache compresses pages */

	/* The other policies shrink as memory is needed, and have no size to stop at. */
	if (!settings.cache || sizing() == &sizing_fixed) {
		evict_excess();
		drop_kept_fragments();
	}
	return 0;
}
