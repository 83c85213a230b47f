/* Pages that failed last time have an account of their own, so they spoil nothing for others. */
#include "mm/tuned/tries.h"

#include "drivers/timer.h"
#include "mm/page/object.h"
#include "mm/pager/slot.h"
#include "mm/tuned/bet.h"
#include "mm/tuned/notes.h"
#include "mm/tuned/prices.h"
#include "mm/tuned/worth.h"

#define SAVINGS (8 * MILLISECOND)

static struct bet trying = { .balance = SAVINGS, .most = SAVINGS };
static struct bet retrying = { .balance = SAVINGS, .most = SAVINGS };
static struct bet *last_placed = &trying;

bool tries_place_bet(const struct page *page)
{
	/* When swap is full, more than time is at stake: see futile.h. */
	if (!page_is_anonymous(page) || page->incompressible || slots_free() == 0)
		return true;

	struct bet *bet = notes_of(page)->failed ? &retrying : &trying;

	if (!bet_is_on(bet, price_of_compressing())) {
		counters.cache_skips++;
		return false;
	}
	bet_pay(bet, price_of_compressing());
	last_placed = bet;
	notes_of(page)->failed = true; /* until it turns up with a fragment */
	return true;
}

void tries_note_store(const struct page *page)
{
	if (!notes_of(page)->failed || !page_has_fragment(page))
		return;
	notes_of(page)->failed = false;
	bet_collect(last_placed, price_of_transfer() + worth_saved_by_storing(PROVEN));
}
