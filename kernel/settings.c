/* Most settings are simply read as they are needed.  Those of the cache need more care. */
#include "kernel/settings.h"

#include "kernel/base/hooks.h"
#include "mm/cache/sizing.h"
#include "mm/page/laundry.h"
#include "mm/page/object.h"
#include "mm/reclaim/reclaim.h"

static bool cache_is_empty(void)
{
	for (size_t i = 0; i < QUEUES; i++)
		if (queue_oldest(&queues[i]))
			return false;
	return counters.cache_pages == 0;
}

static bool changes_layout(const struct settings *next)
{
	return next->store != settings.store || next->sizing != settings.sizing ||
	       next->disabling != settings.disabling;
}

/* Without the cache, each anonymous page needs a whole frame or a whole slot. */
static bool fits_without_cache(void)
{
	size_t usable =
		frames_used[FRAME_FREE] + frames_used[FRAME_PAGE] + frames_used[FRAME_CACHE];
	size_t needed = reclaim_high_watermark() + cache_resident_floor();

	list_for_each(object, &objects, struct object, all)
		if (object->kind == OBJECT_ANONYMOUS)
			needed += object->descriptors;
	return needed <= usable + counters.swap_slots;
}

/* One step towards a cache that is empty if it is off, and else within its limit.  May sleep. */
static bool evict_some(void)
{
	if (laundry_is_due() && laundry_wash())
		return true;
	if (settings.cache)
		return sizing()->trim();
	return cache_shrink();
}

static void evict_excess(void)
{
	while (evict_some())
		continue;
	laundry_wash_all();
}

int settings_switch(const struct settings *next)
{
	if (hooks.drop_copies)
		hooks.drop_copies();
	if (changes_layout(next) && !cache_is_empty())
		return -EAGAIN;
	if (settings.cache && !next->cache && !fits_without_cache())
		return -ENOMEM;
	settings = *next;

	/* A policy without a limit shrinks as memory is needed, and has no size to stop at. */
	if (!settings.cache || sizing()->has_limit)
		evict_excess();
	if (hooks.drop_copies)
		hooks.drop_copies();
	return 0;
}
