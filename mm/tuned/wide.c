/* The account has only what widening adds: the guesses that the core would not have made. */
#include "mm/tuned/wide.h"

#include "drivers/timer.h"
#include "mm/tuned/balance.h"
#include "mm/tuned/bet.h"
#include "mm/tuned/prices.h"
#include "mm/tuned/regret.h"

#define SAVINGS (128 * MILLISECOND)

static struct bet widening = { .balance = SAVINGS, .most = SAVINGS };

size_t wide_window(const struct object *object, size_t window)
{
	if (!balance_guesses() || object->kind != OBJECT_ANONYMOUS ||
	    object->readahead.options & OPTION_RANDOM)
		return window;
	if (!bet_is_on(&widening, price_of_request(window)))
		return window;
	return MAX(window, settings.readahead);
}

static size_t core_window(const struct page *page)
{
	return MAX(page->object->readahead.window, 1);
}

void wide_note_guess(const struct page *page)
{
	uint32_t cost = price_of_transfer() + price_of_hit() + price_of_request(0) / 16;

	bet_pay(&widening, cost / core_window(page));
}

/* A whole frame for a guess is one less for a page that has proved itself. */
void wide_note_hold(const struct page *page)
{
	if (page->ahead && page_is_anonymous(page))
		bet_pay(&widening, regret_of(PROVEN) / core_window(page));
}

void wide_note_use(const struct page *page)
{
	if (page_is_anonymous(page))
		bet_collect(&widening, price_of_request(0) / core_window(page));
}
