/* Two ways into the cache's queues that the classic design does not have. */
#include "mm/cache/sizing.h"
#include "mm/lru.h"

enum cache_result cache_hold(struct page *page)
{
	lru_remove(page->frame);
	cache_enqueue(page);
	counters.cache_holds++;
	return CACHE_TAKEN;
}

bool cache_adopt(struct page *page, const void *bytes, size_t size, unsigned codec)
{
	if (!settings.cache || sizing()->admit(page) == REFUSE ||
	    !cache_put_fragment(page, bytes, size, codec, true))
		return false;
	cache_enqueue(page);
	counters.cache_adoptions++;
	return true;
}
