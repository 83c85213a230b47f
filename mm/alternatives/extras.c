/* Two ways into the cache's queues that the classic design does not have. */
#include "mm/cache/sizing.h"
#include "mm/lru.h"
#include "mm/reclaim.h"

enum cache_result cache_hold(struct page *page)
{
	/* Fixed limits count fragments, so held frames would escape them. */
	if (sizing() == &sizing_fixed)
		return CACHE_REFUSED;
	lru_remove(page->frame);
	cache_enqueue(page, sizing_queue(page));
	counters.cache_holds++;
	return CACHE_TAKEN;
}

int cache_adopt(struct page *page, const void *bytes)
{
	if (!settings.cache || !reclaim_can_spare() || sizing()->admit(page) == REFUSE ||
	    !cache_put_fragment(page, bytes, page->swap.size, true))
		return -ENOMEM;
	page->codec = page->swap.codec;
	cache_enqueue(page, sizing_queue(page));
	counters.cache_adoptions++;
	return 0;
}
