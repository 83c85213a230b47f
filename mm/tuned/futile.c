/* The alternative is a kill, so one frame saved pays for all the tries that the account holds. */
#include "mm/tuned/futile.h"

#include "mm/page/object.h"
#include "mm/pager/slot.h"
#include "mm/tuned/bet.h"

#define TRY     1000 /* the account's unit: there is no stall to weigh a try against */
#define SAVINGS (256 * TRY)

struct attempt {
	struct bet bet;
	int64_t to_beat; /* frames saved */
};

static bool skips(struct attempt *attempt)
{
	int64_t saved = counters.cache_stores - frames_used[FRAME_CACHE];

	if (saved > attempt->to_beat) {
		bet_collect(&attempt->bet, SAVINGS);
		attempt->to_beat = saved;
	}

	/* To win back a loss of one is no gain: a new cell takes two frames, for one page. */
	attempt->to_beat = MIN(attempt->to_beat, saved + 1);

	if (!bet_is_on(&attempt->bet, TRY)) {
		counters.cache_skips++;
		return true;
	}
	bet_pay(&attempt->bet, TRY);
	return false;
}

bool futile_skips(const struct page *page)
{
	static struct attempt storing = { .bet = { .balance = SAVINGS, .most = SAVINGS } };

	return slots_free() == 0 && page_is_anonymous(page) && page->dirty && skips(&storing);
}

bool futile_skips_squeeze(void)
{
	static struct attempt squeezing = { .bet = { .balance = SAVINGS, .most = SAVINGS } };

	return skips(&squeezing);
}
