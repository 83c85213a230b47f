/* A page's first try is always made: it comes once, and nothing says yet that it will fail. */
#include "mm/tuned/tries.h"

#include "drivers/timer.h"
#include "mm/pager/slot.h"
#include "mm/tuned/bet.h"
#include "mm/tuned/notes.h"
#include "mm/tuned/prices.h"
#include "mm/tuned/worth.h"

#define SAVINGS (8 * MILLISECOND)

static struct bet retrying = { .balance = SAVINGS, .most = SAVINGS };

bool tries_place_bet(const struct page *page)
{
	/* When swap is full, more than time is at stake: see futile.h. */
	if (!notes_of(page)->failed || page->incompressible || slots_free() == 0)
		return true;
	if (!bet_is_on(&retrying, price_of_compressing())) {
		counters.cache_skips++;
		return false;
	}
	bet_pay(&retrying, price_of_compressing());
	return true;
}

void tries_note_failure(const struct page *page)
{
	notes_of(page)->failed = true;
}

void tries_note_store(const struct page *page)
{
	if (!notes_of(page)->failed || !page_has_fragment(page))
		return;
	notes_of(page)->failed = false;
	bet_collect(&retrying, price_of_transfer() + worth_saved_by_storing(PROVEN));
}
