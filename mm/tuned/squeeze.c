/* A page that is not worth squeezing moves on as it is, so the order of age holds. */
#include "mm/tuned/squeeze.h"

#include "drivers/timer.h"
#include "kernel/base/watch.h"
#include "mm/page/fragment.h"
#include "mm/page/state.h"
#include "mm/pager/slot.h"
#include "mm/tuned/balance.h"
#include "mm/tuned/bet.h"
#include "mm/tuned/futile.h"
#include "mm/tuned/notes.h"
#include "mm/tuned/prices.h"
#include "mm/tuned/regret.h"

#define SAVINGS (8 * MILLISECOND)

static struct bet squeezing = { .balance = SAVINGS, .most = SAVINGS };

/* The page has a frame, if only on loan.  If it does not go back into the store, it keeps that. */
static void recompress(struct page *page)
{
	static uint8_t bytes[STORE_MAX_SIZE];

	if (page_has_fragment(page))
		fragment_expand(page, frame_bytes(page->frame));
	fragment_drop(page);
	page->codec = settings.old_codec;

	size_t size = fragment_compress(page, bytes);

	if (size > 0)
		fragment_put(page, bytes, size, true);
	counters.cache_squeezes++;
}

/* The bytes that it frees would otherwise have come from evicting a part of such a page. */
static void squeeze(struct page *page, size_t before)
{
	uint64_t started = timer_now();

	recompress(page);

	size_t after = MIN(page_size_held(page), before);

	bet_pay(&squeezing, timer_now() - started);
	bet_collect(&squeezing, (uint64_t)regret_of(PROVEN) * (before - after) / MAX(before, 1));
}

static bool is_due(void)
{
	return settings.old_codec != settings.codec &&
	       queues[PROVEN].pages > queues[SQUEEZED].pages / 2;
}

static bool is_worth_trying(void)
{
	if (slots_free() == 0)
		return !futile_skips_squeeze();
	if (bet_is_on(&squeezing, 2 * price_of_hit()))
		return true;
	counters.cache_skips++;
	return false;
}

bool squeeze_oldest(void)
{
	if (!is_due())
		return false;

	struct page *page = queue_oldest(&queues[PROVEN]);
	size_t size = page_size_held(page);

	if (page->busy)
		return false;
	if (is_worth_trying()) {
		if (!page->frame && page_take_frame(page) < 0)
			return false;
		squeeze(page, size);
	}
	page_make_cached(page, SQUEEZED);
	WATCH(page, page, page->frame ? TRACE_HELD : TRACE_COMPRESSED);
	return true;
}
