/*
 * Sizing `fixed`: anonymous and file pages each have a limit on their compressed bytes, a quarter
 * of RAM unless it is set.  Within each kind, clean pages leave before dirty ones, being cheaper to
 * drop.
 */
#include "mm/cache/sizing.h"
#include "mm/object.h"

enum { CLEAN_FILE, CLEAN_ANONYMOUS, DIRTY_FILE, DIRTY_ANONYMOUS };

static unsigned queue(const struct page *page)
{
	return (page->dirty ? DIRTY_FILE : CLEAN_FILE) + page_is_anonymous(page);
}

static uint64_t limit(bool anonymous)
{
	uint32_t given = anonymous ? settings.anon_limit : settings.file_limit;

	return given == AUTOMATIC ? frame_count / 4 * PAGE_SIZE : given;
}

static uint64_t held(bool anonymous)
{
	return anonymous ? counters.cache_bytes - counters.cache_file_bytes
			 : counters.cache_file_bytes;
}

static bool trim_kind(bool anonymous)
{
	return held(anonymous) > limit(anonymous) &&
	       (cache_evict_oldest(&queues[CLEAN_FILE + anonymous]) ||
		cache_evict_oldest(&queues[DIRTY_FILE + anonymous]));
}

static bool trim(void)
{
	return trim_kind(false) || trim_kind(true);
}

/* Reclaim trims before it offers a page, so to be over the limit here, nothing could leave. */
static enum admission admit(const struct page *page)
{
	bool anonymous = page_is_anonymous(page);

	return limit(anonymous) && held(anonymous) <= limit(anonymous) ? ADMIT_AND_GROW : REFUSE;
}

const struct sizing sizing_fixed = { .admit = admit, .trim = trim, .queue = queue };
