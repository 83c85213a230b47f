/* Switching between alternatives while the machine runs. */
#include "mm/cache/cache.h"
#include "mm/laundry.h"
#include "mm/reclaim.h"

/* The server sets the rest before there is a page to reclaim. */
struct settings settings = { .min_free = AUTOMATIC };

static bool cache_is_empty(void)
{
	for (struct queue *queue = queues; queue < queues + QUEUES; queue++)
		if (!list_is_empty(&queue->expense) || !list_is_empty(&queue->profit))
			return false;
	return counters.cache_pages == 0;
}

int settings_switch(const struct settings *new)
{
	bool keeps_layout = new->store == settings.store &&new->sizing ==
			    settings.sizing &&new->disabling == settings.disabling;

	if (!keeps_layout && !cache_is_empty())
		return -EAGAIN;
	settings = *new;
	settings.packing &= settings.cache; /* only the cache compresses pages */

	/* Evict what the new settings no longer allow. */
	while ((laundry_is_due() && laundry_wash()) || cache_trim() || laundry_wash())
		continue;
	return 0;
}
