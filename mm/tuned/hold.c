/* A held page is like any other in the cache, but a hit on it costs nothing. */
#include "mm/tuned/hold.h"

#include "kernel/base/watch.h"
#include "mm/cache/sizing.h"
#include "mm/page/state.h"
#include "mm/tuned/balance.h"

/* A poor result now has a cheap alternative, so the bar is higher. */
#define WORTH_IT_WHEN_HOLDING (PAGE_SIZE * 7 / 8)

size_t hold_fragment_limit(void)
{
	return settings.hold ? WORTH_IT_WHEN_HOLDING : STORE_MAX_SIZE;
}

bool hold_page(struct page *page)
{
	/* A limit counts fragments, so held frames would escape it. */
	if (!settings.hold || sizing()->has_limit)
		return false;

	/* It would be the next to leave. */
	if (balance_is_in_force() && kind_of(page) == PASSING)
		return false;
	page_make_cached(page, sizing_queue(page));
	counters.cache_holds++;
	WATCH(page, page, TRACE_HELD);
	return true;
}
